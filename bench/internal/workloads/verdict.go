package workloads

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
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
// against the fastest of those that are accurate or, if none is, of those that are
// as accurate as the usual one. It is met only if we are too.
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
	goal := accurate
	enough := func(e *entrant) bool { return !e.Stopped && e.Miss <= goal }
	if !slices.ContainsFunc(peers, enough) {
		goal = usual.Miss
	}
	fastest := usual
	for _, p := range peers {
		if enough(p) && (!enough(fastest) || p.time.Median < fastest.time.Median) {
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
		} else {
			row.Errors = []float64{ours.Miss, p.Miss}
		}
		if target != 0 && !enough(ours) {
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

// MeanOf puts the ordinary workloads together.
func MeanOf(name string) report.Mean {
	if number, err := strconv.Atoi(name[:2]); err != nil || number > ordinary {
		return report.Mean{}
	}
	return report.Mean{Name: fmt.Sprintf("01 to %d", ordinary), Against: "the fastest peers", Cases: ordinary, Target: meanTarget}
}
