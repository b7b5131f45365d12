package gallery

import (
	"slices"
	"testing"
)

// In a complete design, two pairs that cover c points lie together in
// (v−c choose k−c) blocks.
func TestBIBDIsBalanced(t *testing.T) {
	const v, k = 9, 4
	a, err := BIBD[float64](v, k)
	if err != nil {
		t.Fatal(err)
	}
	m, n := a.Dims()
	if m != 126 || n != 36 {
		t.Fatalf("the matrix is %d×%d, want 126×36", m, n)
	}
	var gram [36][36]float64
	for i := range m {
		cols, values := a.Row(i)
		for s, j := range cols {
			for u, l := range cols {
				gram[j][l] += values[s] * values[u]
			}
		}
	}
	var pairs [][]int
	for i := range v {
		for j := i + 1; j < v; j++ {
			pairs = append(pairs, []int{i, j})
		}
	}
	blocks := map[int]float64{2: 21, 3: 6, 4: 1}
	for j, p := range pairs {
		for l, q := range pairs {
			covered := len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(p, q)))))
			if gram[j][l] != blocks[covered] {
				t.Fatalf("pairs %v and %v share %g blocks, want %g", p, q, gram[j][l], blocks[covered])
			}
		}
	}
}

func TestBIBDShapes(t *testing.T) {
	for _, c := range []struct{ v, k, rows, cols, entries int }{
		{2, 2, 1, 1, 1}, {5, 2, 10, 10, 10}, {5, 5, 1, 10, 10}, {17, 8, 24310, 136, 680680},
	} {
		a, err := BIBD[complex64](c.v, c.k)
		if err != nil {
			t.Fatal(err)
		}
		if m, n := a.Dims(); m != c.rows || n != c.cols || a.Entries() != c.entries {
			t.Errorf("got %d×%d with %d entries, want %+v", m, n, a.Entries(), c)
		}
	}
}
