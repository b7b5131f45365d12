// Package packed reads runs of binary numbers, in either byte order on any machine.
package packed

import (
	"errors"
	"fmt"
	"io"
	"math"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// Class is the kind of a number, whatever its size.
type Class byte

// The classes have NumPy's letters.
const (
	Bool     Class = 'b'
	Signed   Class = 'i'
	Unsigned Class = 'u'
	Float    Class = 'f'
)

// Type is how one real number is stored. The size is 1, 2, 4 or 8 bytes, and at
// least 2 for a Float.
type Type struct {
	Class     Class
	Size      int
	BigEndian bool
}

// chunk is how many numbers are decoded at a time. It is even, so that the parts
// of a complex number stay together.
const chunk = 8 << 10

// Each reads count numbers and hands them to visit in runs, with the position of
// each run. Integers beyond 2⁵³ are rounded.
func Each(r io.Reader, t Type, count int64, visit func(at int, run []float64) error) error {
	run := make([]float64, min(count, chunk))
	raw := make([]byte, len(run)*t.Size)
	for done := int64(0); done < count; done += int64(len(run)) {
		run = run[:min(count-done, chunk)]
		n, err := io.ReadFull(r, raw[:len(run)*t.Size])
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return CutOff(done*int64(t.Size)+int64(n), count*int64(t.Size))
		} else if err != nil {
			return err
		}
		t.decode(run, raw)
		if err := visit(int(done), run); err != nil {
			return err
		}
	}
	return nil
}

// CutOff is the error for data that ends early.
func CutOff(have, want int64) error {
	return fmt.Errorf("the data is cut off after %d of %d bytes", have, want)
}

// Values reads count values of parts numbers each: 1, or 2 for a real and an
// imaginary part.
func Values[T number.Scalar](b *budget.Budget, r io.Reader, t Type, count int64, parts int) ([]T, error) {
	if err := b.Expect(count, number.Size[T]()); err != nil {
		return nil, err
	}
	var values []T
	err := Each(r, t, count*int64(parts), func(_ int, run []float64) (err error) {
		if values, err = budget.Grow(b, values, len(run)/parts, count); err != nil {
			return err
		}
		if parts == 1 {
			for _, re := range run {
				values = append(values, number.Make[T](re, 0))
			}
			return nil
		}
		for k := 0; k < len(run); k += 2 {
			values = append(values, number.Make[T](run[k], run[k+1]))
		}
		return nil
	})
	return values, err
}

// Indices reads count whole numbers, each of which must fit an I.
func Indices[I int | int32](b *budget.Budget, r io.Reader, t Type, count int64) ([]I, error) {
	if err := b.Expect(count, int(unsafe.Sizeof(I(0)))); err != nil {
		return nil, err
	}
	var indices []I
	err := Each(r, t, count, func(at int, run []float64) (err error) {
		if indices, err = budget.Grow(b, indices, len(run), count); err != nil {
			return err
		}
		for k, v := range run {
			if math.Abs(v) > 1<<53 || float64(I(int64(v))) != v {
				return fmt.Errorf("index %d is %v, which is out of range", at+k+1, v)
			}
			indices = append(indices, I(v))
		}
		return nil
	})
	return indices, err
}

// Drain reads r to its end, which is where a decompressor verifies its checksum.
func Drain(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return err
}
