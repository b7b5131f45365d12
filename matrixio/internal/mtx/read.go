package mtx

import (
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// Read returns the matrix in r: sparse for the coordinate layout, dense for the
// array layout, and in double precision.
func Read(b *budget.Budget, r io.Reader) (array.Matrix, error) {
	lines := text.NewLines(r)
	h, err := readHeader(lines)
	if err != nil {
		return nil, err
	}
	s := newScanner(h, lines)
	if h.parts == 2 {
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
	copies := 1
	if s.symmetry != general {
		copies = 2
	}
	var t array.Triplets[T]
	for range s.entries {
		if err := s.next(); err != nil {
			return nil, err
		}
		if cap(t.Value)-len(t.Value) < copies {
			if err := t.Grow(b, copies, int64(copies)*s.entries); err != nil {
				return nil, s.lines.Errorf("%w", err)
			}
		}
		i, j, v := int32(s.index[0]-1), int32(s.index[1]-1), number.Make[T](s.value[0], s.value[1])
		t.Add(i, j, v)
		if copies == 2 && i != j {
			t.Add(j, i, mirror(s.symmetry, v))
		}
	}
	if err := s.finish(); err != nil {
		return nil, err
	}
	a, err := t.Compress(b, int(s.rows), int(s.cols))
	if err != nil {
		return nil, fmt.Errorf("the matrix that line %d declares: %w", sizeLine, err)
	}
	return a, nil
}

func readArray[T number.Scalar](b *budget.Budget, s *scanner) (array.Matrix, error) {
	var values []T
	for range s.entries {
		err := s.next()
		if err != nil {
			return nil, err
		}
		if len(values) == cap(values) {
			if values, err = budget.Grow(b, values, 1, s.entries); err != nil {
				return nil, s.lines.Errorf("%w", err)
			}
		}
		values = append(values, number.Make[T](s.value[0], s.value[1]))
	}
	if err := s.finish(); err != nil {
		return nil, err
	}
	if s.symmetry == general {
		return array.ColumnMajor(b, int(s.rows), int(s.cols), values)
	}
	return unfold(b, s.symmetry, int(s.rows), values)
}

// unfold makes an n×n matrix of the columns of its lower triangle.
func unfold[T number.Scalar](b *budget.Budget, kind symmetry, n int, triangle []T) (array.Matrix, error) {
	full, err := budget.Make[T](b, int64(n)*int64(n))
	if err != nil {
		return nil, err
	}
	k := 0
	for j := range n {
		for i := j; i < n; i++ {
			if i > j || kind != skew {
				full[j*n+i] = mirror(kind, triangle[k])
				full[i*n+j] = triangle[k]
				k++
			}
		}
	}
	budget.Free(b, triangle)
	return array.RowMajor(n, n, full)
}

// mirror returns aⱼᵢ for v = aᵢⱼ.
func mirror[T number.Scalar](kind symmetry, v T) T {
	switch kind {
	case skew:
		return -v
	case hermitian:
		return number.Conj(v)
	default:
		return v
	}
}
