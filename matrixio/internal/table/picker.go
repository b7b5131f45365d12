package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// maxCategories is the most distinct texts in a column that is recoded. One with
// more is an identifier or a remark, and a coefficient for each would fit nothing.
const maxCategories = 1000

// picker applies a Selection to the rows.
type picker struct {
	*Selection
	columns  []column // those of the matrix, then the vectors
	features int      // the number of the first kind
	row      []cell   // one for each column of the table
	dropped  []int
}

// column is one that is read.
type column struct {
	index      int // among the table's columns
	undecided  bool
	missing    int
	categories *categories // nil for numbers
}

// categories numbers the texts of a column in the order in which they come.
type categories struct {
	names []string
	codes map[string]int // by spelling, of which a name may have several
}

func newPicker(b *budget.Budget, s *Selection, l *layout, rows []profile) (*picker, error) {
	n := l.end - l.first
	if err := b.Take(int64(n), 2*int(unsafe.Sizeof(column{})+unsafe.Sizeof(cell{}))); err != nil {
		return nil, err
	}
	chosen, err := s.choose(l.names, n)
	if err != nil {
		return nil, err
	}
	named, err := findColumns(l.names, n, s.Categories)
	if err != nil {
		return nil, err
	}
	p := &picker{Selection: s, features: len(chosen), row: make([]cell, n)}
	tallies := census(rows, l.separator, l.end)[l.first:]
	for _, j := range chosen {
		c := column{index: j, undecided: s.OneHot && tallies[j] == tally{}}
		if s.OneHot && tallies[j].isText() {
			c.categories = new(categories)
		}
		p.columns = append(p.columns, c)
	}
	for _, j := range named {
		k := slices.Index(chosen, j)
		if k < 0 {
			return nil, fmt.Errorf("the column %s is to be recoded, but is not in the matrix", quoted(l.names, j))
		}
		p.columns[k] = column{index: j, categories: new(categories)}
	}
	for _, name := range s.vectors() {
		j, err := array.FindColumn(l.names, n, name)
		if err != nil {
			return nil, err
		}
		p.columns = append(p.columns, column{index: j})
	}
	return p, nil
}

// drops reports whether the row is to be left out, and if so records it.
func (p *picker) drops(row int) bool {
	_, drop := slices.BinarySearch(p.DropRows, row)
	for k := 0; p.DropIncomplete && k < len(p.columns); k++ {
		if c := &p.columns[k]; p.row[c.index].isAbsent(c.categories != nil || c.undecided) {
			c.missing++
			drop = true
		}
	}
	if drop {
		p.dropped = append(p.dropped, row)
	}
	return drop
}

// decide settles a column that is empty in the sample by its first value.
func (c *column) decide(first cell) {
	if c.undecided = false; !isNumber(first.text) && !amount.Match(first.text) {
		c.categories = new(categories)
	}
}

var errIdentifier = errors.New("the column has more than " + strconv.Itoa(maxCategories) +
	" distinct texts, so it is more likely an identifier than a category")

// code returns the number of the cell's category.
func (cs *categories) code(b *budget.Budget, c cell) (int, error) {
	if c.isAbsent(true) {
		return 0, missingValue(c)
	}
	if code, ok := cs.codes[string(c.text)]; ok {
		return code, nil
	}
	const overhead = 64 // of an entry in the map
	if err := b.Take(int64(len(c.text))+overhead, 2); err != nil {
		return 0, err
	}
	name := text.Name(text.Plain(c.unquoted()))
	code := slices.Index(cs.names, name)
	if code < 0 {
		if code = len(cs.names); code == maxCategories {
			return 0, &ColumnError{err: errIdentifier}
		}
		cs.names = append(cs.names, name)
	}
	if cs.codes == nil {
		cs.codes = map[string]int{}
	}
	cs.codes[string(c.text)] = code
	return code, nil
}

// noRows is the error for a table whose rows were all dropped.
func (p *picker) noRows(names []string) error {
	worst := slices.MaxFunc(p.columns, func(a, b column) int { return a.missing - b.missing })
	return &ColumnError{Column: reference(names, worst.index), err: fmt.Errorf("none of the %d rows is complete; %s", len(p.dropped), p.gaps(names))}
}

// gaps says which columns lack values, the worst first.
func (p *picker) gaps(names []string) string {
	columns := slices.DeleteFunc(slices.Clone(p.columns), func(c column) bool { return c.missing == 0 })
	slices.SortStableFunc(columns, func(a, b column) int { return b.missing - a.missing })
	var items []string
	for _, c := range slices.CompactFunc(columns, func(a, b column) bool { return a.index == b.index }) {
		items = append(items, fmt.Sprintf("%s (%d)", quoted(names, c.index), c.missing))
	}
	if items == nil {
		return "the values are missing in another file"
	}
	return "values are missing in " + columnList(items)
}

// notes says what the selection changed in a table that keeps so many rows.
func (p *picker) notes(names []string, rows int) (notes []string) {
	used := make([]bool, len(p.row))
	var unused, recoded []string
	for _, c := range p.columns {
		if used[c.index] = true; c.categories != nil {
			recoded = append(recoded, fmt.Sprintf("%s (%d)", quoted(names, c.index), len(c.categories.names)))
		}
	}
	for j := range used {
		if !used[j] {
			unused = append(unused, quoted(names, j))
		}
	}
	if unused != nil && p.features > 0 {
		notes = append(notes, "left out "+columnList(unused))
	}
	if recoded != nil {
		notes = append(notes, "recoded "+columnList(recoded)+" as a column of 0 and 1 for each value")
	}
	if p.dropped != nil {
		notes = append(notes, fmt.Sprintf("dropped %d of %d rows: %s", len(p.dropped), rows+len(p.dropped), p.gaps(names)))
	}
	return notes
}

// columnList names a few columns, and counts the rest.
func columnList(items []string) string {
	const most = 5
	switch {
	case len(items) == 1:
		return "column " + items[0]
	case len(items) > most:
		return fmt.Sprintf("%d columns: %s, …", len(items), strings.Join(items[:most], ", "))
	}
	return "columns " + strings.Join(items, ", ")
}
