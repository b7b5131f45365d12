package table

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

const errNoNumbers = array.NotNumeric("it holds no rows of numbers")

// maxNames is the most columns that a header may name.
const maxNames = 1 << 20

// layout says where the numbers of a table are. Cells count from 0.
type layout struct {
	separator byte
	margin    int      // cells that are empty in every row
	first     int      // the first number: after the margin, and after a row's label
	end       int      // after the last number
	names     []string // of the cells from first to end, or nil

	headerLine int // 0 if nothing stands above the data
	notes      []string
}

// findLayout returns the layout of a table, and the records of the sample that are
// data. They must hold numbers unless anyText is set.
func findLayout(sample []record, anyText bool) (l layout, rows []profile, err error) {
	if l.separator, sample, err = findSeparator(sample, anyText); err != nil {
		return l, nil, err
	}
	all := profilesOf(sample, l.separator)
	start := firstDataRow(all, l.separator)
	if anyText && usualWidth(all) == 0 && len(all) > 1 && all[0].cells > 1 {
		start = 1
	}
	if start == len(all) {
		return l, nil, errNoNumbers
	}
	if numbered, err := l.isNumberedHeader(all[start:]); err != nil {
		return l, nil, err
	} else if numbered {
		start++
	}
	header, units, start := findUnits(all, start, l.separator)
	if units >= 0 {
		l.notes = []string{fmt.Sprintf("skipped line %d, %s, as a row of units", all[units].line, text.Quote(all[units].text))}
	}
	rows = all[start:]
	l.margin, l.end = rows[0].margin, rows[0].width
	for _, row := range rows {
		l.margin = min(l.margin, row.margin)
		l.end = max(l.end, min(row.width, rows[0].cells)) // the first row may end in empty cells
	}
	l.first = l.margin
	if header >= 0 {
		l.headerLine = all[header].line
		err = l.useHeader(all[header], rows)
	}
	if l.names == nil && err == nil {
		l.useComment(rows[0].comment)
	}
	return l, rows, err
}

// isNumberedHeader reports whether the first row is 0, 1, 2 and so on as pandas
// heads unnamed columns, after an empty cell if it also writes its index.
func (l *layout) isNumberedHeader(rows []profile) (bool, error) {
	top := rows[0]
	if len(rows) < 2 || top.margin > 1 || top.cells != rows[1].cells {
		return false, nil
	}
	header, below := split(top.text, l.separator), split(rows[1].text, l.separator)
	header.skip(top.margin)
	below.skip(top.margin)
	allFractions := true
	for j := range top.cells - top.margin {
		name, _ := header.next()
		value, _ := below.next()
		if string(name.text) != strconv.Itoa(j) {
			return false, nil
		}
		allFractions = allFractions && !isWhole(value.text)
	}
	if top.margin == 0 && top.cells >= 3 && allFractions && top.line == 1 {
		return false, fmt.Errorf("line %d: %s is ambiguous: it may be a header of column numbers or the first row; "+
			"delete it if it is a header, or else write its 0 as 0.0", top.line, text.Quote(top.text))
	}
	return top.margin > rows[1].margin, nil
}

// useHeader takes the names from the last line above the data, unless that is only
// a title.
func (l *layout) useHeader(header profile, rows []profile) error {
	delimited, several := l.separator != spaces, header.width-header.margin > 1
	if header.cells > maxNames {
		return fmt.Errorf("line %d: the header has more than %d names, which is the limit", header.line, maxNames)
	}
	labels := l.firstColumn(rows)
	switch {
	case header.cells == l.end-1 && header.margin == 0 && l.margin == 0 && labels >= counting:
		// R and pandas' printed tables leave out the heading of the row labels.
		if labels == named || delimited && several || text.IsSpace(header.text[0]) {
			l.first, l.names = 1, l.namesIn(header.text, 0, l.end-1)
		} else if !delimited {
			return fmt.Errorf("line %d is ambiguous: it may be a title, or a header without a name for a column of row numbers; "+
				"delete it, or name every column", header.line)
		}
		return nil
	case !delimited && header.width != l.end, !several && header.margin <= l.margin && l.end-l.margin > 1:
		return nil // a title
	case header.cells < l.end:
		return fmt.Errorf("line %d has %d cells, but the header on line %d has %d", rows[0].line, l.end, header.line, header.cells)
	}
	l.margin, l.end = min(l.margin, header.margin), max(l.end, header.width)
	l.first, l.names = l.margin, l.namesIn(header.text, l.margin, l.end)
	return l.dropIndex(header.line, labels)
}

// dropIndex leaves out a first column that has no name.
func (l *layout) dropIndex(headerLine int, labels columnKind) error {
	if len(l.names) < 2 || l.names[0] != "" && l.names[0] != "Unnamed: 0" {
		return nil
	}
	if labels == fractional {
		return fmt.Errorf("line %d, column %d: the column has no name, like an index, but holds fractions, like data; name it or delete it",
			headerLine, l.first+1)
	}
	l.first, l.names = l.first+1, l.names[1:]
	return nil
}

// useComment takes the names from a comment that has one for each column, which is
// how numpy.savetxt writes a header.
func (l *layout) useComment(comment []byte) {
	p := profileOf(record{text: comment}, l.separator)
	if l.first == 0 && p.words == l.end && p.width == l.end && l.end <= maxNames && (l.end > 1 || !bytes.ContainsRune(comment, ' ')) {
		l.names = l.namesIn(comment, 0, l.end)
	}
}

func (l *layout) namesIn(line []byte, from, to int) []string {
	row := split(line, l.separator)
	row.skip(from)
	names := make([]string, to-from)
	for j := range names {
		c, _ := row.next()
		names[j] = c.name()
	}
	return names
}

// columnKind says how much a column looks like labels for the rows.
type columnKind int

const (
	fractional columnKind = iota
	whole
	counting // 0, 1, 2 or 1, 2, 3
	named    // text, or numbers in quotes that the rest lack
)

func (l *layout) firstColumn(rows []profile) columnKind {
	kind, labelled := counting, true
	var origin int64
	for k, p := range rows {
		row := split(p.text, l.separator)
		row.skip(l.margin)
		c, _ := row.next()
		v, _ := text.Uint(c.text)
		if k == 0 {
			origin = min(v, 1)
		}
		numeric := isNumber(c.text)
		labelled = labelled && (!numeric || p.quotedLabel && p.hasBareNumbers())
		switch {
		case numeric && !isWhole(c.text) && !c.quoted:
			kind = fractional
		case !numeric || v != origin+int64(k):
			kind = min(kind, whole)
		}
	}
	if labelled {
		return named
	}
	return kind
}

func isWhole(s []byte) bool {
	_, err := strconv.ParseInt(string(s), 10, 64)
	return err == nil
}
