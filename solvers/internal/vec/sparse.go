package vec

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// Sparse sums sparse vectors at a cost that follows their entries, whatever
// their length.
type Sparse[T number.Scalar] struct {
	sums    []T
	seen    []uint8
	indices []int32 // with room for one more, so that Add need not branch
	values  []T
	count   int
}

// NewSparse returns the zero vector of length n.
func NewSparse[T number.Scalar](n int) *Sparse[T] {
	return &Sparse[T]{sums: make([]T, n), seen: make([]uint8, n), indices: make([]int32, n+1), values: make([]T, n)}
}

// AddConj adds alpha·conj(values[k]) to element indices[k], for each k.
func (s *Sparse[T]) AddConj(alpha T, indices []int32, values []T) {
	sums, seen, list, count := s.sums, s.seen[:len(s.sums)], s.indices, s.count
	values = values[:len(indices)]
	for k, i := range indices {
		sums[i] += alpha * number.Conj(values[k])
		list[count] = i
		count += int(1 - seen[i])
		seen[i] = 1
	}
	s.count = count
}

// AddRows adds Σ factors[k]·conj(row rows[k] of a): the product of aᴴ with a
// sparse vector.
func (s *Sparse[T]) AddRows(a *kernel.Rows[T], rows []int32, factors []T) {
	for k, i := range rows {
		indices, values := a.Row(int(i))
		s.AddConj(factors[k], indices, values)
	}
}

// Take returns the nonzero elements, valid until the next use of s, and leaves
// s zero.
func (s *Sparse[T]) Take() (indices []int32, values []T) {
	sums, seen, list, values := s.sums, s.seen[:len(s.sums)], s.indices[:s.count], s.values
	n := 0
	for _, i := range list {
		v := sums[i]
		sums[i], seen[i] = 0, 0
		list[n], values[n] = i, v
		if v != 0 {
			n++
		}
	}
	s.count = 0
	return list[:n], values[:n]
}

// AddAt computes x[indices[k]] += alpha·values[k] for each k.
func AddAt[T number.Scalar](alpha T, indices []int32, values, x []T) {
	values = values[:len(indices)]
	for k, i := range indices {
		x[i] += alpha * values[k]
	}
}
