package mat

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// numeric reads what follows the description of a dense or sparse array in e.
func (p *parser) numeric(e *element, s *sequence, d description) (array.Matrix, error) {
	if len(d.dims) > 2 {
		return nil, fmt.Errorf("it has %d dimensions and a matrix has 2; save a slice of it, or reshape(A, size(A, 1), []), instead", len(d.dims))
	}
	if err := array.CheckShape(d.dims[0], d.dims[1]); err != nil {
		return nil, err
	}
	if (d.class == mxUint8 || d.logical) && !d.complex {
		// Octave gives a sparse logical array the class of a dense one, which would
		// have a single part.
		first, err := s.need()
		if err != nil {
			return nil, err
		}
		if s.again = true; first.dataType == miInt32 && e.left > first.left+first.padding {
			d.class = mxSparse
		}
	}
	switch {
	case d.class == mxSingle && d.complex:
		return readMatrix[complex64](p.b, s, d)
	case d.class == mxSingle:
		return readMatrix[float32](p.b, s, d)
	case d.complex:
		return readMatrix[complex128](p.b, s, d)
	default:
		return readMatrix[float64](p.b, s, d)
	}
}

func readMatrix[T number.Scalar](b *budget.Budget, s *sequence, d description) (array.Matrix, error) {
	rows, cols := int(d.dims[0]), int(d.dims[1])
	if d.class != mxSparse {
		values, err := readValues[T](b, s, d, d.dims[0]*d.dims[1])
		if err != nil {
			return nil, err
		}
		return array.ColumnMajor(rows, cols, values)
	}
	row, err := readIndices[int32](b, s)
	if err != nil {
		return nil, err
	}
	ptr, err := readIndices[int](b, s)
	if err != nil {
		return nil, err
	}
	if err := array.CheckPointers(ptr, cols, len(row)); err != nil {
		return nil, err
	}
	values, err := readValues[T](b, s, d, int64(ptr[cols]))
	if err != nil {
		return nil, err
	}
	return array.CompressedColumns(b, rows, cols, ptr, row, values)
}

func readIndices[I int | int32](b *budget.Budget, s *sequence) ([]I, error) {
	e, err := s.need()
	if err != nil {
		return nil, err
	}
	t, count, err := e.numbers()
	if err != nil {
		return nil, err
	}
	return packed.Indices[I](b, e, t, count)
}

// readValues reads count real parts and, for a complex T, as many imaginary ones.
func readValues[T number.Scalar](b *budget.Budget, s *sequence, d description, count int64) ([]T, error) {
	e, t, err := nextPart(s, d, count)
	if err != nil {
		return nil, err
	}
	values, err := packed.Values[T](b, e, t, count, 1)
	if err != nil || !d.complex {
		return values, err
	}
	if e, t, err = nextPart(s, d, count); err != nil {
		return nil, err
	}
	return values, packed.Each(e, t, count, func(at int, run []float64) error {
		for k, im := range run {
			re, _ := number.Parts(values[at+k])
			values[at+k] = number.Make[T](re, im)
		}
		return nil
	})
}

// nextPart returns the next element, which must hold count numbers. MATLAB stores
// them in the narrowest type that loses nothing, whatever the array's class.
func nextPart(s *sequence, d description, count int64) (*element, packed.Type, error) {
	e, err := s.need()
	if err != nil {
		return nil, packed.Type{}, err
	}
	t, stored, err := e.numbers()
	if d.class == mxSparse && d.logical && (err != nil || stored < count) {
		t, stored, err = packed.Type{Class: packed.Bool, Size: 1}, e.size, nil // bytes that MATLAB tags as doubles
	}
	// A sparse array may have spare room after its entries.
	if err == nil && (stored < count || stored > count && d.class != mxSparse) {
		err = fmt.Errorf("it has %d values where its shape calls for %d", stored, count)
	}
	return e, t, err
}
