package main

import (
	"fmt"
	"slices"
)

// A tile is the block of a matrix product that is summed in registers: up to a strip
// of doubles' worth of rows, by up to tileStrips strips. A complex row counts as two.
const (
	tileStrips = 3
	tileUnroll = 4 // package gemm has the same
	runTurns   = 8 // and this
	tileAhead  = 6 // steps by which b is prefetched from the second cache
)

// stripBytes is the width of a strip of a packed matrix.
func (f *function) stripBytes() int { return max(f.traits().vectorBytes, 32) }

func (f *function) stripVectors() int { return f.stripBytes() / f.traits().vectorBytes }

// multiply computes c += alpha·a·b for a power of two of rows and any number of
// strips. The imaginary parts of a are taken times turn, and c is in double
// precision. The depth is fetching + tileUnroll·turns; each of a tile's first steps
// prefetches at ahead, and moves it on. In single precision the argument runs counts further
// runs of runTurns turns. Each is summed on its own and added to totals, which is zero before and after.
func multiply(f *function) {
	t := tile{function: f, b: f.arg("b"), c: f.arg("c"), ahead: f.arg("ahead"), bStrip: f.arg("bStrip")}
	left, done := f.arg("strips"), f.label("done")
	for t.rows = f.stripBytes() / 8 / f.parts; t.rows > 0; t.rows /= 2 {
		fewer := f.label("fewer")
		f.scope(func() { f.jumpIf(f.arg("rows"), less, t.rows, fewer) })
		for t.strips = tileStrips; t.strips > 0; t.strips-- {
			f.comment(fmt.Sprintf("Tiles of %d rows by %d strips.", t.rows, t.strips))
			again, narrower := f.label("again"), f.label("narrower")
			f.place(again)
			f.jumpIf(left, less, t.strips, narrower)
			if t.strips == tileStrips { // two tiles of two strips are faster than one of three and one of one
				f.jumpIf(left, equal, tileStrips+1, narrower)
			}
			f.scope(t.emit)
			f.offsetInt(left, left, -t.strips)
			f.jump(again)
			f.place(narrower)
		}
		f.jump(done)
		f.place(fewer)
	}
	f.place(done)
}

// tile emits one size of tile, and moves b and c on to the next.
type tile struct {
	*function
	rows, strips        int
	b, c, ahead, bStrip reg
}

func (t tile) emit() {
	t.eachRow(func(_ int, strips []reg) {
		for _, strip := range strips {
			for offset := 0; offset < t.stripBytes()*int(double/t.precision); offset += cacheLine {
				t.prefetch(mem{base: strip, offset: offset})
			}
		}
	})
	sums := make([][]vec, t.rows*t.parts)
	for i := range sums {
		sums[i] = t.zeros(t.strips * t.stripVectors())
	}
	t.scope(func() { t.sum(sums) })
	if t.parts == 2 {
		t.scope(func() { t.joinParts(sums) })
	}
	alpha, wide, old := t.vec(), t.vec(), t.vec()
	t.loadFloatArg(alpha, "alpha", 0)
	t.broadcast(double, alpha, alpha)
	bytes, halves := t.traits().vectorBytes, int(double/t.precision)
	t.eachRow(func(i int, strips []reg) {
		for j, sum := range sums[i*t.parts] {
			for half := range halves {
				at, v := mem{base: strips[j/t.stripVectors()], offset: (j%t.stripVectors()*halves + half) * bytes}, sum
				if t.precision == single {
					v = wide
					t.widen(v, sum, half)
				}
				t.load(old, at, bytes)
				t.vector(fma, double, old, v, alpha)
				t.store(at, old, bytes)
			}
		}
	})
	for range t.strips {
		t.combineInt(add, t.b, t.bStrip)
		t.addArg(t.c, "cStrip")
	}
}

// eachRow calls body with pointers to the tile's strips in each row of c.
func (t tile) eachRow(body func(i int, strips []reg)) {
	t.scope(func() {
		strips, down := make([]reg, t.strips), t.arg("cRow")
		for j := range strips {
			if strips[j] = t.reg(); j == 0 {
				t.moveInt(strips[j], t.c)
			} else {
				t.moveInt(strips[j], strips[j-1])
				t.addArg(strips[j], "cStrip")
			}
		}
		for i := range t.rows {
			if body(i, strips); i < t.rows-1 {
				for _, strip := range strips {
					t.combineInt(add, strip, down)
				}
			}
		}
	})
}

// spaced returns the addresses of n things that start at base and lie the argument
// stride apart. It takes a register for each odd multiple.
func (f *function) spaced(base reg, stride string, n int) []mem {
	at := make([]mem, n)
	for i := range at {
		switch {
		case i == 0:
			at[i] = mem{base: base}
		case i%2 == 0:
			at[i] = at[i/2]
			at[i].scale *= 2
		default:
			at[i] = elementOf(base, f.arg(stride), 1)
			if i > 1 {
				f.combineInt(add, at[i].index, at[1].index)
				f.combineInt(add, at[i].index, at[i-2].index)
			}
		}
	}
	return at
}

// sum emits the loops over the depth.
func (t tile) sum(sums [][]vec) {
	a, aStep, b, left := t.arg("a"), t.arg("aStep"), t.reg(), t.reg()
	t.moveInt(b, t.b)
	rows, bs := t.spaced(a, "aRow", t.rows), t.vecs(len(sums[0]))
	factors := t.vecs(min(2, t.traits().vecs-t.usedVecs))
	step := func(k int) {
		for j, v := range bs {
			at := mem{b, t.bStrip, j / t.stripVectors(), k*t.stripBytes() + j%t.stripVectors()*t.traits().vectorBytes}
			t.load(v, at, t.traits().vectorBytes)
		}
		for i, row := range sums {
			factor := factors[i%len(factors)]
			t.loadFactor(t.precision, factor, rows[i/t.parts].plus(i%t.parts*int(t.precision)))
			for j, sum := range row {
				t.fmaFactor(t.precision, sum, bs[j], factor)
			}
			if i < t.strips && t.stripBytes() == cacheLine { // narrower tiles have no slots to spare
				t.prefetch(mem{b, t.bStrip, i, (k + tileAhead) * cacheLine})
			}
		}
		t.combineInt(add, a, aStep)
	}
	t.repeat(left, "fetching", func() {
		t.prefetchFar(mem{base: t.ahead})
		t.addArg(t.ahead, "aheadStep")
		step(0)
		t.offsetInt(b, b, t.stripBytes())
	})
	turn := func() {
		for k := range tileUnroll {
			step(k)
		}
		t.offsetInt(b, b, tileUnroll*t.stripBytes())
	}
	if t.precision == double {
		t.repeat(left, "turns", turn)
		return
	}

	// No integer register is free, so left counts the turns of a run above the runs to come, and
	// aStep makes way for the address of the totals.
	const oneTurn = 256
	exchange := func(do func(sum vec, total mem)) {
		t.loadArg(aStep, "totals")
		for k, sum := range slices.Concat(sums...) {
			total := mem{base: aStep, offset: k * t.traits().vectorBytes}
			t.load(bs[k%len(bs)], total, t.traits().vectorBytes)
			t.vector(add, single, sum, sum, bs[k%len(bs)])
			do(sum, total)
		}
		t.loadArg(aStep, "aStep")
	}
	run, loop, ended, done := t.label("run"), t.label("loop"), t.label("ended"), t.label("done")
	t.loadArg(left, "turns")
	t.shiftInt(left, log2(oneTurn))
	t.addArg(left, "runs")
	t.place(run)
	t.takeAndJumpIf(left, oneTurn, less, ended)
	t.place(loop)
	turn()
	t.takeAndJumpIf(left, oneTurn, atLeast, loop)
	t.place(ended)
	t.jumpIfClear(left, oneTurn-1, done)
	exchange(func(sum vec, total mem) {
		t.store(total, sum, t.traits().vectorBytes)
		t.zero(sum)
	})
	t.offsetInt(left, left, (runTurns+1)*oneTurn-1)
	t.jump(run)
	t.place(done)
	t.zero(factors[0])
	exchange(func(_ vec, total mem) { t.store(total, factors[0], t.traits().vectorBytes) })
}

// joinParts adds turn·i times the sums of the imaginary parts to those of the real ones.
func (t tile) joinParts(sums [][]vec) {
	turn, signs := t.realArg("turn"), t.zeros(1)[0]
	t.vector(sub, t.precision, signs, signs, turn)
	t.interleave(t.precision, signs, signs, turn)
	for i := 0; i < len(sums); i += 2 {
		for j, im := range sums[i+1] {
			t.swapPairs(t.precision, im, im)
			t.vector(fma, t.precision, sums[i][j], im, signs)
		}
	}
}

// scatterRows is the number of rows that each is added to.
const scatterRows = 4

// scatter adds each of count rows to scatterRows different ones, which lie targets bytes from
// dst, each times its weight. It prefetches those of the next row, so targets is longer by
// one row.
func scatter(f *function) {
	k := f.constant(0)
	f.countUp(k, 1, func() {
		pointers, distances, factors := []reg{f.arg("stride")}, make([]reg, scatterRows), f.vecs(scatterRows)
		f.combineInt(mul, pointers[0], k)
		f.addArg(pointers[0], "a")
		for j := range distances {
			pointers, distances[j] = append(pointers, f.reg()), f.reg()
		}
		f.scope(func() {
			targets, weights := f.reg(), f.reg()
			f.moveInt(targets, k)
			f.shiftInt(targets, log2(8*scatterRows))
			f.moveInt(weights, targets)
			f.addArg(targets, "targets")
			f.addArg(weights, "weights")
			for j, at := range pointers[1:] {
				f.loadInt(at, mem{base: targets, offset: 8 * j}, 8)
				f.loadInt(distances[j], mem{base: targets, offset: 8 * (scatterRows + j)}, 8)
				f.combineInt(sub, distances[j], at)
				f.addArg(at, "dst")
				f.loadFactor(double, factors[j], mem{base: weights, offset: 8 * j})
			}
		})
		f.sweep(sweep{length: "bytes", pointers: pointers, unroll: f.traits().rowUnroll, stores: true}, func(p piece) {
			v, sums := f.loadVector(p.of(pointers[0]), p.width), f.vecs(scatterRows)
			if p.startsLine() {
				f.prefetchFar(p.of(pointers[0]).plus(streamAhead))
			}
			for j, at := range pointers[1:] {
				if p.startsLine() {
					f.prefetchAhead(p.of(at), distances[j])
				}
				f.load(sums[j], p.of(at), p.width)
			}
			for j, at := range pointers[1:] {
				f.fmaFactor(double, sums[j], v, factors[j])
				f.store(p.of(at), sums[j], p.width)
			}
		})
	})
}
