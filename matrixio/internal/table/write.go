package table

import (
	"bufio"
	"math"
	"strconv"
	"strings"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// formulaStarts are the characters that make a spreadsheet evaluate a cell.
const formulaStarts = "=+-@\t\r"

// Write writes a as CSV, zeros included. Either list of names may be nil. Row
// names go in a first column with an empty heading, which Read leaves out.
func Write[T number.Scalar](w *bufio.Writer, a matrix.Matrix[T], rowNames, columnNames []string) error {
	_, n := a.Dims()
	var line []byte
	hasHeader := rowNames != nil || columnNames != nil
	if hasHeader {
		for j := range n {
			if j > 0 || rowNames != nil {
				line = append(line, ',')
			}
			name := "column " + strconv.Itoa(j+1)
			if columnNames != nil && strings.TrimSpace(columnNames[j]) != "" {
				name = columnNames[j]
			}
			line = appendName(line, name)
		}
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return array.EachFullRow(a, func(i int, row []T) error {
		line = line[:0]
		if rowNames != nil {
			line = append(appendName(line, rowNames[i]), ',')
		}
		for j, v := range row {
			if j > 0 {
				line = append(line, ',')
			}
			line = appendValue(line, v)
			if i == 0 && !hasHeader && string(line) == "0" {
				line = append(line, ".0"...) // a first row 0,1,2 could be pandas' header
			}
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
}

// appendName appends a cell that spreadsheets, and Read, take as text.
func appendName(line []byte, name string) []byte {
	if name != "" && strings.IndexByte(formulaStarts, name[0]) >= 0 {
		name = "'" + name
	}
	if !strings.ContainsAny(name, "\",;|#%\t\r\n ") && !isNumber([]byte(name)) && !isMissing([]byte(name)) {
		return append(line, name...)
	}
	return append(line, `"`+strings.ReplaceAll(name, `"`, `""`)+`"`...)
}

// appendValue writes a complex number as Python does, 1+2j.
func appendValue[T number.Scalar](line []byte, v T) []byte {
	re, im := number.Parts(v)
	line = text.AppendFloat(line, re)
	if !number.IsComplex[T]() {
		return line
	}
	if math.IsNaN(im) || !math.Signbit(im) && !math.IsInf(im, 0) {
		line = append(line, '+')
	}
	return append(text.AppendFloat(line, im), 'j')
}
