package matrix

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// ColumnMajor is a dense matrix that is stored column after column, as Fortran,
// MATLAB, Julia and pandas hold theirs. The methods auto and lsmr read it where it
// lies. The row methods work too, but gather each row from all over the matrix, so
// a row-major copy serves them better.
type ColumnMajor[T Scalar] struct{ transpose *Dense[T] }

// NewColumnMajor views data as a rows×cols matrix whose columns start stride
// elements apart. It makes no copy.
func NewColumnMajor[T Scalar](rows, cols, stride int, data []T) (*ColumnMajor[T], error) {
	if stride < rows {
		return nil, fmt.Errorf("matrix: the stride is %d; it must be at least the %d rows", stride, rows)
	}
	transpose, err := NewStrided(cols, rows, stride, data)
	if err != nil {
		return nil, fmt.Errorf("%w (as the transpose of a column-major matrix)", err)
	}
	return &ColumnMajor[T]{transpose}, nil
}

// Dims returns the numbers of rows and columns.
func (a *ColumnMajor[T]) Dims() (rows, cols int) {
	cols, rows = a.transpose.Dims()
	return rows, cols
}

// Transpose returns the same memory as a row-major matrix.
func (a *ColumnMajor[T]) Transpose() *Dense[T] { return a.transpose }

// Block gathers rows lo to hi-1 into buf.
func (a *ColumnMajor[T]) Block(lo, hi int, buf *Buffer[T]) (kernel.Rows[T], error) {
	_, n := a.Dims()
	values := buf.dense((hi - lo) * n)
	for j := range n {
		for i, v := range a.transpose.Row(j)[lo:hi] {
			values[i*n+j] = v
		}
	}
	return kernel.DenseRows(hi-lo, n, n, values)
}

func (a *ColumnMajor[T]) blockRows() int { return 16 }
