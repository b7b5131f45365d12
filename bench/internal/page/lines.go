package page

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// line is one measurement of ours, or a mean, or the reasons why a case lacks one.
type line struct {
	name    string
	lead    report.Row   // against the fastest peer that does the job
	others  []report.Row // the same time of ours against the other peers
	mean    bool
	reasons []string // if there are any, only name is set
}

func (l line) isSpeedup() bool { return l.lead.Ratio != 0 && !l.lead.Cost && !l.mean }

// lines returns all that the page must show, in the order of the suites.
func (r *Record) lines(suites []Suite) (lines []line, err error) {
	unlisted := maps.Clone(r.Cases)
	for _, s := range suites {
		var rows []report.Row
		for _, c := range s.cases {
			o := r.Cases[c.Name]
			if len(o.Rows) == 0 && len(o.Reasons) == 0 {
				return nil, fmt.Errorf("the run has neither a result for %s nor a reason", c.Name)
			}
			if len(o.Reasons) > 0 {
				lines = append(lines, line{name: c.Name, reasons: o.Reasons})
			}
			rows, lines = append(rows, o.Rows...), append(lines, merge(o.Rows)...)
			delete(unlisted, c.Name)
		}
		if s.meanOf != nil {
			for _, row := range report.WithMeans(rows, s.meanOf)[len(rows):] {
				lines = append(lines, line{name: row.Case, lead: row, mean: true})
			}
		}
	}
	if len(unlisted) > 0 {
		return nil, fmt.Errorf("the run has cases that bench no longer lists: %s", strings.Join(slices.Sorted(maps.Keys(unlisted)), ", "))
	}
	return lines, nil
}

// merge gathers the speed-ups of one name into a line, which the first of them leads. Each
// cost has a line of its own.
func merge(rows []report.Row) (lines []line) {
	for _, row := range rows {
		name, _, _ := strings.Cut(row.Case, report.Versus)
		switch k := slices.IndexFunc(lines, func(l line) bool { return l.name == name && !l.lead.Cost }); {
		case k < 0 || row.Cost:
			lines = append(lines, line{name: name, lead: row})
		case row.Against != lines[k].lead.Against:
			lines[k].others = append(lines[k].others, row)
		}
	}
	return lines
}
