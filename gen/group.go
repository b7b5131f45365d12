package main

import (
	"fmt"
	"slices"
)

// groupRows is the number of dense rows that share each load of x.
const groupRows = 4

// group is the rows at positions k to k+rows-1 of a range or a list.
type group struct {
	*function
	k      reg
	rows   int
	listed bool   // position k stands for row list[k], not row k
	stride string // the argument that holds the distance between rows
}

// eachGroup emits body for groups of each size in turn, and again for single rows
// at the end.
func (f *function) eachGroup(listed bool, stride string, sizes []int, body func(group)) {
	k := f.constant(0)
	for _, rows := range sizes {
		f.comment(fmt.Sprintf("Rows in groups of %d.", rows))
		f.countUp(k, rows, func() { body(group{f, k, rows, listed, stride}) })
	}
	f.comment("The last rows, one at a time.")
	f.countUp(k, 1, func() { body(group{f, k, 1, listed, stride}) })
}

// members returns 0 to rows-1.
func (g group) members() []int {
	all := make([]int, g.rows)
	for j := range all {
		all[j] = j
	}
	return all
}

// rowNumber sets dst to the row at position k+j. Past the end of a list, which
// only prefetching looks at, it is the list's last row.
func (g group) rowNumber(dst reg, j int) {
	g.offsetInt(dst, g.k, j)
	if !g.listed {
		return
	}
	if j >= g.rows {
		g.scope(func() {
			last := g.arg("count")
			g.offsetInt(last, last, -1)
			g.minInt(dst, last)
		})
	}
	g.scope(func() { g.loadInt(dst, g.index("list", dst, 0, 8), 8) })
}

// entry returns the address of the element of an array argument that belongs to
// the row at position k+j.
func (g group) entry(array string, j, size int) mem {
	if !g.listed {
		return g.index(array, g.k, j, size)
	}
	r := g.reg()
	g.rowNumber(r, j)
	return g.index(array, r, 0, size)
}

// rowAddress sets dst to the start of the row at position k+j.
func (g group) rowAddress(dst reg, j int) {
	g.rowNumber(dst, j)
	g.scope(func() { g.combineInt(mul, dst, g.arg(g.stride)) })
	g.addArg(dst, "a")
}

// sweepRows sweeps over the group's rows and the vector arguments named beside.
// For each piece it calls body with the addresses in those vectors and in the
// rows. It prefetches the same piece of those rows of the next group that fetch
// names.
func (g group) sweepRows(beside []string, stores bool, fetch []int, body func(p piece, vs, rows []mem)) {
	g.scope(func() {
		rows := make([]reg, g.rows)
		for j := range rows {
			rows[j] = g.reg()
			if g.listed || j == 0 {
				g.rowAddress(rows[j], j)
			} else {
				g.moveInt(rows[j], rows[j-1])
				g.addArg(rows[j], g.stride)
			}
		}
		if g.rows == 1 {
			fetch = nil
		}
		distances := g.distances(rows, fetch)
		pointers := slices.Clone(rows)
		for _, name := range beside {
			pointers = append(pointers, g.arg(name))
		}
		g.sweep(sweep{length: "bytes", pointers: pointers, unroll: g.traits().rowUnroll, stores: stores}, func(p piece) {
			at := make([]mem, len(pointers))
			for j, pointer := range pointers {
				at[j] = p.of(pointer)
			}
			if p.startsLine() {
				for i, j := range fetch {
					g.prefetchAhead(at[j], distances[i])
				}
			}
			body(p, at[g.rows:], at[:g.rows])
		})
	})
}

// distances returns how far the next group's row j lies from this one's, for
// each j in fetch.
func (g group) distances(rows []reg, fetch []int) []reg {
	out := make([]reg, len(fetch))
	for i, j := range fetch {
		switch {
		case g.listed:
			out[i] = g.reg()
			g.rowAddress(out[i], g.rows+j)
			g.combineInt(sub, out[i], rows[j])
		case i == 0:
			out[i] = g.arg(g.stride)
			g.shiftInt(out[i], log2(g.rows))
		default:
			out[i] = out[0]
		}
	}
	return out
}

// sets returns the sets of sums for each row. It is the same for every size of
// group, so that a row's product does not depend on its position.
func (g group) sets() int {
	return min(g.traits().rowUnroll, g.traits().accumulators/(groupRows*g.parts))
}

// products returns those of the rows with the argument x, merged.
func (g group) products(fetch []int) []product {
	sums := make([]product, g.rows)
	for j := range sums {
		sums[j] = g.product(g.sets())
	}
	g.sweepRows([]string{"x"}, false, fetch, func(p piece, from, rows []mem) {
		x := g.operand(g.loadVector(from[0], p.width))
		for j, row := range rows {
			g.accumulate(sums[j], x, row, p)
		}
	})
	for j, sum := range sums {
		sums[j] = g.merged(sum)
	}
	return sums
}

// sideBySide reports whether the rows' products can be finished a vector at a time.
func (g group) sideBySide() bool { return g.parts == 1 && !g.listed && g.rows >= g.doubleLanes() }
