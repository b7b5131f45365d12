package npy

import (
	"errors"
	"fmt"
	"io"
	"os"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mmap"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// Map views the matrix in f, a file of size bytes, without touching its values,
// and returns the mapping behind the view. The matrix is nil if the array
// has to go through Read: because it is a vector, because its bytes are not those
// of a matrix in memory, or because the system cannot map the file. One in Fortran
// order counts as such a matrix only if columnMajor is set.
func Map(f *os.File, size int64, columnMajor bool) (a array.Matrix, mapping *mmap.Mapping, err error) {
	h, err := readHeader(io.NewSectionReader(f, 0, size))
	if err != nil {
		return nil, nil, err
	}
	e, err := h.element()
	if err != nil {
		return nil, nil, err
	}
	rows, cols, err := h.dims()
	if err != nil {
		return nil, nil, err
	}
	bytes := h.count * int64(e.parts*e.part.Size)
	if have := size - h.length; have < bytes {
		return nil, nil, fmt.Errorf("the %d×%d array at byte %d: %w", rows, cols, h.length, packed.CutOff(have, bytes))
	}
	native := e.part.Class == packed.Float && e.part.Size >= 4 && e.part.BigEndian == cpu.IsBigEndian
	if !native || h.fortran && !columnMajor || len(h.shape) == 1 || h.count == 0 || h.length%int64(e.part.Size) != 0 {
		return nil, nil, nil
	}
	mapping, err = mmap.Map(f, h.length+bytes)
	if err != nil {
		return nil, nil, nil // some file systems cannot map, but all can read
	}
	data := mapping.Data[h.length:]
	switch e.kind {
	case number.Float32:
		a, err = view[float32](rows, cols, h.fortran, data)
	case number.Float64:
		a, err = view[float64](rows, cols, h.fortran, data)
	case number.Complex64:
		a, err = view[complex64](rows, cols, h.fortran, data)
	default:
		a, err = view[complex128](rows, cols, h.fortran, data)
	}
	if err != nil {
		return nil, nil, errors.Join(err, mapping.Close())
	}
	return a, mapping, nil
}

func view[T number.Scalar](rows, cols int, fortran bool, data []byte) (array.Matrix, error) {
	values := unsafe.Slice((*T)(unsafe.Pointer(&data[0])), rows*cols)
	if fortran {
		return array.ColumnMajor(rows, cols, values)
	}
	return array.RowMajor(rows, cols, values)
}
