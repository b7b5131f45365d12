package gallery

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// Chessboard returns the boundary matrix from triangles to edges of the p×q
// chessboard complex, which is chp-q-b2 in the SuiteSparse collection. Both
// sides are at least 3, and their order does not matter.
//
// A row is a placement of three rooks that do not attack each other, and a
// column is one of two. Taking away the first, second or third rook gives the
// entry −1, +1 or −1. With the squares numbered as they first appear in the
// lexicographic list of full placements, the rows are in lexicographic order
// and the columns in its reverse.
func Chessboard[T matrix.Scalar](p, q int) (*matrix.CSR[T], error) {
	if p < 3 || q < 3 {
		return nil, fmt.Errorf("gallery: the chessboard is %d×%d; each side must be at least 3", p, q)
	}
	rows := 6 * binomial(p, 3) * binomial(q, 3)
	a, err := newBuilder[T](rows, 2*binomial(p, 2)*binomial(q, 2), 3*rows)
	if err != nil {
		return nil, fmt.Errorf("gallery: chessboard %d,%d %w", p, q, err)
	}

	// safe[i] lists the squares after i that it does not attack, and the pair of
	// i and safe[i][t] is column first[i] − t.
	squares := numberSquares(min(p, q), max(p, q))
	safe, first := make([][]int, len(squares)), make([]int, len(squares))
	next := a.cols - 1
	for i, s := range squares {
		for j := i + 1; j < len(squares); j++ {
			if s.rank != squares[j].rank && s.file != squares[j].file {
				safe[i] = append(safe[i], j)
			}
		}
		first[i] = next
		next -= len(safe[i])
	}

	for i := range squares {
		for ij, j := range safe[i] {
			for jk, k := range safe[j] {
				if ik, ok := slices.BinarySearch(safe[i], k); ok {
					a.add(first[j]-jk, -1)
					a.add(first[i]-ik, +1)
					a.add(first[i]-ij, -1)
					a.endRow()
				}
			}
		}
	}
	return a.finish()
}

type square struct{ rank, file int }

// numberSquares returns the squares of a board with ranks ≤ files in the order
// in which they first appear in the lexicographic list of full placements. That
// list is far too long to walk, so it compares first placements directly.
func numberSquares(ranks, files int) []square {
	squares := make([]square, 0, ranks*files)
	for rank := range ranks {
		for file := range files {
			squares = append(squares, square{rank, file})
		}
	}
	slices.SortFunc(squares, func(s, t square) int {
		for rank := range ranks {
			if c := cmp.Compare(s.firstPlacement(rank), t.firstPlacement(rank)); c != 0 {
				return c
			}
		}
		return cmp.Compare(s.rank, t.rank)
	})
	return squares
}

// firstPlacement returns the file of the rook on the given rank in the first
// full placement that holds s, where the other rooks take the lowest free files.
func (s square) firstPlacement(rank int) (file int) {
	if rank == s.rank {
		return s.file
	}
	file = rank
	if rank > s.rank {
		file--
	}
	if file >= s.file {
		file++
	}
	return file
}
