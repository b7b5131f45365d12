// Package table reads tables as people and spreadsheets save them, and writes CSV.
//
// The layout comes from a sample of the first lines: the separator, the titles,
// header and units above the data, and a column of row labels. After that every
// row must fit the layout. Nothing is filled in, and only a [Selection] drops or
// recodes.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// Read returns the table in r as a matrix in double precision, complex if any cell
// is. A cell may be ±inf only if infinite is set.
func Read(b *budget.Budget, r io.Reader, s Selection, infinite bool) (a array.Array, err error) {
	source := records{lines: text.NewLines(r)}
	sample := source.sample()
	if source.err != nil || len(sample) == 0 {
		return a, cmp.Or[error](source.err, errNoNumbers)
	}
	t := collector{b: b, infinite: infinite}
	if t.layout, t.sample, err = findLayout(sample, s.OneHot || s.Categories != nil); err != nil {
		return a, err
	}
	if !s.isWhole() {
		if t.picker, err = newPicker(b, &s, &t.layout, t.sample); err != nil {
			return a, err
		}
		if t.names == nil && slices.ContainsFunc(t.sample, func(p profile) bool { return p.words > 0 }) {
			t.notes = append(t.notes, fmt.Sprintf("found no header, and took line %d for the first row", t.sample[0].line))
		}
	}
	t.settleMark()
	if err := t.addRows(&source); err != nil {
		return a, err
	}
	return t.finish()
}

// collector gathers the values of a table.
type collector struct {
	layout
	notation
	b        *budget.Budget
	infinite bool
	sample   []profile // the first rows of data
	picker   *picker   // nil to read every cell
	rows     int64
	re, im   budget.Pile[float64] // im stops at the last complex cell

	doubtLine, doubtColumn int // where notation.doubt stands
}

// numeric reports, for each column, whether it is read as numbers.
func (t *collector) numeric() []bool {
	numeric := slices.Repeat([]bool{t.picker == nil}, t.end-t.first)
	if t.picker != nil {
		for _, c := range t.picker.columns {
			numeric[c.index] = numeric[c.index] || c.categories == nil
		}
	}
	return numeric
}

// settleMark looks ahead for a number that shows the decimal mark.
func (t *collector) settleMark() {
	numeric := t.numeric()
	for _, p := range t.sample {
		row := split(p.text, t.separator)
		row.skip(t.first)
		for _, counts := range numeric[:max(0, min(len(numeric), p.width-t.first))] {
			c, _ := row.next()
			s := text.Plain(c.text)
			if mark, certain := decimalMark(s); counts && certain && isNumber(s) {
				t.mark = mark
				return
			}
		}
	}
}

// addRows adds the sample and then the rest.
func (t *collector) addRows(source *records) error {
	for k, row := range t.sample {
		if err := t.addRow(row.record); err != nil {
			if k == 0 && t.names == nil && row.words > 0 && len(t.sample) > 1 && t.sample[1].words == 0 {
				err = fmt.Errorf("%w (if the line is a header, put its names in quotes)", err)
			}
			return err
		}
	}
	startsWithText := t.first == 0 && t.end > 1 && census(t.sample, t.separator, 1)[0].isText()
	for {
		rec, ok := source.next()
		// A text such as #ff0000 must not take its row with it.
		for _, comment := range source.takeDoubtful() {
			if startsWithText && comment.line > t.headerLine && profileOf(comment, t.separator).cells == t.sample[0].cells {
				return fmt.Errorf("line %d is ambiguous: it starts like a comment but has the cells of a row; "+
					"put its first cell in quotes, or a space after the %c", comment.line, comment.text[0])
			}
		}
		if !ok {
			return source.err
		}
		if err := t.addRow(rec); err != nil {
			return err
		}
	}
}

func (t *collector) addRow(rec record) error {
	row := split(rec.text, t.separator)
	j := 0
	for c, ok := row.next(); ok; c, ok = row.next() {
		switch {
		case j >= t.first && j < t.end && t.picker != nil:
			t.picker.row[j-t.first] = c
		case j >= t.first && j < t.end:
			if v, ok := t.usual(c.text); ok {
				if err := t.re.Add(t.b, v); err != nil {
					return t.errorAt(rec.line, j, err)
				}
			} else if err := t.addNumber(rec.line, j, c); err != nil {
				return err
			}
		case len(c.text) > 0 && (j < t.margin || j >= t.end):
			return t.errorAt(rec.line, j, fmt.Errorf("%s stands outside the columns %d to %d of the rows above", text.Quote(c.text), t.margin+1, t.end))
		}
		j++
	}
	if j < t.end {
		return t.errorAt(rec.line, j, fmt.Errorf("the row is cut off after %d of %d cells", j, t.end))
	}
	if t.picker != nil {
		return t.addPicked(rec.line)
	}
	t.rows++
	return nil
}

// addPicked adds the row that the picker holds.
func (t *collector) addPicked(line int) error {
	p := t.picker
	if p.drops(int(t.rows) + len(p.dropped)) {
		return t.b.Take(2, 8) // its place in the list
	}
	for k := range p.columns {
		column := &p.columns[k]
		c, j := p.row[column.index], t.first+column.index
		if column.undecided {
			column.decide(c)
		}
		if column.categories == nil {
			err := t.addNumber(line, j, c)
			if e, ok := errors.AsType[*ColumnError](err); ok && k >= p.features && !e.Missing {
				// No other selection would help.
				err = t.errorAt(line, j, fmt.Errorf("%w, and a column that serves as a vector can hold only numbers", text.NotNumber(c.text)))
			}
			if err != nil {
				return err
			}
			continue
		}
		code, err := column.categories.code(t.b, c)
		if err == nil {
			err = t.re.Add(t.b, float64(code))
		}
		if err != nil {
			return t.errorAt(line, j, err)
		}
	}
	t.rows++
	return nil
}

// addNumber adds cell j of a line.
func (t *collector) addNumber(line, j int, c cell) error {
	v, isComplex, err := t.value(c.text)
	if err != nil {
		sign := text.Infinity(c.text)
		if sign == 0 || !t.infinite {
			return t.errorAt(line, j, t.explain(j, c, err))
		}
		v, err = complex(math.Inf(sign), 0), nil
	}
	if t.doubt != nil && t.doubtLine == 0 {
		t.doubtLine, t.doubtColumn = line, j
	}
	for err == nil && isComplex && t.im.Len() <= t.re.Len() {
		im := 0.0
		if t.im.Len() == t.re.Len() {
			im = imag(v)
		}
		err = t.im.Add(t.b, im)
	}
	if err == nil {
		err = t.re.Add(t.b, real(v))
	}
	if err != nil {
		return t.errorAt(line, j, err)
	}
	return nil
}

// explain adds to err, which says why cell j is no number, what kind of fault that is.
func (t *collector) explain(j int, c cell, err error) error {
	tallies := census(t.sample, t.separator, t.end)
	switch {
	case c.isAbsent(tallies[j].isText()):
		return missingValue(c)
	case isNumber(c.text) || text.IsNotFinite(c.text):
		return err
	case amount.Match(c.text):
		return &ColumnError{err: fmt.Errorf("%w; save the column as plain numbers, like -1234.5", err)}
	case !tallies[j].isText() && tallies[j].numbers > 0:
		return &ColumnError{Mixed: true, err: fmt.Errorf("%w, unlike most of its column; mend it or delete its row", err)}
	}
	var texts []string
	for k, numeric := range t.numeric() {
		if numeric && (t.first+k == j || tallies[t.first+k].isText()) {
			texts = append(texts, quoted(t.names, k))
		}
	}
	return &ColumnError{Text: true, err: fmt.Errorf("%w; there is text in %s", err, columnList(texts))}
}

func missingValue(c cell) error {
	if len(c.text) == 0 {
		return &ColumnError{Missing: true, err: errEmptyCell}
	}
	if text.IsNotFinite(c.text) {
		return &ColumnError{Missing: true, err: text.NotNumber(c.text)}
	}
	return &ColumnError{Missing: true, err: fmt.Errorf("%s stands for a missing value; fill it in or drop its row", text.Quote(c.text))}
}

// errorAt gives err the place of cell j.
func (t *collector) errorAt(line, j int, err error) error {
	k := j - t.first
	if e, ok := errors.AsType[*ColumnError](err); ok {
		e.Column = reference(t.names, k)
	}
	if 0 <= k && k < len(t.names) && t.names[k] != "" {
		return fmt.Errorf("line %d, column %d (%s): %w", line, j+1, text.Quote([]byte(t.names[k])), err)
	}
	return fmt.Errorf("line %d, column %d: %w", line, j+1, err)
}

func (t *collector) finish() (a array.Array, err error) {
	if err := t.unsettled(); err != nil {
		return a, t.errorAt(t.doubtLine, t.doubtColumn, err)
	}
	if t.rows == 0 {
		return a, t.picker.noRows(t.names)
	}
	if err := array.CheckShape(t.rows, int64(t.end-t.first)); err != nil {
		return a, err
	}
	re, err := t.re.Drain(t.b)
	if err != nil {
		return a, err
	}
	if t.im.Len() == 0 {
		return assemble(t, re)
	}
	im, err := t.im.Drain(t.b)
	if err != nil {
		return a, err
	}
	values, err := budget.Make[complex128](t.b, int64(len(re)))
	if err != nil {
		return a, err
	}
	for k := range values {
		if values[k] = complex(re[k], 0); k < len(im) {
			values[k] = complex(re[k], im[k])
		}
	}
	budget.Free(t.b, re)
	budget.Free(t.b, im)
	return assemble(t, values)
}
