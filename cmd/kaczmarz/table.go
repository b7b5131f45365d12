package main

import (
	"encoding/csv"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// tableFlags say what to take from an A that is a table.
type tableFlags struct {
	columns, ignore, oneHot []string
	dropIncomplete          bool
}

// everyText is the value of a bare --one-hot, which the help shows as a switch.
const everyText = "true"

func (f *tableFlags) defineTableFlags(cmd *cobra.Command) {
	defineList(cmd, "--columns COLS", &f.columns, "read only these columns of a table: names, numbers or ranges, as in age,3,5-8")
	defineList(cmd, "--ignore COLS", &f.ignore, "leave these columns of a table out")
	defineList(cmd, "--one-hot bool", &f.oneHot, "recode a table's text columns, or with --one-hot=COLS those, as a column of 0 and 1 for each value")
	cmd.Flags().Lookup("one-hot").NoOptDefVal = everyText
	cmd.Flags().BoolVar(&f.dropIncomplete, "drop-incomplete", false, "drop the rows of a table that lack a value in a column that is used")
}

// defineList adds a flag that takes names between commas, and may be repeated.
func defineList(cmd *cobra.Command, spelling string, list *[]string, usage string) {
	define(cmd, spelling, list, func(text string) ([]string, error) {
		reader := csv.NewReader(strings.NewReader(text))
		reader.TrimLeadingSpace, reader.LazyQuotes = true, true
		names, err := reader.Read()
		if err != nil || slices.Contains(names, "") {
			return nil, errors.New(`it must be names or numbers with commas between them; a name with a comma goes in "quotes"`)
		}
		return append(*list, names...), nil
	}, usage)
}

// given returns one of the flags that were given, or "".
func (f *tableFlags) given() string {
	switch {
	case f.columns != nil:
		return "--columns"
	case f.ignore != nil:
		return "--ignore"
	case f.oneHot != nil:
		return "--one-hot"
	case f.dropIncomplete:
		return "--drop-incomplete"
	}
	return ""
}

// apply has a file read as the flags ask.
func (f *tableFlags) apply(t *matrixio.Table) {
	t.Columns, t.Ignore, t.DropIncomplete = f.columns, f.ignore, f.dropIncomplete
	for _, name := range f.oneHot {
		if name == everyText {
			t.OneHot = true
		} else if name != "false" {
			t.Categories = append(t.Categories, name)
		}
	}
}

// adviseOnTable adds to an error from reading A the flags that would help.
func adviseOnTable(err error) error {
	e, ok := errors.AsType[*matrixio.ColumnError](err)
	if !ok {
		return err
	}
	column := asListItem(e.Column)
	advice := "--ignore " + column + " leaves the column out, and --columns reads only those that it names."
	switch {
	case e.Missing:
		advice = "--drop-incomplete drops every such row; " + advice
	case e.Mixed:
		advice = "--one-hot=" + column + " recodes it if its values are categories; " + advice
	case e.Text:
		advice = "--one-hot recodes categories as columns of 0 and 1; " + advice
	}
	return withAdvice(err, advice)
}

var plainWord = regexp.MustCompile(`^[\pL\d_.-]+$`)

// asListItem returns what to type in a shell for a list of one name.
func asListItem(name string) string {
	if plainWord.MatchString(name) {
		return name
	}
	if strings.ContainsAny(name, `,"`) {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}

// dropped returns the rows that reading left out of an operand, which may be nil.
func (o *operand) dropped() []int {
	if o == nil || o.variable == nil {
		return nil
	}
	return o.variable.Dropped
}

// columnsBeside is columnsOf for an operand that has a row for each row of a, of
// which m were kept. It leaves out the rows that a dropped.
func columnsBeside[T matrix.Scalar](o, a *operand, m int) ([][]T, error) {
	own, all := o.dropped(), a.dropped()
	columns, err := columnsOf[T](o, m+len(all)-len(own))
	if err != nil || len(all) == len(own) {
		return columns, err
	}
	for k, column := range columns {
		kept := column[:0]
		for row := range m + len(all) {
			if _, gone := slices.BinarySearch(own, row); gone {
				continue
			}
			if _, gone := slices.BinarySearch(all, row); !gone {
				kept = append(kept, column[0])
			}
			column = column[1:]
		}
		columns[k] = kept
	}
	return columns, nil
}

// notesOf returns what reading changed in the operands' files. Any may be nil.
func notesOf(operands ...*operand) (notes []string) {
	var seen []*matrixio.File
	for k, o := range operands {
		if o == nil || o.file == nil || slices.Contains(seen, o.file) {
			continue
		}
		seen = append(seen, o.file)
		for _, note := range o.variable.Notes {
			if k > 0 {
				note = displayName(o.location) + ": " + note
			}
			notes = append(notes, note)
		}
	}
	return notes
}
