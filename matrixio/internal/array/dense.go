package array

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// RowMajor makes a dense matrix of data, which it keeps.
func RowMajor[T number.Scalar](rows, cols int, data []T) (Matrix, error) {
	return View(rows, cols, cols, data)
}

// ColumnMajor makes a dense matrix of rows×cols values that lie column after
// column, which it keeps. A vector is the same in either order, and a [Dense].
func ColumnMajor[T number.Scalar](rows, cols int, data []T) (Matrix, error) {
	if rows <= 1 || cols <= 1 {
		return RowMajor(rows, cols, data)
	}
	a, err := matrix.NewColumnMajor(rows, cols, rows, data)
	return Columns[T]{a, data}, err
}

// Columns is a column-major matrix with the memory behind it.
type Columns[T number.Scalar] struct {
	*matrix.ColumnMajor[T]
	Data []T
}

// Turn returns a row-major copy, and takes the original off the account.
func (a Columns[T]) Turn(b *budget.Budget) (Matrix, error) {
	rows, cols := a.Dims()
	turned, err := budget.Make[T](b, int64(rows)*int64(cols))
	if err != nil {
		return nil, err
	}
	const tile = 32 // both sides of a tile stay in the first-level cache
	for top := 0; top < rows; top += tile {
		bottom := top + min(tile, rows-top)
		for j := range cols {
			for i, v := range a.Data[j*rows+top : j*rows+bottom] {
				turned[(top+i)*cols+j] = v
			}
		}
	}
	budget.Free(b, a.Data)
	return RowMajor(rows, cols, turned)
}

// Dense is a dense matrix with the memory behind it, from which views of its
// columns can be made.
type Dense[T number.Scalar] struct {
	*matrix.Dense[T]
	Data   []T
	Stride int
}

// View makes a dense matrix of rows that start stride apart in data.
func View[T number.Scalar](rows, cols, stride int, data []T) (Dense[T], error) {
	a, err := matrix.NewStrided(rows, cols, stride, data)
	return Dense[T]{a, data, stride}, err
}
