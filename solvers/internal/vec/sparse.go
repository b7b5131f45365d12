package vec

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"
)

// Sparse is the memory for a sum of sparse vectors, whose cost then follows their entries, whatever
// their length.
type Sparse[T number.Scalar] struct {
	sums    []T     // zero between uses
	indices []int32 // these two have room for one more, so that AdjointProduct need not branch
	values  []T
}

// NewSparse returns that for vectors of length n.
func NewSparse[T number.Scalar](n int) *Sparse[T] {
	return &Sparse[T]{make([]T, n), make([]int32, n+1), make([]T, n+1)}
}

// AdjointProduct returns the nonzero elements of Σ factors[k]·conj(row rows[k] of a), which is aᴴ
// times a sparse vector. They are valid until the next use of s.
func (s *Sparse[T]) AdjointProduct(a *sparse.Rows[T], rows []int32, factors []T) (indices []int32, values []T) {
	a.AddRows(rows, factors, s.sums)
	sums, indices, values, n := s.sums, s.indices, s.values[:len(s.indices)], 0
	for _, i := range rows {
		for _, j := range a.Col[a.Ptr[i]:a.Ptr[i+1]] { // an index that comes again finds a zero
			v := sums[j]
			if sums[j], indices[n], values[n] = 0, j, v; v != 0 {
				n++
			}
		}
	}
	return indices[:n], values[:n]
}

// AddAt computes x[indices[k]] += alpha·values[k] for each k.
func AddAt[T number.Scalar](alpha T, indices []int32, values, x []T) {
	values = values[:len(indices)]
	for k, i := range indices {
		x[i] += alpha * values[k]
	}
}
