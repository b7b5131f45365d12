package matrix

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// Index is the set of types that index arrays may have.
type Index interface{ int | int32 | int64 }

// CSR is a matrix in compressed sparse rows.
type CSR[T Scalar] struct{ stored[T] }

// NewCSR views compressed sparse rows as a matrix: row i has the value
// values[k] in column colIdx[k] for rowPtr[i] ≤ k < rowPtr[i+1].
//
// Every index is checked. Nothing is copied if rowPtr is an []int, colIdx is an
// []int32 and the columns of each row increase; index arrays of other types are
// converted. If a row is unsorted or repeats a column, the matrix is a sorted
// copy with the repeats summed. The arguments are never changed.
func NewCSR[T Scalar, P, C Index](rows, cols int, rowPtr []P, colIdx []C, values []T) (*CSR[T], error) {
	if rows < 0 || len(rowPtr)-1 != rows {
		return nil, fmt.Errorf("matrix: there are %d row pointers for %d rows; there must be one more than rows", len(rowPtr), rows)
	}
	ptr, err := convertIndices[int](rowPtr, "row pointer")
	if err != nil {
		return nil, err
	}
	col, err := convertIndices[int32](colIdx, "column index")
	if err != nil {
		return nil, err
	}
	a, err := viewCSR(cols, ptr, col, values)
	if err == nil || len(col) != len(values) || !slices.IsSorted(ptr) || ptr[0] < 0 || ptr[rows] > len(col) {
		return a, err
	}
	ptr = slices.Clone(ptr)
	col, values = sortRows(ptr, slices.Clone(col), slices.Clone(values))
	return viewCSR(cols, ptr, col, values)
}

func viewCSR[T Scalar](cols int, ptr []int, col []int32, values []T) (*CSR[T], error) {
	r, err := kernel.SparseRows(cols, ptr, col, values)
	if err != nil {
		return nil, fmt.Errorf("matrix: %w", err)
	}
	return &CSR[T]{stored[T]{r}}, nil
}

// convertIndices returns from itself if it has the wanted type.
func convertIndices[To, From Index](from []From, name string) ([]To, error) {
	if same, ok := any(from).([]To); ok {
		return same, nil
	}
	to := make([]To, len(from))
	for k, v := range from {
		if to[k] = To(v); int64(to[k]) != int64(v) {
			return nil, fmt.Errorf("matrix: %s %d is %d, which is out of range", name, k, v)
		}
	}
	return to, nil
}

// FromTriplets builds a matrix with the value values[k] in row rowIdx[k] and
// column colIdx[k]. The entries may come in any order, and repeats are summed.
// The matrix shares no memory with the arguments.
func FromTriplets[T Scalar, I Index](rows, cols int, rowIdx, colIdx []I, values []T) (*CSR[T], error) {
	if rows < 0 || cols < 0 || rows >= math.MaxInt32 || cols > math.MaxInt32 {
		return nil, fmt.Errorf("matrix: the shape is %d×%d; each side must be from 0 to %d", rows, cols, math.MaxInt32-1)
	}
	if len(rowIdx) != len(values) || len(colIdx) != len(values) {
		return nil, fmt.Errorf("matrix: there are %d row and %d column indices for %d values", len(rowIdx), len(colIdx), len(values))
	}
	ptr := make([]int, rows+1)
	for k, i := range rowIdx {
		if j := colIdx[k]; i < 0 || int64(i) >= int64(rows) || j < 0 || int64(j) >= int64(cols) {
			return nil, fmt.Errorf("matrix: entry %d is at (%d, %d), outside %d×%d", k, i, j, rows, cols)
		}
		ptr[i+1]++
	}
	for i := range rows {
		ptr[i+1] += ptr[i]
	}
	col, val := make([]int32, len(values)), make([]T, len(values))
	for k, i := range rowIdx {
		col[ptr[i]], val[ptr[i]] = int32(colIdx[k]), values[k]
		ptr[i]++
	}
	copy(ptr[1:], ptr) // each pointer has moved to the end of its row
	ptr[0] = 0
	col, val = sortRows(ptr, col, val)
	return viewCSR(cols, ptr, col, val)
}

// Row returns views of the columns and values of row i. It panics if there is
// no such row.
func (a *CSR[T]) Row(i int) (cols []int32, values []T) { return a.rows.Row(i) }

// Entries returns the number of stored values.
func (a *CSR[T]) Entries() int { return a.rows.Entries() }
