package main

import "fmt"

// signs says what a kernel may assume of its queries.
type signs bool

const (
	anySigns signs = false
	positive signs = true // no byte is negative
)

// int8Dots stores the products of each row of a range or a list with the queries
// q0, q1… in dots0, dots1… Several queries share each load of a row.
func int8Dots(s signs, listed bool, queries int) func(*function) {
	var names []string
	for i := range queries {
		names = append(names, fmt.Sprint("q", i))
	}
	return func(f *function) {
		constant := f.vec()
		f.byteConstant(constant, s)
		var offsets []vec
		if f.traits().biasedBytes && s == anySigns {
			f.comment("The product with a row of zeros is the bias in every sum.")
			for _, q := range names {
				offsets = append(offsets, f.unbias(q, constant))
			}
		}
		// Half of the registers are for sums. One query needs two sets to hide latency.
		rows, sets := min(groupRows, f.traits().vecs/2/queries), max(2/queries, 1)
		f.eachGroup(listed, "bytes", []int{rows}, func(g group) {
			sums := make([][]vec, sets*queries) // by set and query, then by row
			for i := range sums {
				if i >= len(offsets) {
					sums[i] = f.zeros(g.rows)
					continue
				}
				sums[i] = f.vecs(g.rows)
				for _, v := range sums[i] {
					f.move(v, offsets[i])
				}
			}
			g.sweepRows(names, false, g.members(), func(p piece, qs, rows []mem) {
				loaded := make([]vec, len(rows))
				for j, row := range rows {
					if loaded[j] = f.loadVector(row, p.width); s == anySigns {
						f.prepareBytes(loaded[j], constant)
					}
				}
				for i, q := range qs {
					f.scope(func() { f.addByteDots(s, sums[p.slot%sets*queries+i], loaded, f.loadVector(q, p.width), constant) })
				}
			})
			if g.rows == 2 {
				g.storePairs(sums)
				return
			}
			for i := range queries {
				g.storeInt32s(fmt.Sprint("dots", i), sums[i], sums[queries:])
			}
		})
	}
}

func (f *function) addByteDots(s signs, sums, rows []vec, q, constant vec) {
	f.byteDots(s, sums, rows, q, constant, [2]vec(f.vecs(2)))
}

// unbias returns minus the product of a query with a row of zeros.
func (f *function) unbias(query string, constant vec) vec {
	sum := f.zeros(1)
	f.scope(func() {
		q, row := f.arg(query), f.zeros(1)
		f.prepareBytes(row[0], constant)
		f.sweep(sweep{length: "bytes", pointers: []reg{q}, unroll: 2}, func(p piece) {
			f.addByteDots(anySigns, sum, row, f.loadVector(p.of(q), p.width), constant)
		})
		f.combineInt32(sub, sum[0], f.zeros(1)[0], sum[0])
	})
	return sum[0]
}

// storeInt32s adds up the lanes of each row's sum, with those of its other sets,
// into the array argument name.
func (g group) storeInt32s(name string, sums []vec, others [][]vec) {
	g.scope(func() {
		out, tmp := g.index(name, g.k, 0, 4), g.vec()
		for j, v := range sums {
			for _, set := range others {
				g.combineInt32(add, v, v, set[j])
			}
		}
		if len(sums) == 4 {
			g.foldFourInt32([4]vec(sums), tmp)
			g.store(out, sums[0], 16)
			return
		}
		for j, v := range sums {
			g.foldInt32(add, v, tmp)
			g.store(out.plus(4*j), v, 4)
		}
	})
}

// storePairs is storeInt32s for two rows and every query, of which there is an even number.
func (g group) storePairs(sums [][]vec) {
	for i := 0; i < len(sums); i += 2 {
		g.scope(func() {
			v := sums[i][0]
			g.foldFourInt32([4]vec{v, sums[i][1], sums[i+1][0], sums[i+1][1]}, g.vec())
			g.store(g.index(fmt.Sprint("dots", i), g.k, 0, 4), v, 8)
			g.secondLane(double, v, v)
			g.store(g.index(fmt.Sprint("dots", i+1), g.k, 0, 4), v, 8)
		})
	}
}
