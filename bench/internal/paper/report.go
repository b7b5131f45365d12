package paper

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// Report is the outcome of a rerun.
type Report struct {
	Machine report.Machine `json:"machine"`
	Seeds   int            `json:"seeds"`
	Rows    []Row          `json:"rows"`
	Missing []string       `json:"missing,omitzero"` // what was not run, and why
}

// Markdown returns the machine, the tables, what was left out, and the rows that
// stray from NumPy's.
func (r *Report) Markdown() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s- Seeds for each mean: %d\n", r.Machine, r.Seeds)
	for _, rows := range groups(r.Rows, func(row Row) string { return row.Table }) {
		fmt.Fprintf(&b, "\n### %s\n\n%s", rows[0].Table, markdownTable(rows))
	}
	b.WriteString(report.List("Not run", r.Missing))

	var compared int
	var strays []string
	for _, row := range r.Rows {
		if row.compared() {
			compared++
		}
		if row.strays() {
			strays = append(strays, fmt.Sprintf("%s, %s, %s: %s steps against %s", row.Table, row.Matrix, row.Method, steps(row.Steps), steps(row.NumPy)))
		}
	}
	if compared > 0 {
		fmt.Fprintf(&b, "\n%d of %d means are within 15%% of NumPy's (25%% under 200 steps).\n", compared-len(strays), compared)
	}
	return b.String() + report.List("Outside", strays)
}

// quantities are the lines that a matrix has in a table, less those that are empty.
var quantities = []struct {
	label string
	cell  func(Row) string
}{
	{"steps", func(r Row) string { return steps(r.Steps) }},
	{"paper", func(r Row) string { return steps(r.Paper) }},
	{"NumPy", func(r Row) string { return steps(r.NumPy) }},
	{"time", func(r Row) string {
		if r.Seconds == 0 {
			return ""
		}
		return report.Seconds.Format(r.Seconds)
	}},
}

func markdownTable(rows []Row) string {
	matrices := groups(rows, func(row Row) string { return row.Matrix })
	header := []string{"matrix", ""}
	for _, row := range matrices[0] {
		header = append(header, row.Method)
	}
	var lines [][]string
	for _, methods := range matrices {
		name := "**" + methods[0].Matrix + "**"
		for _, q := range quantities {
			var cells []string
			for _, row := range methods {
				cells = append(cells, q.cell(row))
			}
			if strings.Join(cells, "") != "" {
				lines, name = append(lines, slices.Concat([]string{name, q.label}, cells)), ""
			}
		}
	}
	return report.Table(header, lines)
}

func steps(count float64) string {
	switch count {
	case 0:
		return ""
	case Unsolved:
		return "/"
	}
	return fmt.Sprintf("%.0f", count)
}

// groups splits rows wherever the key changes.
func groups(rows []Row, key func(Row) string) (runs [][]Row) {
	for i, row := range rows {
		if i == 0 || key(row) != key(rows[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], row)
	}
	return runs
}
