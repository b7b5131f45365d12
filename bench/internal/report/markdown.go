package report

import (
	"fmt"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
)

// Report is the outcome of a benchmark against peers.
type Report struct {
	Machine Machine  `json:"machine"`
	Rounds  int      `json:"rounds"`
	Rows    []Row    `json:"rows"`
	Missing []string `json:"missing,omitzero"` // peers and data, each with how to get it
}

// Markdown returns the machine, the table and what was missing.
func (r *Report) Markdown() string {
	var cells [][]string
	count := map[Verdict]int{}
	for _, row := range r.Rows {
		count[row.Verdict]++
		cells = append(cells, r.cells(row))
	}
	return r.Machine.String() + "\n" +
		Table([]string{"case", "against", "ours", "theirs", "ratio", "target", "result", "note"}, cells) +
		fmt.Sprintf("\nTargets: %d met, %d missed. Times are medians of %d interleaved rounds, ± half the distance\n"+
			"between the quartiles. A slow contestant runs fewer rounds, and their number is then shown.\n",
			count[Met], count[Missed], r.Rounds) +
		List("Missing", r.Missing)
}

func (r *Report) cells(row Row) []string {
	sense, bound := "as fast", "≥"
	if row.Cost {
		sense, bound = "as much", "≤"
	}
	ratio, target, verdict := "", "", string(row.Verdict)
	if row.Ratio != 0 {
		ratio = fmt.Sprintf("%.2f× %s", row.Ratio, sense)
	}
	if row.Target != 0 {
		target = fmt.Sprintf("%s %g×", bound, row.Target)
	}
	if row.Verdict == Missed {
		verdict = "**" + verdict + "**"
	}
	return []string{row.Case, row.Against, r.quantity(row.Ours, row.Unit), r.quantity(row.Peer, row.Unit), ratio, target, verdict, row.Note}
}

func (r *Report) quantity(s measure.Summary, unit Unit) string {
	if s.Count == 0 {
		return ""
	}
	text := unit.Format(s.Median)
	if s.Count > 1 {
		text += fmt.Sprintf(" ±%.0f%%", 100*s.Spread())
	}
	switch {
	case unit != Seconds || s.Count >= r.Rounds:
		return text
	case s.Count == 1:
		return text + " (1 round)"
	}
	return fmt.Sprintf("%s (%d rounds)", text, s.Count)
}

// Table returns a Markdown table.
func Table(header []string, rows [][]string) string {
	var b strings.Builder
	line := func(cells []string) { b.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(header)
	b.WriteString(strings.Repeat("| --- ", len(header)) + "|\n")
	for _, row := range rows {
		line(row)
	}
	return b.String()
}

// List returns a Markdown list under a title, or nothing if there are no items.
func List(title string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "\n" + title + ":\n\n- " + strings.Join(items, "\n- ") + "\n"
}
