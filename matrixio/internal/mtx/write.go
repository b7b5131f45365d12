package mtx

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// panelValues bounds the buffer in which rows are turned into columns.
const panelValues = 4 << 20

// Write writes a sparse matrix in the coordinate layout and a dense one as an array.
func Write[T number.Scalar](w *bufio.Writer, a matrix.Matrix[T]) error {
	field := "real"
	if number.IsComplex[T]() {
		field = "complex"
	}
	if array.IsSparse(a) {
		return writeCoordinate(w, a, field)
	}
	return writeArray(w, a, field)
}

func writeCoordinate[T number.Scalar](w *bufio.Writer, a matrix.Matrix[T], field string) error {
	m, n := a.Dims()
	entries, err := array.Entries(a)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n", field, m, n, entries); err != nil {
		return err
	}
	var line []byte
	return array.EachRow(a, func(i int, cols []int32, values []T) error {
		for k, j := range cols {
			line = append(strconv.AppendInt(line[:0], int64(i)+1, 10), ' ')
			line = append(strconv.AppendInt(line, int64(j)+1, 10), ' ')
			line = appendValue(line, values[k])
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
		return nil
	})
}

// writeArray passes over the rows once for each panel of columns, since the
// format lists columns and the matrix may not fit in memory.
func writeArray[T number.Scalar](w *bufio.Writer, a matrix.Matrix[T], field string) error {
	m, n := a.Dims()
	if _, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array %s general\n%d %d\n", field, m, n); err != nil || m == 0 {
		return err
	}
	width := min(n, max(1, panelValues/m))
	panel := make([]T, m*width)
	var line []byte
	for left := 0; left < n; left += width {
		width = min(width, n-left)
		err := array.EachFullRow(a, func(i int, row []T) error {
			for j, v := range row[left : left+width] {
				panel[j*m+i] = v
			}
			return nil
		})
		if err != nil {
			return err
		}
		for _, v := range panel[:m*width] {
			line = appendValue(line[:0], v)
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
	}
	return nil
}

func appendValue[T number.Scalar](line []byte, v T) []byte {
	re, im := number.Parts(v)
	line = text.AppendFloat(line, re)
	if number.IsComplex[T]() {
		line = text.AppendFloat(append(line, ' '), im)
	}
	return append(line, '\n')
}
