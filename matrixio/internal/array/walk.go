package array

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// IsSparse reports whether the rows of a are compressed.
func IsSparse[T number.Scalar](a matrix.Matrix[T]) bool {
	block, err := a.Block(0, 0, new(matrix.Buffer[T]))
	return err == nil && block.IsSparse()
}

// EachRow visits the rows in order until there is an error. The columns are nil
// for a dense row, and the slices last only for the call.
func EachRow[T number.Scalar](a matrix.Matrix[T], visit func(i int, cols []int32, values []T) error) error {
	m, n := a.Dims()
	step := 1024
	if !IsSparse(a) {
		step = max(1, 1<<16/max(1, n)) // bounds the buffer of a computed matrix
	}
	var buf matrix.Buffer[T]
	for lo, hi := 0, 0; lo < m; lo = hi {
		hi = lo + min(step, m-lo)
		block, err := a.Block(lo, hi, &buf)
		if err != nil {
			return err
		}
		for i := lo; i < hi; i++ {
			cols, values := block.Row(i - lo)
			if err := visit(i, cols, values); err != nil {
				return err
			}
		}
	}
	return nil
}

// EachFullRow is EachRow with the zeros of a sparse row filled in.
func EachFullRow[T number.Scalar](a matrix.Matrix[T], visit func(i int, row []T) error) error {
	if !IsSparse(a) {
		return EachRow(a, func(i int, _ []int32, values []T) error { return visit(i, values) })
	}
	_, n := a.Dims()
	row := make([]T, n)
	return EachRow(a, func(i int, cols []int32, values []T) error {
		clear(row)
		for k, j := range cols {
			row[j] = values[k]
		}
		return visit(i, row)
	})
}

// Entries returns the number of values that a stores or computes.
func Entries[T number.Scalar](a matrix.Matrix[T]) (entries int64, err error) {
	if !IsSparse(a) {
		m, n := a.Dims()
		return int64(m) * int64(n), nil
	}
	err = EachRow(a, func(_ int, _ []int32, values []T) error {
		entries += int64(len(values))
		return nil
	})
	return entries, err
}
