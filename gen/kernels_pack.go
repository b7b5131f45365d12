package main

import (
	"math"
	"slices"
)

// convert copies count lines of so many parts to the strips of dst, as
//
//	(src[j] − shift[j] − lineShift)·scale[j]·lineScale
//
// in double precision. The odd parts are also taken times odd, and their lineShift
// lies pair bytes after that of the even ones. A nil lineShift leaves out all three.
func convert(to precision) func(*function) {
	return func(f *function) {
		plain, done := f.label("plain"), f.label("done")
		each := func(mapped bool) {
			f.scope(func() {
				f.eachGroup(false, "stride", []int{groupRows}, func(g group) { g.convert(to, mapped) })
			})
		}
		f.scope(func() { f.jumpIf(f.arg("lineShift"), equal, 0, plain) })
		each(true)
		f.jump(done)
		f.place(plain)
		each(false)
		f.place(done)
	}
}

// lineMaps returns the shift and the scale of each line, in every pair of lanes.
func (g group) lineMaps() (shifts, scales []vec) {
	shifts, scales = g.vecs(g.rows), g.vecs(g.rows)
	g.scope(func() {
		signs, tmp, at := g.vec(), g.vec(), g.arg("pair")
		g.splatBits(signs, math.Float64bits(1))
		g.loadFloatArg(tmp, "odd", 0)
		g.broadcast(double, tmp, tmp)
		g.interleave(double, signs, signs, tmp)
		g.offsetInt(at, at, 8)
		g.combineInt(mul, at, g.k)
		g.addArg(at, "lineShift")
		lineScale := g.entry("lineScale", 0, 8)
		fill := func(dst vec, from mem) {
			g.load(dst, from, 8)
			g.broadcast(double, dst, dst)
		}
		for j := range g.rows {
			fill(shifts[j], mem{base: at, offset: 8 * j})
			g.addArg(at, "pair")
			fill(tmp, mem{base: at, offset: 8 * j})
			g.interleave(double, shifts[j], shifts[j], tmp)
			fill(scales[j], lineScale.plus(8*j))
			g.vector(mul, double, scales[j], scales[j], signs)
		}
	})
	return shifts, scales
}

// convert does the group's lines side by side.
func (g group) convert(to precision, mapped bool) {
	var lineShifts, lineScales []vec
	if mapped {
		lineShifts, lineScales = g.lineMaps()
	}
	src, ahead, dst := g.reg(), g.arg("ahead"), g.arg("dstStride")
	g.rowAddress(src, 0)
	g.combineInt(add, ahead, src)
	g.combineInt(mul, dst, g.k)
	g.addArg(dst, "dst")
	sources, targets := g.spaced(src, "stride", g.rows), g.spaced(dst, "dstStride", g.rows)
	shifts, scales, left := g.arg("shift"), g.arg("scale"), g.reg()
	shift, scale, v := g.vec(), g.vec(), g.vec()
	lanes, strip, from := g.traits().vectorBytes/8, g.stripBytes()/int(to), int(g.precision)
	fetch := func(offset int) {
		for _, at := range sources {
			at.base = ahead
			g.prefetchFar(at.plus(offset))
		}
	}
	run := func(parts int) {
		for j, n := 0, min(parts, lanes); j < parts; j += lanes {
			if j*from%cacheLine == 0 && parts == strip {
				fetch(j * from)
			}
			g.load(shift, mem{base: shifts, offset: 8 * j}, 8*n)
			g.load(scale, mem{base: scales, offset: 8 * j}, 8*n)
			for i := range g.rows {
				if g.load(v, sources[i].plus(j*from), n*from); g.precision == single {
					g.widen(v, v, 0)
				}
				if g.vector(sub, double, v, v, shift); mapped {
					g.vector(sub, double, v, v, lineShifts[i])
				}
				if g.vector(mul, double, v, v, scale); mapped {
					g.vector(mul, double, v, v, lineScales[i])
				}
				if to == single {
					g.narrow(v)
				}
				g.store(targets[i].plus(j*int(to)), v, n*int(to))
			}
		}
		g.offsetInt(src, src, parts*from)
		g.offsetInt(ahead, ahead, parts*from)
		g.offsetInt(shifts, shifts, 8*parts)
		g.offsetInt(scales, scales, 8*parts)
	}
	g.countDown(left, "parts", strip, func() {
		run(strip)
		g.addArg(dst, "dstStrip")
	})
	fetch(0)
	for parts := strip / 2; parts > 0; parts /= 2 {
		skip := g.label("skip")
		g.jumpIfClear(left, parts, skip)
		run(parts)
		g.offsetInt(dst, dst, parts*int(to))
		g.place(skip)
	}
}

// laneBytes is the part of a vector within which shuffles are cheap.
const laneBytes = 16

// transpose turns a strip's width of lines, each of count lanes, into the rows of a
// strip. Each lane is loaded from a line of its own, which leaves only the squares
// within lanes to be shuffled.
func transpose(f *function) {
	side, perVector := laneBytes/f.size(), f.traits().vectorBytes/laneBytes
	starts := make([]reg, f.stripBytes()/laneBytes)
	for i := range starts {
		if i == 0 {
			starts[i] = f.arg("src")
			continue
		}
		starts[i] = f.arg("srcStride")
		f.shiftInt(starts[i], log2(side))
		f.combineInt(add, starts[i], starts[i-1])
	}
	lines, dst := f.spaced(starts[0], "srcStride", side), f.arg("dst")
	rows := f.spaced(dst, "dstStride", side)
	f.repeat(f.reg(), "count", func() {
		for part, starts := range slices.Collect(slices.Chunk(starts, perVector)) {
			f.scope(func() {
				vs, next := f.vecs(side), f.vecs(side)
				for i, v := range vs {
					lanes := slices.Repeat(lines[i:i+1], perVector)
					for l := range lanes {
						lanes[l].base = starts[l]
					}
					f.loadLanes(v, lanes)
				}
				for range log2(side) {
					for i := range side / 2 {
						f.interleave(precision(f.size()), next[2*i], vs[i], vs[i+side/2])
						f.interleaveHigh(precision(f.size()), next[2*i+1], vs[i], vs[i+side/2])
					}
					vs, next = next, vs
				}
				for i, v := range vs {
					f.store(rows[i].plus(part*f.traits().vectorBytes), v, f.traits().vectorBytes)
				}
			})
		}
		for _, start := range starts {
			f.offsetInt(start, start, laneBytes)
		}
		for range side {
			f.addArg(dst, "dstStride")
		}
	})
}

// split takes count lines of complex numbers to the strips of three real panels, which lie
// plane bytes apart: the real parts, the imaginary parts, and their sums.
func split(f *function) {
	bytes := f.traits().vectorBytes
	srcStrip, dstStrip, plane := f.arg("a"), f.arg("dst"), f.arg("plane")
	f.repeat(f.reg(), "strips", func() {
		src, dst := f.reg(), f.reg()
		f.moveInt(src, srcStrip)
		f.moveInt(dst, dstStrip)
		f.repeat(f.reg(), "count", func() {
			vs, next := f.vecs(2), f.vecs(2)
			for offset := 0; offset < f.stripBytes(); offset += bytes {
				for i, v := range vs { // the even lanes, and the odd ones
					lanes := make([]mem, bytes/laneBytes)
					for l := range lanes {
						lanes[l] = mem{base: src, offset: 2*offset + (2*l+i)*laneBytes}
					}
					f.loadLanes(v, lanes)
				}
				for range log2(laneBytes / f.size()) {
					f.interleave(f.precision, next[0], vs[0], vs[1])
					f.interleaveHigh(f.precision, next[1], vs[0], vs[1])
					vs, next = next, vs
				}
				f.vector(add, f.precision, next[0], vs[0], vs[1])
				for i, v := range []vec{vs[0], vs[1], next[0]} {
					f.store(mem{dst, plane, i, offset}, v, bytes)
				}
			}
			f.addArg(src, "stride")
			f.offsetInt(dst, dst, f.stripBytes())
		})
		f.offsetInt(srcStrip, srcStrip, 2*f.stripBytes())
		f.addArg(dstStrip, "dstStrip")
	})
}
