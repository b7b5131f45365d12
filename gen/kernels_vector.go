package main

// stream returns the sweep of a kernel on plain slices.
func (f *function) stream(stores bool, pointers ...reg) sweep {
	return sweep{length: "bytes", pointers: pointers, unroll: f.traits().streamUnroll, stores: stores}
}

// streamProduct returns a dot product with as many sets as two loads for each
// multiplication can keep busy.
func (f *function) streamProduct() product {
	return f.product(min(f.traits().streamUnroll, f.traits().accumulators/2))
}

// dot returns Σ a[j]·x[j].
func dot(f *function) {
	a, x := f.arg("a"), f.arg("x")
	sum := f.streamProduct()
	f.sweep(f.stream(false, a, x), func(p piece) {
		f.accumulate(sum, f.operand(f.loadVector(p.of(x), p.width)), p.of(a), p)
	})
	f.comment("Add up the lanes.")
	f.numberResult("sum", f.total(sum))
}

// sumSquares returns Σ a[j]².
func sumSquares(f *function) { f.storeFloatResult("sum", 0, f.squares(f.arg("a"), false)) }

// squares returns Σ a[j]² as a double. It may fetch what lies beyond a.
func (f *function) squares(a reg, fetch bool) vec {
	s := f.stream(false, a)
	s.unroll = f.traits().accumulators // one load feeds each multiplication, so more chains pay
	sum := f.product(s.unroll)
	f.sweep(s, func(p piece) {
		if fetch && p.startsLine() {
			f.prefetch(p.of(a).plus(streamAhead))
		}
		v := f.loadVector(p.of(a), p.width)
		f.vector(fma, f.precision, sum[p.slot][0], v, v)
	})
	f.comment("Add up the lanes.")
	total := f.total(sum)[0]
	if f.precision == single {
		f.convert(double, total)
	}
	return total
}

// axpy computes x += alpha·a, or x += alpha·conj(a).
func axpy(conjugate bool) func(*function) {
	return func(f *function) {
		a, x := f.arg("a"), f.arg("x")
		alpha := f.factor(f.numberArg("alpha"), conjugate)
		f.sweep(f.stream(true, a, x), func(p piece) {
			v := f.loadVector(p.of(x), p.width)
			f.addMultiple(v, alpha, p.of(a), p.width)
			f.store(p.of(x), v, p.width)
		})
	}
}

// axpby computes x = alpha·a + beta·x.
func axpby(f *function) {
	a, x := f.arg("a"), f.arg("x")
	alpha, beta := f.realArg("alpha"), f.realArg("beta")
	f.sweep(f.stream(true, a, x), func(p piece) {
		v := f.loadVector(p.of(x), p.width)
		f.vector(mul, f.precision, v, v, beta)
		f.addMultiple(v, factor{alpha}, p.of(a), p.width)
		f.store(p.of(x), v, p.width)
	})
}

// addSquares computes sum += (scale·a)².
func addSquares(f *function) {
	a, sum := f.arg("a"), f.arg("sum")
	scale := f.realArg("scale")
	f.sweep(f.stream(true, a, sum), func(p piece) {
		v, s := f.loadVector(p.of(a), p.width), f.loadVector(p.of(sum), p.width)
		f.vector(mul, f.precision, v, v, scale)
		f.vector(fma, f.precision, s, v, v)
		f.store(p.of(sum), s, p.width)
	})
}

// axpyDot computes x += alpha·conj(a), returns Σ next[j]·x[j] and prefetches ahead.
func axpyDot(f *function) {
	a, next, ahead, x := f.arg("a"), f.arg("next"), f.arg("ahead"), f.arg("x")
	alpha := f.factor(f.numberArg("alpha"), true)
	sum := f.streamProduct()
	f.sweep(f.stream(true, a, next, ahead, x), func(p piece) {
		if p.startsLine() {
			f.prefetch(p.of(ahead))
		}
		v := f.loadVector(p.of(x), p.width)
		f.addMultiple(v, alpha, p.of(a), p.width)
		f.store(p.of(x), v, p.width)
		f.accumulate(sum, f.operand(v), p.of(next), p)
	})
	f.comment("Add up the lanes.")
	f.numberResult("sum", f.total(sum))
}

// argMax returns the leader of r weighted by w. Vectors rule out a block at a
// time; the few blocks that hold a new leader are walked element by element.
func argMax(f *function) {
	const vectors = 4
	lanes := f.traits().vectorBytes / 8
	perVector := lanes / f.parts
	r, w, count := f.arg("r"), f.arg("w"), f.arg("count")
	k, end := f.constant(0), f.reg()
	best, bar, table := f.leader(), f.vec(), f.vec()
	if f.parts == 2 {
		f.twiceTable(table)
	}
	advance := func(n int) {
		f.offsetInt(r, r, n*f.size())
		f.offsetInt(w, w, n*8)
		f.offsetInt(k, k, n)
	}
	start, block, passed, walk, done := f.label("start"), f.label("block"), f.label("passed"), f.label("walk"), f.label("done")

	f.place(start)
	f.jumpIfReg(k, atLeast, count, done)
	f.broadcast(double, bar, best.score)
	f.jump(block)
	f.place(passed)
	advance(vectors * perVector)
	f.place(block)
	f.offsetInt(end, k, vectors*perVector)
	f.jumpIfReg(count, less, end, walk)
	f.scope(func() {
		scores, tmp := f.vecs(vectors), f.vec()
		for i, v := range scores {
			from, weights := mem{base: r, offset: i * perVector * f.size()}, mem{base: w, offset: i * perVector * 8}
			if f.precision == single {
				f.loadWidened(v, from)
			} else {
				f.load(v, from, lanes*8)
			}
			if f.parts == 1 {
				f.load(tmp, weights, lanes*8)
				f.vector(mul, double, v, v, tmp)
				f.and(v, v, best.magnitude)
				continue
			}
			f.loadTwice(tmp, weights, table)
			f.vector(mul, double, v, v, tmp)
			f.vector(mul, double, v, v, v)
			f.swapPairs(double, tmp, v)
			f.vector(add, double, v, v, tmp)
		}
		f.jumpIfAllAtMost(scores, bar, passed)
	})

	f.comment("Walk this block, or the tail.")
	f.place(walk)
	f.minInt(end, count)
	each := f.label("each")
	f.place(each)
	f.jumpIfReg(k, atLeast, end, start)
	f.offer(best, f.loadNumber(mem{base: r}), mem{base: w}, k, 0)
	advance(1)
	f.jump(each)
	f.place(done)
	f.leaderResult(best)
}
