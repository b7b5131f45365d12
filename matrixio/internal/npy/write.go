package npy

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
)

// Write writes a as a little-endian array in C order, zeros included. A vector,
// which is a matrix of one column, gets one dimension.
func Write[T number.Scalar](w *bufio.Writer, a matrix.Matrix[T], vector bool) error {
	m, n := a.Dims()
	shape := fmt.Sprintf("(%d, %d)", m, n)
	if vector {
		shape = fmt.Sprintf("(%d,)", m)
	}
	kind := 'f'
	if number.IsComplex[T]() {
		kind = 'c'
	}
	dict := fmt.Sprintf("{'descr': '<%c%d', 'fortran_order': False, 'shape': %s, }", kind, number.Size[T](), shape)
	const before, alignment = len(Magic) + 4, 64
	dict += strings.Repeat(" ", -(before+len(dict)+1)&(alignment-1)) + "\n"
	raw := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(dict)))
	if _, err := w.Write(append(raw, dict...)); err != nil {
		return err
	}
	return array.EachFullRow(a, func(_ int, row []T) error {
		raw = raw[:0]
		if number.IsSingle[T]() {
			for _, v := range number.View[float32](row) {
				raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(v))
			}
		} else {
			for _, v := range number.View[float64](row) {
				raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
			}
		}
		_, err := w.Write(raw)
		return err
	})
}
