package npy

import (
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// Read copies the array in r into a dense matrix.
func Read(b *budget.Budget, r io.Reader) (array.Matrix, error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	e, err := h.element()
	if err != nil {
		return nil, err
	}
	switch e.kind {
	case number.Float32:
		return readDense[float32](b, r, h, e)
	case number.Float64:
		return readDense[float64](b, r, h, e)
	case number.Complex64:
		return readDense[complex64](b, r, h, e)
	default:
		return readDense[complex128](b, r, h, e)
	}
}

func readDense[T number.Scalar](b *budget.Budget, r io.Reader, h header, e element) (array.Matrix, error) {
	rows, cols, err := h.dims()
	if err != nil {
		return nil, err
	}
	values, err := packed.Values[T](b, r, e.part, h.count, e.parts)
	if err != nil {
		return nil, fmt.Errorf("the %d×%d array at byte %d: %w", rows, cols, h.length, err)
	}
	if h.fortran {
		return array.ColumnMajor(rows, cols, values)
	}
	return array.RowMajor(rows, cols, values)
}
