package main

// Compressed rows are too short for gathers to pay, so these kernels hold one
// element in a register, and are emitted for 128-bit vectors only.

// eachEntry emits body for the entries of the sparse row at g's position, with
// the addresses of the value and of the element of vector in its column.
func (g group) eachEntry(vector reg, body func(value, element mem)) {
	g.scope(func() {
		size := g.size()
		ptr := g.entry("ptr", 0, 8)
		start, end := g.reg(), ptr.base
		g.loadInt(start, ptr, 8)
		g.loadInt(end, ptr.plus(8), 8)
		loop, done := g.label("entry"), g.label("done")
		g.jumpIfReg(start, atLeast, end, done)
		col, value := g.index("col", start, 0, 4), g.index("val", start, 0, size)
		g.shiftInt(end, 2)
		g.addArg(end, "col")
		g.place(loop)
		g.loadInt(start, col, 4)
		g.shiftInt(start, log2(size))
		g.combineInt(add, start, vector)
		g.scope(func() { body(value, mem{start, 0}) })
		g.offsetInt(col.base, col.base, 4)
		g.offsetInt(value.base, value.base, size)
		g.jumpIfReg(col.base, less, end, loop)
		g.place(done)
	})
}

// sparseDot returns the product of the sparse row at g's position with x.
func (g group) sparseDot(x reg) number {
	size := g.size()
	sum := g.product(1)
	g.eachEntry(x, func(value, element mem) {
		g.accumulate(sum, g.operand(g.loadVector(element, size)), value, piece{width: size})
	})
	if g.parts == 1 {
		return sum[0]
	}
	return g.joinPairs(sum[0])
}

// sparseScan is scan for compressed rows.
func sparseScan(listed bool) func(*function) {
	return func(f *function) {
		best, x := f.leader(), f.arg("x")
		g := group{function: f, k: f.constant(0), rows: 1, listed: listed}
		f.countUp(g.k, 1, func() { g.offerResidual(best, 0, g.sparseDot(x)) })
		f.leaderResult(best)
	}
}

// sparseNormal is normal for compressed rows.
func sparseNormal(f *function) {
	x, z := f.arg("x"), f.arg("z")
	g := group{function: f, k: f.constant(0), rows: 1}
	f.countUp(g.k, 1, func() {
		alpha := g.updateU(0, g.sparseDot(x))
		g.eachEntry(z, func(value, element mem) {
			v := f.loadVector(element, f.size())
			f.addMultiple(v, alpha, value, f.size())
			f.store(element, v, f.size())
		})
	})
}
