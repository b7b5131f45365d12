package main

import "math"

// This file is where real and complex arithmetic differ. Kernels use these
// types and need not know which they are emitted for.

// number is a scalar: a register for each part.
type number []vec

func (f *function) numberArg(name string) number {
	n := number(f.vecs(f.parts))
	for part, v := range n {
		f.loadFloatArg(v, name, part)
	}
	return n
}

// realArg returns a float64 argument in the element's precision, in every lane.
func (f *function) realArg(name string) vec {
	v := f.vec()
	f.loadFloatArg(v, name, 0)
	f.spread(v)
	return v
}

// spread puts a double, in the element's precision, in every lane.
func (f *function) spread(v vec) {
	if f.precision == single {
		f.convert(single, v)
	}
	f.broadcast(f.precision, v, v)
}

func (f *function) numberResult(name string, n number) {
	for part, v := range n {
		f.storeFloatResult(name, part, v)
	}
}

func (f *function) loadNumber(from mem) number {
	n := number(f.vecs(f.parts))
	for part, v := range n {
		f.load(v, from.plus(part*int(f.precision)), int(f.precision))
	}
	return n
}

func (f *function) storeNumber(to mem, n number) {
	for part, v := range n {
		f.store(to.plus(part*int(f.precision)), v, int(f.precision))
	}
}

func (f *function) loadVector(from mem, width int) vec {
	v := f.vec()
	f.load(v, from, width)
	return v
}

// scale multiplies n by the double s, in double precision.
func (f *function) scale(n number, s vec) {
	for _, v := range n {
		if f.precision == single {
			f.convert(double, v)
		}
		f.scalar(mul, double, v, v, s)
		if f.precision == single {
			f.convert(single, v)
		}
	}
}

// operand is a vector of elements made ready for multiplication: the vector
// and, if it is complex, a copy with the parts swapped.
type operand []vec

func (f *function) operand(v vec) operand {
	if f.parts == 1 {
		return operand{v}
	}
	swapped := f.vec()
	f.swapPairs(f.precision, swapped, v)
	return operand{v, swapped}
}

// product is a running dot product, in several independent sets of sums.
type product [][]vec

func (f *function) product(sets int) product {
	p := make(product, sets)
	for i := range p {
		p[i] = f.zeros(f.parts)
	}
	return p
}

// accumulate adds the products of x and the piece at from.
func (f *function) accumulate(p product, x operand, from mem, at piece) {
	f.scope(func() {
		sums := p[at.slot%len(p)]
		if f.parts == 1 {
			f.fmaFrom(f.precision, sums[0], x[0], from, at.width, f.vec())
			return
		}
		a := f.loadVector(from, at.width)
		for i, sum := range sums {
			f.vector(fma, f.precision, sum, a, x[i])
		}
	})
}

// merged adds up the sets of p, in the registers of the first.
func (f *function) merged(p product) product {
	for n := len(p) / 2; n > 0; n /= 2 {
		for i := range n {
			for part, v := range p[i] {
				f.vector(add, f.precision, v, v, p[i+n][part])
			}
		}
	}
	return p[:1]
}

// total adds up the sets and the lanes of p, in p's registers.
func (f *function) total(p product) number {
	sums := f.merged(p)[0]
	f.scope(func() {
		tmp := f.vec()
		for _, v := range sums {
			f.foldToPair(f.precision, v, tmp)
		}
	})
	return f.joinPairs(sums)
}

// doubleLanes is the number of doubles in a vector.
func (f *function) doubleLanes() int { return f.traits().vectorBytes / 8 }

// totals returns the totals of doubleLanes real, merged products side by side, and leaves
// the products as they are. It transposes as it adds, which gives the bits of total in
// half the instructions.
func (f *function) totals(ps []product) vec {
	out := f.vec()
	f.scope(func() {
		halves, tmp := f.vecs(2), f.vec()
		for i, half := range halves {
			var vs []vec
			for j := i; j < len(ps); j += 2 {
				vs = append(vs, ps[j][0][0])
			}
			f.foldToLanes(f.precision, half, vs, [2]vec{tmp, out})
		}
		f.interleave(double, out, halves[0], halves[1])
		f.interleaveHigh(double, tmp, halves[0], halves[1])
		f.vector(add, f.precision, out, out, tmp)
		if f.precision == single {
			f.swapPairs(single, tmp, out)
			f.vector(add, single, out, out, tmp)
			f.evenSingles(out)
		}
	})
	return out
}

// scaleLanes is scale for doubleLanes real numbers, each by its own lane of s.
func (f *function) scaleLanes(v, s vec) {
	if f.precision == single {
		f.widen(v, v, 0)
	}
	f.vector(mul, double, v, v, s)
	if f.precision == single {
		f.narrow(v)
	}
}

// joinPairs turns the lanes (re·re, im·im) and (re·im, im·re) into a number.
func (f *function) joinPairs(sums []vec) number {
	f.scope(func() {
		tmp := f.vec()
		for part, v := range sums {
			op := add
			if f.parts == 2 && part == 0 {
				op = sub
			}
			f.secondLane(f.precision, tmp, v)
			f.scalar(op, f.precision, v, v, tmp)
		}
	})
	return sums
}

// factor is a scalar α spread over vectors so that α·a, or α·conj(a), is the sum
// of factor[i]·operand[i].
type factor []vec

// factor takes over the registers of alpha.
func (f *function) factor(alpha number, conjugate bool) factor {
	for _, v := range alpha {
		f.broadcast(f.precision, v, v)
	}
	if f.parts == 2 {
		f.scope(func() {
			re, im, minus := alpha[0], alpha[1], f.zeros(1)[0]
			if conjugate {
				f.vector(sub, f.precision, minus, minus, re)
				f.interleave(f.precision, re, re, minus)
			} else {
				f.vector(sub, f.precision, minus, minus, im)
				f.interleave(f.precision, im, minus, im)
			}
		})
	}
	return factor(alpha)
}

// addMultiple adds alpha times the elements at from to x.
func (f *function) addMultiple(x vec, alpha factor, from mem, width int) {
	f.scope(func() {
		if f.parts == 1 {
			f.fmaFrom(f.precision, x, alpha[0], from, width, f.vec())
			return
		}
		for i, a := range f.operand(f.loadVector(from, width)) {
			f.vector(fma, f.precision, x, alpha[i], a)
		}
	})
}

// addConjugates is addMultiple for several rows, with factors made to conjugate.
// The second vector of such a factor has one value in every lane, so its products
// can be summed in a chain of their own and swapped once.
func (f *function) addConjugates(x vec, alphas []factor, rows []mem, width int) {
	if f.parts == 1 {
		for j, row := range rows {
			f.addMultiple(x, alphas[j], row, width)
		}
		return
	}
	f.scope(func() {
		a, crossed := f.vec(), f.vec()
		for j, row := range rows {
			f.load(a, row, width)
			f.vector(fma, f.precision, x, alphas[j][0], a)
			if j == 0 {
				f.vector(mul, f.precision, crossed, alphas[j][1], a)
			} else {
				f.vector(fma, f.precision, crossed, alphas[j][1], a)
			}
		}
		f.swapPairs(f.precision, crossed, crossed)
		f.vector(add, f.precision, x, x, crossed)
	})
}

// leader is the best score so far and its index. A score is |r·w| for a real r
// and its square for a complex one, in double precision.
type leader struct {
	index     reg
	score     vec
	magnitude vec // every bit of a double but the sign
}

func (f *function) leader() leader {
	l := leader{index: f.constant(0), score: f.vec()}
	f.splatBits(l.score, math.Float64bits(-1))
	if f.parts == 1 {
		l.magnitude = f.vec()
		f.splatBits(l.magnitude, math.MaxInt64)
	}
	return l
}

// offer makes k + offset the leader if r, weighted by the double at w, beats it
// or is the first NaN. It destroys r.
func (f *function) offer(l leader, r number, w mem, k reg, offset int) {
	f.scope(func() {
		weight := f.loadVector(w, 8)
		for _, v := range r {
			if f.precision == single {
				f.convert(double, v)
			}
			f.scalar(mul, double, v, v, weight)
		}
		score := r[0]
		if f.parts == 1 {
			f.and(score, score, l.magnitude)
		} else {
			f.scalar(mul, double, r[0], r[0], r[0])
			f.scalar(mul, double, r[1], r[1], r[1])
			f.scalar(add, double, score, r[0], r[1])
		}
		keep := f.label("keep")
		f.jumpIfAtMost(score, l.score, keep)
		f.jumpIfNaN(l.score, keep)
		f.move(l.score, score)
		f.offsetInt(l.index, k, offset)
		f.place(keep)
	})
}

func (f *function) leaderResult(l leader) {
	f.storeResult("index", l.index)
	f.storeFloatResult("score", 0, l.score)
}
