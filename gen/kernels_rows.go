package main

// rangeGroups returns the sizes of group for a range of rows. More streams draw
// more bytes from memory.
func (f *function) rangeGroups() []int {
	if f.traits().doubleGroups {
		return []int{2 * groupRows, groupRows}
	}
	return []int{groupRows}
}

// scan returns the leader of the residuals b − Ax weighted by w, over a range of
// rows, storing them in r unless it is nil, or over a list of rows.
func scan(listed bool) func(*function) {
	return func(f *function) {
		best := f.leader()
		sizes := f.rangeGroups()
		if listed {
			sizes = []int{groupRows}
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
			g.jumpIf(g.peek("r"), equal, 0, skip)
			g.storeNumber(g.entry("r", j, size), dot)
			g.place(skip)
		}
		g.offer(best, dot, g.entry("w", j, 8), g.k, j)
	})
}

// normal computes u[i] = beta·u[i] − s[i]·(aᵢ·x) and z += s[i]·u[i]·conj(aᵢ). The
// second sweep finds the rows in cache. Each sweep prefetches a part of the next
// group, which keeps the memory busy during both.
func normal(f *function) {
	f.eachGroup(false, "stride", f.rangeGroups(), func(g group) {
		factors, split := make([]factor, g.rows), 3*g.rows/4
		for j, dot := range g.dots(g.members()[:split]) {
			factors[j] = g.updateU(j, dot)
		}
		g.comment("Add the rows to z.")
		g.sweepRows([]string{"z"}, true, g.members()[split:], func(p piece, z, rows []mem) {
			v := g.loadVector(z[0], p.width)
			g.addConjugates(v, factors, rows, p.width)
			g.store(z[0], v, p.width)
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
