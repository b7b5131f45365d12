package workloads

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// Relative errors, in x or, with bounds, in the objective.
const (
	accurate = 1e-8 // is enough for either side, whatever the other's
	promised = 1e-6 // is the most that the default solver leaves
	answered = 0.05 // is the most that the usual peer may have
)

// rows holds us, the first entrant, against each peer. The workload's target is
// against the fastest of those that are as accurate as the usual one, and is met
// only if we are too.
func (w workload) rows(entrants []*entrant) (rows []report.Row, err error) {
	ours, usual, peers := entrants[0], entrants[1], entrants[1:]
	quantity := "error"
	if w.model.NonNegative {
		quantity = "excess objective"
		compareObjectives(entrants)
	}
	if !(usual.Miss <= answered) {
		return nil, fmt.Errorf("%s does not get the answer: its %s is %.1e", usual.name, quantity, usual.Miss)
	}
	enough := func(e *entrant) bool { return !e.Stopped && e.Miss <= max(usual.Miss, accurate) }
	fastest := usual
	for _, p := range peers {
		if enough(p) && p.time.Median < fastest.time.Median {
			fastest = p
		}
	}
	for _, p := range peers {
		target := p.target
		if p == fastest {
			target = max(target, cmp.Or(w.target, eachTarget))
		}
		row := report.Speedup(p.name, ours.time, p.time, target).Noting("ours: " + ours.describe(quantity) + "; theirs: " + p.describe(quantity))
		if p.Stopped || ours.Stopped {
			row.Ratio = 0
		}
		if target != 0 && (ours.Stopped || ours.Miss > max(usual.Miss, fastest.Miss, accurate)) {
			row.Verdict, row.Note = report.Missed, "less accurate; "+row.Note
		}
		if rows = append(rows, row); p == fastest {
			rows[0], rows[len(rows)-1] = row, rows[0]
		}
	}
	return rows, nil
}

// compareObjectives turns each objective into its relative excess over the least.
func compareObjectives(entrants []*entrant) {
	least := math.Inf(1)
	for _, e := range entrants {
		if !e.Stopped {
			least = min(least, e.Miss)
		}
	}
	for _, e := range entrants {
		e.Miss = e.Miss/least - 1
	}
}

func (e *entrant) describe(quantity string) string {
	if e.Stopped {
		return "stopped unfinished at the time shown"
	}
	return strings.TrimSuffix(fmt.Sprintf("%s %.1e, %s", quantity, e.Miss, e.Note), ", ")
}

var numbered = regexp.MustCompile(`^\d\d/`)

// WithMean adds the geometric mean of workloads 1 to 13, each against its fastest
// peer, if all of them have a ratio.
func WithMean(rows []report.Row) []report.Row {
	var logs float64
	var count int
	for k, row := range rows {
		first := k == 0 || rows[k-1].Case != row.Case
		if first && row.Ratio > 0 && numbered.MatchString(row.Case) && row.Case[:2] <= fmt.Sprint(ordinary) {
			logs, count = logs+math.Log(row.Ratio), count+1
		}
	}
	if count < ordinary {
		return rows
	}
	return append(rows, report.Ratio("01 to 13", "the fastest peers, in geometric mean", math.Exp(logs/ordinary), meanTarget))
}
