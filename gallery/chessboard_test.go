package gallery

import (
	"slices"
	"testing"
)

func TestChessboardShapes(t *testing.T) {
	for _, c := range []struct{ p, q, rows, cols int }{
		{3, 3, 6, 18}, {6, 6, 2400, 450}, {7, 8, 11760, 1176}, {8, 7, 11760, 1176}, {8, 8, 18816, 1568},
	} {
		a, err := Chessboard[float32](c.p, c.q)
		if err != nil {
			t.Fatal(err)
		}
		if m, n := a.Dims(); m != c.rows || n != c.cols || a.Entries() != 3*m {
			t.Errorf("got %d×%d with %d entries, want %+v", m, n, a.Entries(), c)
		}
	}
}

func TestSquaresAreNumberedByFirstAppearance(t *testing.T) {
	for _, board := range [][2]int{{3, 3}, {3, 6}, {4, 4}, {4, 5}, {5, 7}} {
		ranks, files := board[0], board[1]
		var want []square
		var place func(taken []int)
		place = func(taken []int) {
			if len(taken) == ranks {
				for rank, file := range taken {
					if s := (square{rank, file}); !slices.Contains(want, s) {
						want = append(want, s)
					}
				}
				return
			}
			for file := range files {
				if !slices.Contains(taken, file) {
					place(append(taken, file))
				}
			}
		}
		place(nil)
		if got := numberSquares(ranks, files); !slices.Equal(got, want) {
			t.Errorf("%d×%d: got %v, want %v", ranks, files, got, want)
		}
	}
}

// The boundary of a boundary is zero: A annihilates the differences of any
// function of the squares along the edges.
func TestChessboardIsABoundary(t *testing.T) {
	a, err := Chessboard[float64](4, 6)
	if err != nil {
		t.Fatal(err)
	}
	squares := numberSquares(4, 6)
	var differences []float64
	for i, s := range squares {
		for j, u := range squares {
			if j > i && s.rank != u.rank && s.file != u.file {
				differences = append(differences, float64(j*j*j-i*i*i))
			}
		}
	}
	slices.Reverse(differences)
	rows, _ := a.Dims()
	for i := range rows {
		cols, values := a.Row(i)
		var sum float64
		for k, j := range cols {
			sum += values[k] * differences[j]
		}
		if sum != 0 {
			t.Fatalf("row %d gives %g, want 0", i, sum)
		}
	}
}
