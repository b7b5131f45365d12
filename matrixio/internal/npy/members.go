package npy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// opener opens the member of that name.
type opener func(name string) (io.Reader, error)

// members reads the arrays that make up a sparse matrix. It keeps the first
// error, after which every method returns zero values.
type members struct {
	b       *budget.Budget
	names   []string
	archive opener
	err     error
}

func (m *members) open(key string, read func(h header, r io.Reader) error) {
	if m.err != nil {
		return
	}
	var h header
	r, err := m.archive(key + ".npy")
	if err == nil {
		h, err = readHeader(r)
	}
	if err == nil {
		err = read(h, r)
	}
	if err != nil {
		m.err = fmt.Errorf("%s.npy: %w", key, err)
	}
}

// format returns the name of the layout, saved as bytes or as UTF-32.
func (m *members) format() (name string) {
	m.open("format", func(_ header, r io.Reader) error {
		raw, err := io.ReadAll(io.LimitReader(r, 64))
		name = string(bytes.ReplaceAll(raw, []byte{0}, nil))
		return err
	})
	return name
}

func (m *members) shape() (rows, cols int, vector bool) {
	m.open("shape", func(h header, r io.Reader) error {
		e, err := h.element()
		if err != nil {
			return err
		}
		if vector = h.count == 1; !vector && h.count != 2 {
			return fmt.Errorf("the sparse array has %d dimensions and a matrix has 2; reshape it and save it again", h.count)
		}
		return packed.Each(r, e.part, h.count, func(_ int, sides []float64) error {
			sides = append(sides, 1)
			rows, cols = int(sides[0]), int(sides[1])
			return array.CheckShape(int64(sides[0]), int64(sides[1]))
		})
	})
	return rows, cols, vector
}

func indices[I int | int32](m *members, key string) (list []I) {
	m.open(key, func(h header, r io.Reader) error {
		e, err := h.element()
		if err != nil {
			return err
		}
		if len(h.shape) != 1 || e.part.Class == packed.Float {
			return errors.New("it must be a list of integers")
		}
		if list, err = packed.Indices[I](m.b, r, e.part, h.count); err != nil {
			return err
		}
		return packed.Drain(r)
	})
	return list
}

// coordinates reads the member that has a row of indices for each dimension.
func (m *members) coordinates(vector bool) (row, col []int32) {
	m.open("coords", func(h header, r io.Reader) error {
		e, err := h.element()
		if err != nil {
			return err
		}
		if len(h.shape) != 2 || e.part.Class == packed.Float || vector && h.shape[0] != 1 || !vector && h.shape[0] != 2 {
			return errors.New("it must have a row of integers for each dimension")
		}
		all, err := packed.Indices[int32](m.b, r, e.part, h.count)
		if err != nil {
			return err
		}
		n := int(h.shape[1])
		if col, err = budget.Make[int32](m.b, int64(n)); err != nil {
			return err
		}
		for k := 0; k < n && !vector; k++ {
			if h.fortran {
				all[k], col[k] = all[2*k], all[2*k+1]
			} else {
				col[k] = all[n+k]
			}
		}
		row = all[:n]
		return packed.Drain(r)
	})
	return row, col
}

// tensor is the data member, which has up to three dimensions.
type tensor[T number.Scalar] struct {
	values       []T
	side, stride [3]int
}

func (t *tensor[T]) at(i, j, k int) T { return t.values[i*t.stride[0]+j*t.stride[1]+k*t.stride[2]] }

func data[T number.Scalar](m *members, dimensions int) (t tensor[T]) {
	m.open("data", func(h header, r io.Reader) error {
		e, err := h.element()
		if err != nil {
			return err
		}
		if len(h.shape) != dimensions {
			return fmt.Errorf("it has %d dimensions; the layout calls for %d", len(h.shape), dimensions)
		}
		if longest := slices.Max(h.shape); longest > math.MaxInt {
			return fmt.Errorf("a side of %d is too long for this machine", longest)
		}
		stride := 1
		for k := range dimensions {
			if !h.fortran {
				k = dimensions - 1 - k
			}
			t.side[k], t.stride[k] = int(h.shape[k]), stride
			stride *= t.side[k]
		}
		if t.values, err = packed.Values[T](m.b, r, e.part, h.count, e.parts); err != nil {
			return err
		}
		return packed.Drain(r)
	})
	return t
}

// kind returns the element type of the data member.
func (m *members) kind() (kind number.Kind) {
	m.open("data", func(h header, _ io.Reader) error {
		e, err := h.element()
		kind = e.kind
		return err
	})
	return kind
}
