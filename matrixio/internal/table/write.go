package table

import (
	"bufio"
	"bytes"
	"math"
	"regexp"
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
			if string(line) == "-0" || i == 0 && !hasHeader && string(line) == "0" {
				line = append(line, ".0"...) // -0,5 could be one number, and 0,1,2 pandas' header
			}
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
}

// plainName matches the names that need no quotes, unless they spell a value.
var plainName = regexp.MustCompile(`^\pL[\pL\d_.]*$`)

// appendName appends a cell that spreadsheets, and Read, take as text.
func appendName(line []byte, name string) []byte {
	if raw := []byte(name); needsApostrophe(raw) {
		name = "'" + name
	} else if plainName.Match(raw) && !isNumber(raw) && !isMissing(raw) {
		return append(line, name...)
	}
	return append(line, `"`+strings.ReplaceAll(name, `"`, `""`)+`"`...)
}

// needsApostrophe reports whether quotes would not keep a name text: it starts
// like a formula, declares a separator, or is a number with a comma, which is in
// quotes anyway.
func needsApostrophe(name []byte) bool {
	start := bytes.TrimLeft(name, " ")
	return len(start) > 0 && strings.IndexByte(formulaStarts, start[0]) >= 0 ||
		declared.Match(name) || bytes.ContainsRune(name, ',') && isNumber(name)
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
