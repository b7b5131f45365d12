package main

// Compressed rows are too short for gathers to pay, so these kernels hold one
// element in a register, and are emitted for 128-bit vectors only.

// straightEntries at the end of a row need no loop. Most rows have no more.
const straightEntries = 8

// eachEntry emits body for the entries of the sparse row at g's position, in order,
// with the addresses of the value and of the element of the argument vector in its
// column.
func (g group) eachEntry(vector string, body func(value, element mem)) {
	g.scope(func() {
		at, end := g.reg(), g.reg()
		g.scope(func() {
			ptr := g.entry("ptr", 0, 8)
			g.loadInt(at, ptr, 8)
			g.loadInt(end, ptr.plus(8), 8)
		})
		entry := func(i reg, offset int) {
			g.scope(func() {
				column := g.reg()
				g.loadInt(column, g.index("col", i, offset, 4), 4)
				body(g.index("val", i, offset, g.size()), g.index(vector, column, 0, g.size()))
			})
		}
		left := make([]label, straightEntries+2) // by the number of entries left; the last is for more
		for n := range left {
			left[n] = g.label("left")
		}
		g.scope(func() {
			length := g.reg()
			g.moveInt(length, end)
			g.combineInt(sub, length, at)
			g.jumpTo(left, length, 0)
		})

		g.place(left[straightEntries+1])
		g.offsetInt(end, end, -straightEntries)
		loop := g.label("entry")
		g.place(loop)
		entry(at, 0)
		g.offsetInt(at, at, 1)
		g.jumpIfReg(at, less, end, loop)
		g.offsetInt(end, end, straightEntries)
		for n := straightEntries; n > 0; n-- {
			g.place(left[n])
			entry(end, -n)
		}
		g.place(left[0])
	})
}

// jumpTo goes to labels[i − first], or to the last label if i is beyond them.
func (f *function) jumpTo(labels []label, i reg, first int) {
	if len(labels) == 1 {
		f.jump(labels[0])
		return
	}
	half := len(labels) / 2
	lower := labels[0]
	if half > 1 {
		lower = f.label("lower")
	}
	f.jumpIf(i, less, first+half, lower)
	f.jumpTo(labels[half:], i, first+half)
	if half > 1 {
		f.place(lower)
		f.jumpTo(labels[:half], i, first)
	}
}

// sparseDot returns the product of the sparse row at g's position with x.
func (g group) sparseDot() number {
	size := g.size()
	sum := g.product(1)
	g.eachEntry("x", func(value, element mem) {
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
		f.hold("ptr", "col", "val", "x", "b", "w")
		best := f.leader()
		g := group{function: f, k: f.constant(0), rows: 1, listed: listed}
		f.countUp(g.k, 1, func() { g.offerResidual(best, 0, g.sparseDot()) })
		f.leaderResult(best)
	}
}

// sparseNormal is normal for compressed rows.
func sparseNormal(f *function) {
	f.hold("ptr", "col", "val", "count", "x", "s", "u", "z")
	g := group{function: f, k: f.constant(0), rows: 1}
	f.countUp(g.k, 1, func() {
		alpha := g.updateU(0, g.sparseDot())
		g.eachEntry("z", func(value, element mem) {
			v := f.loadVector(element, f.size())
			f.addMultiple(v, alpha, value, f.size())
			f.store(element, v, f.size())
		})
	})
}
