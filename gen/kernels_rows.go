package main

// scan returns the leader of the residuals b − Ax weighted by w, over a range of
// rows, storing them in r unless it is nil, or over a list of rows.
func scan(listed bool) func(*function) {
	return func(f *function) {
		best := f.leader()
		sizes := []int{groupRows}
		if f.traits().doubleGroups && !listed { // more streams draw more bytes from memory
			sizes = []int{2 * groupRows, groupRows}
		}
		f.eachGroup(listed, "stride", sizes, func(g group) {
			if listed && g.rows > 1 {
				for j := range g.rows {
					g.scope(func() {
						g.prefetch(g.entry("b", groupRows+j, f.size()))
						g.prefetch(g.entry("w", groupRows+j, 8))
					})
				}
			}
			for j, dot := range g.dots(g.members()) {
				g.offerResidual(best, j, dot)
			}
		})
		f.leaderResult(best)
	}
}

// offerResidual finishes row j of a scan from its product with x.
func (g group) offerResidual(best leader, j int, dot number) {
	size := g.size()
	g.scope(func() {
		for part, b := range g.loadNumber(g.entry("b", j, size)) {
			g.scalar(sub, g.precision, dot[part], b, dot[part])
		}
	})
	g.scope(func() {
		if !g.listed {
			skip := g.label("skip")
			g.jumpIf(g.arg("r"), equal, 0, skip)
			g.storeNumber(g.entry("r", j, size), dot)
			g.place(skip)
		}
		g.offer(best, dot, g.entry("w", j, 8), g.k, j)
	})
}

// normal computes u[i] = beta·u[i] − s[i]·(aᵢ·x) and z += s[i]·u[i]·conj(aᵢ). The
// second sweep finds the rows in cache. Each sweep prefetches half of the next
// group, which keeps the memory busy during both.
func normal(f *function) {
	f.eachGroup(false, "stride", []int{groupRows}, func(g group) {
		factors := make([]factor, g.rows)
		for j, dot := range g.dots(g.members()[:g.rows/2]) {
			factors[j] = g.updateU(j, dot)
		}
		g.comment("Add the rows to z.")
		g.sweepRows("z", true, g.members()[g.rows/2:], func(p piece, z mem, rows []mem) {
			v := g.loadVector(z, p.width)
			g.addConjugates(v, factors, rows, p.width)
			g.store(z, v, p.width)
		})
	})
}

// updateU finishes row j of normal from its product with x, and returns the
// row's factor in z, in the same registers.
func (g group) updateU(j int, dot number) factor {
	g.scope(func() {
		at := g.entry("u", j, g.size())
		u, s, beta := g.loadNumber(at), g.loadVector(g.entry("s", j, 8), 8), g.vec()
		g.loadFloatArg(beta, "beta", 0)
		g.scale(u, beta)
		g.scale(dot, s)
		for part, v := range dot {
			g.scalar(sub, g.precision, v, u[part], v)
		}
		g.storeNumber(at, dot)
		g.scale(dot, s)
	})
	return g.factor(dot, true)
}

// int8Dots stores the product of q with each row of a range or a list.
func int8Dots(listed bool) func(*function) {
	return func(f *function) {
		constant, bias := f.vec(), f.zeros(1)
		f.byteConstant(constant)
		f.comment("The product with a row of zeros is the bias in every sum.")
		f.scope(func() {
			q := f.arg("q")
			f.sweep(sweep{length: "bytes", pointers: []reg{q}, unroll: 2}, func(p piece) {
				f.byteDots(bias, f.zeros(1), f.loadVector(p.of(q), p.width), constant, f.vec())
			})
			f.combineInt32(sub, bias[0], f.zeros(1)[0], bias[0])
		})
		f.eachGroup(listed, "bytes", []int{groupRows}, func(g group) {
			sums := [][]vec{f.vecs(g.rows), f.zeros(g.rows)}
			for _, v := range sums[0] {
				f.move(v, bias[0])
			}
			g.sweepRows("q", false, g.members(), func(p piece, q mem, rows []mem) {
				loaded := make([]vec, len(rows))
				for j, row := range rows {
					loaded[j] = f.loadVector(row, p.width)
				}
				f.byteDots(sums[p.slot%2], loaded, f.loadVector(q, p.width), constant, f.vec())
			})
			out, tmp := f.index("dots", g.k, 0, 4), f.vec()
			for j, v := range sums[0] {
				f.combineInt32(add, v, v, sums[1][j])
				f.foldInt32(v, tmp)
				f.store(out.plus(4*j), v, 4)
			}
		})
	}
}
