package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
)

// Selection is matrixio.Table, which explains the fields.
type Selection struct {
	Columns, Ignore []string
	Target          string
	Vectors         []string
	OneHot          bool
	Categories      []string
	DropIncomplete  bool
	DropRows        []int
}

// isWhole reports whether every cell is to be read as a number.
func (s *Selection) isWhole() bool {
	return s.Columns == nil && s.Target == "" && !s.OneHot && !s.DropIncomplete &&
		len(s.Ignore)+len(s.Vectors)+len(s.Categories)+len(s.DropRows) == 0
}

// vectors returns the names of the columns that are read on their own.
func (s *Selection) vectors() []string {
	if s.Target == "" {
		return s.Vectors
	}
	return append(slices.Clip(s.Vectors), s.Target)
}

// choose returns the columns of the matrix among n with the given names, or none.
func (s *Selection) choose(names []string, n int) (chosen []int, err error) {
	if chosen, err = findColumns(names, n, s.Columns); err != nil {
		return nil, err
	}
	if s.Columns == nil {
		for j := range n {
			chosen = append(chosen, j)
		}
	}
	unwanted, err := findColumns(names, n, s.Ignore)
	if err != nil {
		return nil, err
	}
	if s.Target != "" {
		j, err := array.FindColumn(names, n, s.Target)
		if err != nil {
			return nil, err
		}
		unwanted = append(unwanted, j)
	}
	slices.Sort(unwanted)
	asked := len(chosen)
	chosen = slices.DeleteFunc(chosen, func(j int) bool {
		_, found := slices.BinarySearch(unwanted, j)
		return found
	})
	if asked > 0 && len(chosen) == 0 {
		return nil, errors.New("no column is left for the matrix")
	}
	return chosen, nil
}

var numberRange = regexp.MustCompile(`^(\d+)-(\d+)$`)

// findColumns is array.FindColumn for a list, in which 3-7 stands for five columns.
func findColumns(names []string, n int, list []string) (columns []int, err error) {
	seen := map[int]bool{}
	for _, item := range list {
		from, err := array.FindColumn(names, n, item)
		to := from
		if match := numberRange.FindStringSubmatch(item); err != nil && match != nil {
			from, _ = strconv.Atoi(match[1]) // an overflow is out of range too
			to, _ = strconv.Atoi(match[2])
			if from, to = from-1, to-1; from < 0 || to < from || to >= n {
				return nil, fmt.Errorf("there are no columns %s; a range must rise, from 1 to at most %d", item, n)
			}
		} else if err != nil {
			return nil, err
		}
		for j := from; j <= to; j++ {
			if seen[j] {
				return nil, fmt.Errorf("the column %s is listed twice", quoted(names, j))
			}
			seen[j], columns = true, append(columns, j)
		}
	}
	return columns, nil
}

// reference returns what selects column j: its name if that does, else its number.
func reference(names []string, j int) string {
	if j < len(names) && names[j] != "" {
		if _, err := array.FindColumn(names, len(names), names[j]); err == nil {
			return names[j]
		}
	}
	return strconv.Itoa(j + 1)
}

// quoted names column j in a message.
func quoted(names []string, j int) string {
	if j < len(names) && names[j] != "" {
		return strconv.Quote(names[j])
	}
	return strconv.Itoa(j + 1)
}

// ColumnError is matrixio.ColumnError.
type ColumnError struct {
	Column               string
	Missing, Text, Mixed bool
	err                  error
}

func (e *ColumnError) Error() string { return e.err.Error() }
