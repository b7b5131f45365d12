package matrix

import (
	"slices"
	"sort"
)

// sortRows puts each row in column order and sums repeated columns in the order
// given. It works in place, and returns col and val shortened.
func sortRows[T Scalar](ptr []int, col []int32, val []T) ([]int32, []T) {
	var row *byColumn[T]
	end := 0
	for i := range len(ptr) - 1 {
		lo, hi := ptr[i], ptr[i+1]
		if !slices.IsSorted(col[lo:hi]) {
			if row == nil {
				row = new(byColumn[T])
			}
			row.col, row.val = col[lo:hi], val[lo:hi]
			sort.Stable(row)
		}
		ptr[i] = end
		for k := lo; k < hi; k++ {
			if end > ptr[i] && col[end-1] == col[k] {
				val[end-1] += val[k]
				continue
			}
			col[end], val[end] = col[k], val[k]
			end++
		}
	}
	ptr[len(ptr)-1] = end
	return col[:end], val[:end]
}

type byColumn[T Scalar] struct {
	col []int32
	val []T
}

func (r *byColumn[T]) Len() int           { return len(r.col) }
func (r *byColumn[T]) Less(a, b int) bool { return r.col[a] < r.col[b] }
func (r *byColumn[T]) Swap(a, b int) {
	r.col[a], r.col[b] = r.col[b], r.col[a]
	r.val[a], r.val[b] = r.val[b], r.val[a]
}
