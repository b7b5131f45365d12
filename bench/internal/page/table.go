package page

import (
	"cmp"
	_ "embed" // for the descriptions
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// descriptions has a line for each case whose name needs one: the name, a space and the words.
//
//go:embed descriptions.txt
var descriptions string

// mostOthers is how many of the other peers a line names, unless more of them beat us.
const mostOthers = 3

// table returns the measured lines as Markdown, without the columns that none of them fills.
func table(lines []line) string {
	rows := [][]string{{"case", "ours", "against", "theirs", "ratio", "other peers", "note"}}
	for _, l := range lines {
		if l.reasons == nil {
			rows = append(rows, l.cells())
		}
	}
	if len(rows) == 1 {
		return ""
	}
	for j := len(rows[0]) - 1; j >= 0; j-- {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[j] != "" }) {
			for i := range rows {
				rows[i] = slices.Delete(rows[i], j, j+1)
			}
		}
	}
	return report.Table(rows[0], rows[1:])
}

func (l line) cells() []string {
	row, label := l.lead, "`"+l.name+"`"
	if _, rest, ok := strings.Cut("\n"+descriptions, "\n"+l.name+" "); ok && !l.mean {
		words, _, _ := strings.Cut(rest, "\n")
		label += " " + words
	}
	if row.Budget {
		row.Against, row.Peer, row.Ratio = "", measure.Summary{}, 0
	}
	if len(row.Errors) == 2 {
		row.Note = fmt.Sprintf("errors %s, %s", power(row.Errors[0]), power(row.Errors[1]))
	}
	return []string{label, quantity(row.Ours, row.Unit), row.Against, quantity(row.Peer, row.Unit), ratio(row), l.otherPeers(), row.Note}
}

// otherPeers names the fastest first. One that outruns the leading peer is shown with its error.
func (l line) otherPeers() string {
	var parts []string
	for k, row := range slices.SortedStableFunc(slices.Values(l.others), func(r, s report.Row) int {
		return cmp.Compare(cmp.Or(r.Ratio, math.Inf(1)), cmp.Or(s.Ratio, math.Inf(1)))
	}) {
		if k >= mostOthers && !isLoss(row) {
			parts = append(parts, fmt.Sprintf("%d more", len(l.others)-k))
			break
		}
		part := row.Against + " " + cmp.Or(ratio(row), "unfinished")
		if len(row.Errors) == 2 && row.Ratio < l.lead.Ratio {
			part += " (error " + power(row.Errors[1]) + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

// omissions names the cases that lack a measurement, in a paragraph for each reason.
func omissions(lines []line) string {
	var reasons []string
	names := map[string][]string{}
	for _, l := range lines {
		for _, reason := range l.reasons {
			if names[reason] == nil {
				reasons = append(reasons, reason)
			}
			names[reason] = append(names[reason], l.name)
		}
	}
	var b strings.Builder
	for _, reason := range reasons {
		if reason == duplicate {
			fmt.Fprintf(&b, "\nThese %d cases were not run: %s.\n", len(names[reason]), reason)
		} else {
			fmt.Fprintf(&b, "\n**Missing or incomplete:** `%s`: %s.\n", strings.Join(names[reason], "`, `"), strings.Join(strings.Fields(reason), " "))
		}
	}
	return b.String()
}

func isLoss(row report.Row) bool { return !row.Cost && 0 < row.Ratio && row.Ratio < 1 }

func ratio(row report.Row) string {
	switch {
	case row.Ratio == 0:
		return ""
	case row.Cost && row.Unit == report.Seconds:
		return fmt.Sprintf("%.3g times as long", row.Ratio)
	case row.Cost:
		return fmt.Sprintf("%.3g times as much", row.Ratio)
	case isLoss(row):
		return fmt.Sprintf("**%.2f×**", min(row.Ratio, 0.99)) // never rounded up to a tie
	case row.Ratio < 10:
		return fmt.Sprintf("%.2f×", row.Ratio)
	}
	return fmt.Sprintf("%.0f×", row.Ratio)
}

// quantity keeps a number on one line with its unit.
func quantity(s measure.Summary, unit report.Unit) string {
	if s.Count == 0 {
		return ""
	}
	text := strings.ReplaceAll(unit.Format(s.Median), " ", "\u00a0")
	if s.Count == 1 && unit == report.Seconds {
		text += "‡"
	}
	return text
}

// power is like 3e-9.
func power(v float64) string {
	if v == 0 {
		return "0"
	}
	return strings.Replace(fmt.Sprintf("%.0e", v), "e-0", "e-", 1)
}
