package main

import "slices"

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
			sums := g.products(g.members())
			for rows := range slices.Chunk(g.members(), f.doubleLanes()) {
				done := f.label("offered")
				if g.sideBySide() {
					g.scope(func() { g.skipLosers(best, rows[0], sums, done) })
				}
				for _, j := range rows {
					g.offerResidual(best, j, g.total(sums[j]))
				}
				f.place(done)
			}
		})
		f.leaderResult(best)
	}
}

// skipLosers finishes a vector's worth of rows from j on and jumps to done, unless one
// of them may be the new leader.
func (g group) skipLosers(best leader, j int, sums []product, done label) {
	bytes := g.doubleLanes() * g.size()
	r, scores, bar := g.totals(sums[j:][:g.doubleLanes()]), g.vec(), g.vec()
	g.load(scores, g.entry("b", j, g.size()), bytes)
	g.vector(sub, g.precision, r, scores, r)
	g.load(scores, g.entry("w", j, 8), g.traits().vectorBytes)
	if g.move(bar, r); g.precision == single {
		g.widen(bar, r, 0)
	}
	g.vector(mul, double, scores, scores, bar)
	g.and(scores, scores, best.magnitude)
	g.broadcast(double, bar, best.score)
	lost, contest := g.label("lost"), g.label("contest")
	g.jumpIfAllAtMost([]vec{scores}, bar, lost)
	g.jump(contest)
	g.place(lost)
	g.jumpIf(g.peek("r"), equal, 0, done)
	g.store(g.entry("r", j, g.size()), r, bytes)
	g.jump(done)
	g.place(contest)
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
		sums := g.products(g.members()[:split])
		for j, sum := range sums {
			switch {
			case !g.sideBySide():
				factors[j] = g.updateU(j, g.total(sum))
				continue
			case j%f.doubleLanes() == 0:
				g.scope(func() { g.updateLanes(j, sums[j:][:f.doubleLanes()]) })
			}
			factors[j] = sum[0]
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

// updateLanes is updateU for a vector's worth of rows from j on.
func (g group) updateLanes(j int, sums []product) {
	dots, at, bytes := g.totals(sums), g.entry("u", j, g.size()), len(sums)*g.size()
	u, s, beta := g.loadVector(at, bytes), g.loadVector(g.entry("s", j, 8), g.traits().vectorBytes), g.vec()
	g.loadFloatArg(beta, "beta", 0)
	g.broadcast(double, beta, beta)
	g.scaleLanes(u, beta)
	g.scaleLanes(dots, s)
	g.vector(sub, g.precision, u, u, dots)
	g.store(at, u, bytes)
	g.scaleLanes(u, s)
	for lane, sum := range sums {
		g.broadcastLane(g.precision, sum[0][0], u, lane)
	}
}

// rowSquares sets sums[i] to what sumSquares gives for row i.
func rowSquares(f *function) {
	f.eachGroup(false, "stride", nil, func(g group) {
		a := g.reg()
		g.rowAddress(a, 0)
		g.store(g.entry("sums", 0, 8), g.squares(a, true), 8)
	})
}

// columnSquares computes sum += (s[i]·aᵢ)² for each row in turn.
func columnSquares(f *function) {
	f.eachGroup(false, "stride", []int{groupRows}, func(g group) {
		scales := g.vecs(g.rows)
		for j, s := range scales {
			g.scope(func() { g.load(s, g.entry("s", j, 8), 8) })
			g.spread(s)
		}
		g.sweepRows([]string{"sum"}, true, g.members(), func(p piece, at, rows []mem) {
			sum, v := g.loadVector(at[0], p.width), g.vec()
			for j, row := range rows {
				g.load(v, row, p.width)
				g.vector(mul, g.precision, v, v, scales[j])
				g.vector(fma, g.precision, sum, v, v)
			}
			g.store(at[0], sum, p.width)
		})
	})
}
