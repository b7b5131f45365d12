package array

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// FindColumn returns the index of one of n columns, whose names may be nil. The
// column is a name, the same in another case, a number from 1, or "last".
func FindColumn(names []string, n int, column string) (int, error) {
	for _, match := range []func(string) bool{
		func(name string) bool { return name == column },
		func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(column)) },
	} {
		if j := slices.IndexFunc(names, match); j >= 0 {
			if slices.ContainsFunc(names[j+1:], match) {
				return 0, fmt.Errorf("several columns are named %q; give a number from 1 to %d", column, n)
			}
			return j, nil
		}
	}
	if column == "last" && n > 0 {
		return n - 1, nil
	}
	if j, err := strconv.Atoi(column); err == nil && 1 <= j && j <= n {
		return j - 1, nil
	}
	if names == nil {
		return 0, fmt.Errorf("there is no column %q; the columns have no names, so give a number from 1 to %d, or last", column, n)
	}
	return 0, fmt.Errorf("there is no column %q; give a number from 1 to %d, last, or one of %s", column, n, ShortList(names))
}

// ShortList joins the first items, and counts the rest.
func ShortList(items []string) string {
	const most = 20
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
