// Package table reads tables of numbers as people and spreadsheets save them, and
// writes CSV.
//
// The layout comes from a sample of the first lines: the separator, the titles and
// header above the data, and a column of row labels. After that every row must
// fit the layout; nothing is guessed, filled in or dropped.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// Read returns the table in r as a dense matrix in double precision, complex if
// any cell is.
func Read(b *budget.Budget, r io.Reader) (array.Array, error) {
	source := records{lines: text.NewLines(r)}
	sample := source.sample()
	if source.err != nil || len(sample) == 0 {
		return array.Array{}, cmp.Or[error](source.err, errNoNumbers)
	}
	l, rows, err := findLayout(sample)
	if err != nil {
		return array.Array{}, err
	}
	t := collector{layout: l, b: b}
	t.settleMark(rows)
	for k, row := range rows {
		if err := t.addRow(row.record); err != nil {
			if k == 0 && l.names == nil && row.words > 0 && len(rows) > 1 && rows[1].words == 0 {
				err = fmt.Errorf("%w (if the line is a header, put its names in quotes)", err)
			}
			return array.Array{}, err
		}
	}
	for rec, ok := source.next(); ok; rec, ok = source.next() {
		if err := t.addRow(rec); err != nil {
			return array.Array{}, err
		}
	}
	if source.err != nil {
		return array.Array{}, source.err
	}
	a, err := t.finish()
	return array.Array{Matrix: a, ColumnNames: l.names}, err
}

// collector gathers the values of a table.
type collector struct {
	layout
	notation
	b      *budget.Budget
	rows   int64
	re, im budget.Pile[float64] // im stops at the last complex cell

	doubtLine, doubtColumn int // where notation.doubt stands
}

// settleMark looks ahead for a number that shows the decimal mark.
func (t *collector) settleMark(rows []profile) {
	for _, p := range rows {
		row := split(p.text, t.separator)
		row.skip(t.first)
		for c, ok := row.next(); ok; c, ok = row.next() {
			s := text.Plain(c.text)
			if mark, certain := decimalMark(s); certain && isNumber(s) {
				t.mark = mark
				return
			}
		}
	}
}

func (t *collector) addRow(rec record) error {
	row := split(rec.text, t.separator)
	j := 0
	for c, ok := row.next(); ok; c, ok = row.next() {
		var err error
		switch {
		case j >= t.first && j < t.end:
			err = t.addValue(c.text)
		case len(c.text) > 0 && (j < t.margin || j >= t.end):
			err = fmt.Errorf("%s stands outside the columns %d to %d of the rows above", text.Quote(c.text), t.margin+1, t.end)
		}
		if err != nil {
			return t.errorAt(rec.line, j, err)
		}
		if t.doubt != nil && t.doubtLine == 0 {
			t.doubtLine, t.doubtColumn = rec.line, j
		}
		j++
	}
	if j < t.end {
		return t.errorAt(rec.line, j, fmt.Errorf("the row is cut off after %d of %d cells", j, t.end))
	}
	t.rows++
	return nil
}

func (t *collector) addValue(s []byte) error {
	v, isComplex, err := t.value(s)
	if err != nil {
		if !isNumber(s) && !text.IsNotFinite(s) && !errors.Is(err, errEmptyCell) {
			return fmt.Errorf("%w; recode it as one, or delete its row or column", err)
		}
		return err
	}
	for isComplex && t.im.Len() <= t.re.Len() {
		im := 0.0
		if t.im.Len() == t.re.Len() {
			im = imag(v)
		}
		if err := t.im.Add(t.b, im); err != nil {
			return err
		}
	}
	return t.re.Add(t.b, real(v))
}

func (t *collector) errorAt(line, j int, err error) error {
	if k := j - t.first; 0 <= k && k < len(t.names) && t.names[k] != "" {
		return fmt.Errorf("line %d, column %d (%s): %w", line, j+1, text.Quote([]byte(t.names[k])), err)
	}
	return fmt.Errorf("line %d, column %d: %w", line, j+1, err)
}

func (t *collector) finish() (array.Matrix, error) {
	if err := t.unsettled(); err != nil {
		return nil, t.errorAt(t.doubtLine, t.doubtColumn, err)
	}
	cols := t.end - t.first
	if err := array.CheckShape(t.rows, int64(cols)); err != nil {
		return nil, err
	}
	re, err := t.re.Drain(t.b)
	if err != nil {
		return nil, err
	}
	if t.im.Len() == 0 {
		return array.RowMajor(int(t.rows), cols, re)
	}
	im, err := t.im.Drain(t.b)
	if err != nil {
		return nil, err
	}
	values, err := budget.Make[complex128](t.b, int64(len(re)))
	if err != nil {
		return nil, err
	}
	for k := range values {
		if values[k] = complex(re[k], 0); k < len(im) {
			values[k] = complex(re[k], im[k])
		}
	}
	budget.Free(t.b, re)
	budget.Free(t.b, im)
	return array.RowMajor(int(t.rows), cols, values)
}
