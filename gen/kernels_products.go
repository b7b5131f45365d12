package main

import "math"

// The kernels of internal/asm/sparse: products of a sparse matrix with a vector, with a block, and
// with a sparse vector.

const compressedRows = "ptr *int, col *int32, val *T, count int, "

var sparseKernels = []kernel{
	{name: "sliced", params: "widths *int32, col *int32, val *T, count int, x *T, sums *T", emit: sliced(false)},
	{name: "slicedNarrow", params: "widths *int32, col *int32, val *float32, count int, x *float64, sums *float64", form: doubles, emit: sliced(true)},
	{name: "blockProduct", params: compressedRows + "x *T, u *T", emit: blockProduct},
	{name: "blockAdjoint", params: compressedRows + "z *T, u *T", emit: blockAdjoint},
	{name: "addRows", params: compressedRows + "list *int32, factors *T, x *T", narrow: true, emit: addRows},
}

// blockLanes is the number of vectors in a block. Their elements are interleaved.
const blockLanes = 8

// gather returns the elements of x at the 32-bit indices. It uses plain loads, which every back
// end has, and which microcode mitigations do not slow as they do the gathers of x86.
func (f *function) gather(x reg, indices mem) vec {
	v := f.vec()
	f.scope(func() {
		lanes, index, size := append([]vec{v}, f.vecs(f.traits().vectorBytes/laneBytes-1)...), f.reg(), f.size()
		for k := range f.traits().vectorBytes / size {
			f.loadInt(index, indices.plus(4*k), 4)
			if lane, at := lanes[k*size/laneBytes], k*size%laneBytes; at == 0 {
				f.load(lane, elementOf(x, index, size), size)
			} else {
				f.insert(lane, at, elementOf(x, index, size), size)
			}
		}
		f.joinLanes(lanes)
	})
	return v
}

// alternating returns a vector of even, odd, even, odd…
func (f *function) alternating(even, odd float64) vec {
	v := f.vec()
	f.scope(func() {
		other := f.vec()
		f.splatBits(v, math.Float64bits(even))
		f.splatBits(other, math.Float64bits(odd))
		f.spread(v)
		f.spread(other)
		f.interleave(f.precision, v, v, other)
	})
	return v
}

// sliced multiplies by slices of rows in ELLPACK form. A column of a slice is a cache line of values; or with narrow,
// half of one in single precision.
func sliced(narrow bool) func(*function) {
	return func(f *function) { f.sliced(narrow) }
}

func (f *function) sliced(narrow bool) {
	lineBytes := cacheLine
	if narrow {
		lineBytes /= 2
	}
	widths, col, val, x, out := f.arg("widths"), f.arg("col"), f.arg("val"), f.arg("x"), f.arg("sums")
	bytes, left := f.traits().vectorBytes, f.reg()
	var toReal, toImaginary, signs vec
	if f.parts == 2 {
		toReal, toImaginary, signs = f.alternating(1, 0), f.alternating(0, 1), f.alternating(1, -1)
	}
	f.repeat(f.reg(), "count", func() {
		sums, loop := f.product(cacheLine/bytes), f.label("column")
		f.loadInt(left, mem{base: widths}, 4)
		f.place(loop)
		for k := range sums {
			f.scope(func() {
				elements := f.operand(f.gather(x, mem{base: col, offset: 4 * k * bytes / f.size()}))
				if !narrow {
					f.accumulate(sums, elements, mem{base: val, offset: k * bytes}, piece{slot: k, width: bytes})
					return
				}
				values := f.vec()
				f.loadWidened(values, mem{base: val, offset: k * bytes / 2})
				f.vector(fma, f.precision, sums[k][0], values, elements[0])
			})
		}
		f.offsetInt(col, col, 4*cacheLine/f.size())
		f.offsetInt(val, val, lineBytes)
		f.offsetInt(left, left, -1)
		f.jumpIf(left, atLeast, 1, loop)

		tmp := f.vec()
		for k, sum := range sums {
			if f.parts == 2 { // the pairs are (re·re, im·im) and (re·im, im·re)
				f.vector(mul, f.precision, sum[0], sum[0], signs)
				for _, v := range sum {
					f.swapPairs(f.precision, tmp, v)
					f.vector(add, f.precision, v, v, tmp)
				}
				f.vector(mul, f.precision, sum[0], sum[0], toReal)
				f.vector(fma, f.precision, sum[0], sum[1], toImaginary)
			}
			f.store(mem{base: out, offset: k * bytes}, sum[0], bytes)
		}
		f.offsetInt(out, out, cacheLine)
		f.offsetInt(widths, widths, 4)
	})
}

// blockRow emits a kernel on compressed rows, and on the row of the block u that belongs to each.
type blockRow struct {
	*function
	ptr, col, val, u reg
	block            reg // the one that the columns index
	vectors, width   int // that make a row of a block
}

func (f *function) blockRows(block string, body func(blockRow)) {
	bytes := blockLanes * f.size()
	r := blockRow{f, f.arg("ptr"), f.arg("col"), f.arg("val"), f.arg("u"), f.arg(block), 0, min(bytes, f.traits().vectorBytes)}
	r.vectors = bytes / r.width
	f.repeat(f.reg(), "count", func() {
		body(r)
		f.offsetInt(r.ptr, r.ptr, 8)
		f.offsetInt(r.u, r.u, bytes)
	})
}

// eachEntry emits body with the parts of each value as factors, and the block's row for its column.
func (r blockRow) eachEntry(unroll int, body func(slot int, value []vec, row mem)) {
	r.scope(func() {
		at, left := r.reg(), r.reg()
		r.loadInt(at, mem{base: r.ptr}, 8)
		r.loadInt(left, mem{base: r.ptr, offset: 8}, 8)
		r.combineInt(sub, left, at)
		for _, step := range []int{unroll, 1}[:min(unroll, 2)] {
			loop, done := r.label("entries"), r.label("done")
			r.jumpIf(left, less, step, done)
			r.place(loop)
			for slot := range step {
				r.scope(func() {
					row, value := r.reg(), r.vecs(r.parts)
					r.loadInt(row, elementOf(r.col, at, 4).plus(4*slot), 4)
					r.shiftInt(row, log2(blockLanes*r.size()))
					r.combineInt(add, row, r.block)
					for part, v := range value {
						r.loadFactor(r.precision, v, elementOf(r.val, at, r.size()).plus(slot*r.size()+part*int(r.precision)))
					}
					body(slot, value, mem{base: row})
				})
			}
			r.offsetInt(at, at, step)
			r.offsetInt(left, left, -step)
			r.jumpIf(left, atLeast, step, loop)
			r.place(done)
		}
	})
}

// blockProduct computes u −= Ax.
func blockProduct(f *function) {
	var signs vec
	if f.parts == 2 {
		signs = f.alternating(-1, 1)
	}
	f.blockRows("x", func(r blockRow) {
		sets := max(4/r.vectors/f.parts, 1) // four sums hide the latency of one
		sums := make([]product, r.vectors)
		for k := range sums {
			sums[k] = f.product(sets)
		}
		r.eachEntry(sets, func(slot int, value []vec, row mem) {
			x := f.vec()
			for k := range sums {
				f.load(x, row.plus(k*r.width), r.width)
				for part, v := range value {
					f.fmaFactor(f.precision, sums[k][slot][part], x, v)
				}
			}
		})
		u := f.vec()
		for k := range sums {
			sum, at := f.merged(sums[k])[0], mem{base: r.u, offset: k * r.width}
			if f.parts == 2 {
				f.swapPairs(f.precision, sum[1], sum[1])
				f.vector(fma, f.precision, sum[0], sum[1], signs)
			}
			f.load(u, at, r.width)
			f.vector(sub, f.precision, u, u, sum[0])
			f.store(at, u, r.width)
		}
	})
}

// blockAdjoint computes z −= Aᴴu.
func blockAdjoint(f *function) {
	signs := []vec{f.alternating(-1, -1)}
	if f.parts == 2 {
		signs = append(signs, f.alternating(-1, 1))
	}
	f.blockRows("z", func(r blockRow) {
		us := make([]operand, r.vectors) // −u, and iu
		for k := range us {
			us[k] = f.operand(f.loadVector(mem{base: r.u, offset: k * r.width}, r.width))
			for part, v := range us[k] {
				f.vector(mul, f.precision, v, v, signs[part])
			}
		}
		r.eachEntry(1, func(_ int, value []vec, row mem) {
			z := f.vec()
			for k, u := range us {
				f.load(z, row.plus(k*r.width), r.width)
				for part, v := range value {
					f.fmaFactor(f.precision, z, u[part], v)
				}
				f.store(row.plus(k*r.width), z, r.width)
			}
		})
	})
}

// A listed row starts with a cache miss that the processor cannot foresee. So addRows prefetches up to
// fetchEntries of the row that is fetchRows further down the list; the processor finds the rest.
const fetchRows, fetchEntries = 4, 64

// addRows adds factors[k] times the conjugate of row list[k] to x, for each k.
func addRows(f *function) {
	f.hold("ptr", "col", "val", "count", "list", "x")
	size, k, at, end := f.size(), f.constant(0), f.reg(), f.reg()
	findRow := func(position reg) {
		f.loadInt(at, f.index("list", position, 0, 4), 4)
		f.loadInt(end, f.index("ptr", at, 1, 8), 8)
		f.loadInt(at, f.index("ptr", at, 0, 8), 8)
	}
	// each emits body for at, at + step… while span entries are left.
	each := func(span, step int, body func()) {
		loop, done := f.label("entries"), f.label("done")
		f.offsetInt(end, end, 1-span)
		f.jumpIfReg(at, atLeast, end, done)
		f.place(loop)
		f.scope(body)
		f.offsetInt(at, at, step)
		f.jumpIfReg(at, less, end, loop)
		f.place(done)
		f.offsetInt(end, end, span-1)
	}
	f.countUp(k, 1, func() {
		f.comment("Prefetch a later row.")
		f.offsetInt(at, k, fetchRows)
		f.offsetInt(end, f.peek("count"), -1)
		f.minInt(at, end)
		findRow(at)
		f.scope(func() {
			most := f.reg()
			f.offsetInt(most, at, fetchEntries)
			f.minInt(end, most)
		})
		each(1, cacheLine/size, func() {
			f.prefetch(f.index("col", at, 0, 4))
			f.prefetch(f.index("val", at, 0, size))
		})

		f.comment("Add this one.")
		findRow(k)
		factor := f.factor(f.loadNumber(f.index("factors", k, 0, size)), true)
		for _, entries := range []int{4, 1} {
			each(entries, entries, func() {
				for l := range entries {
					f.scope(func() {
						column := f.reg()
						f.loadInt(column, f.index("col", at, l, 4), 4)
						element := f.index("x", column, 0, size)
						v := f.loadVector(element, size)
						f.addMultiple(v, factor, f.index("val", at, l, size), size)
						f.store(element, v, size)
					})
				}
			})
		}
	})
}
