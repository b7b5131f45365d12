package matrix

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// Dense is a row-major matrix.
type Dense[T Scalar] struct{ stored[T] }

// NewDense views data, row after row, as a rows×cols matrix. It makes no copy.
func NewDense[T Scalar](rows, cols int, data []T) (*Dense[T], error) {
	a, err := NewStrided(rows, cols, cols, data)
	if err == nil && len(data) != rows*cols {
		return nil, fmt.Errorf("matrix: %d values are too many for %d×%d", len(data), rows, cols)
	}
	return a, err
}

// NewStrided is [NewDense] for rows that start stride elements apart, such as
// those of a part of a larger matrix.
func NewStrided[T Scalar](rows, cols, stride int, data []T) (*Dense[T], error) {
	r, err := kernel.DenseRows(rows, cols, stride, data)
	if err != nil {
		return nil, fmt.Errorf("matrix: %w", err)
	}
	return &Dense[T]{stored[T]{r}}, nil
}

// Row returns a view of row i. It panics if there is no such row.
func (a *Dense[T]) Row(i int) []T {
	_, values := a.rows.Row(i)
	return values
}
