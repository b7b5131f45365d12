package mtx

import (
	"errors"
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// Read returns the matrix in r: sparse for the coordinate layout, dense for the
// array layout, and in double precision. A value may be ±inf only if infinite is set.
func Read(b *budget.Budget, r io.Reader, infinite bool) (array.Matrix, error) {
	lines := text.NewLines(r)
	h, err := readHeader(lines)
	if err != nil {
		return nil, err
	}
	s := newScanner(h, lines)
	if s.infinite = infinite; h.parts == 2 {
		return readBody[complex128](b, s)
	}
	return readBody[float64](b, s)
}

func readBody[T number.Scalar](b *budget.Budget, s *scanner) (array.Matrix, error) {
	if err := b.Expect(s.entries, number.Size[T]()+4*s.indices); err != nil {
		return nil, s.lines.Errorf("the size line calls for %d entries: %w", s.entries, err)
	}
	if s.coordinate {
		return readCoordinate[T](b, s)
	}
	return readArray[T](b, s)
}

func readCoordinate[T number.Scalar](b *budget.Budget, s *scanner) (array.Matrix, error) {
	sizeLine := s.lines.Number()
	room := s.entries
	if s.symmetry != general {
		room *= 2
	}
	var t array.Triplets[T]
	for range s.entries {
		if err := s.next(); err != nil {
			return nil, err
		}
		if len(t.Value) == cap(t.Value) {
			if err := t.Grow(b, 1, room); err != nil {
				return nil, s.lines.Errorf("%w", err)
			}
		}
		t.Add(int32(s.index[0]-1), int32(s.index[1]-1), number.Make[T](s.value[0], s.value[1]))
	}
	if err := s.finish(); err != nil {
		return nil, err
	}
	var a array.Matrix
	err := complete(b, s.header, &t)
	if err == nil {
		a, err = t.Compress(b, int(s.rows), int(s.cols))
	}
	if err != nil {
		return nil, fmt.Errorf("the matrix that line %d declares: %w", sizeLine, err)
	}
	return a, nil
}

func readArray[T number.Scalar](b *budget.Budget, s *scanner) (array.Matrix, error) {
	var values []T
	// Under a symmetry the data may end after one triangle, or list both.
	all := s.rows * s.cols
	for s.count < all {
		err := s.next()
		if errors.Is(err, errCutOff) && s.count == s.entries {
			return unfold(b, s.symmetry, int(s.rows), values)
		} else if errors.Is(err, errCutOff) && s.count > s.entries {
			return nil, s.lines.Errorf("there are %d entries; the size line calls for %d, or %d with both triangles", s.count, s.entries, all)
		} else if err != nil {
			return nil, err
		}
		if len(values) == cap(values) {
			total := s.entries
			if s.count > total {
				total = all
			}
			if values, err = budget.Grow(b, values, 1, total); err != nil {
				return nil, s.lines.Errorf("%w", err)
			}
		}
		values = append(values, number.Make[T](s.value[0], s.value[1]))
	}
	if err := s.finish(); err != nil {
		return nil, err
	}
	if s.symmetry != general {
		if err := checkTriangles(s.symmetry, int(s.rows), values); err != nil {
			return nil, err
		}
	}
	return array.ColumnMajor(int(s.rows), int(s.cols), values)
}
