// Package report holds the results of a benchmark and writes them as Markdown
// and as a chart.
package report

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
)

// Unit is what a row measures.
type Unit string

// The units.
const (
	Seconds Unit = "s"
	Bytes   Unit = "B"
)

// Verdict says how a row stands to its target. It is empty if there is none.
type Verdict string

// The verdicts.
const (
	Met    Verdict = "met"
	Missed Verdict = "missed"
	// Excused marks a miss where the case has a choice of targets and met another.
	Excused Verdict = "other target met"
)

// Row holds a measurement of ours against that of a peer. A side that was not
// measured is zero.
type Row struct {
	Case    string          `json:"case"`
	Against string          `json:"against"`
	Unit    Unit            `json:"unit"`
	Ours    measure.Summary `json:"ours,omitzero"`
	Peer    measure.Summary `json:"peer,omitzero"`
	// Ratio is peer/ours and Target its least value, unless Cost is set: then it
	// is ours/peer and Target its greatest value. A Target of 0 is none.
	Ratio   float64 `json:"ratio,omitzero"`
	Cost    bool    `json:"cost,omitzero"`
	Target  float64 `json:"target,omitzero"`
	Verdict Verdict `json:"verdict,omitzero"`
	Note    string  `json:"note,omitzero"`
	// Errors are those of our answer and the peer's, if both were measured.
	Errors []float64 `json:"errors,omitzero"`
	// Budget says that Peer is a target, and no measurement.
	Budget bool `json:"budget,omitzero"`
}

// Versus joins the name of a case to that of a peer, in a row that repeats the case
// against that peer alone.
const Versus = " v. "

// Speedup is the row for "ours is at least target times as fast as the peer".
func Speedup(against string, ours, peer measure.Summary, target float64) Row {
	r := Row{Against: against, Unit: Seconds, Ours: ours, Peer: peer, Ratio: peer.Median / ours.Median, Target: target}
	return r.judged(r.Ratio >= target)
}

// Cost is the row for "ours takes at most limit times as much as the base".
func Cost(against string, unit Unit, ours, base measure.Summary, limit float64) Row {
	r := Row{Against: against, Unit: unit, Ours: ours, Peer: base, Ratio: ours.Median / base.Median, Cost: true, Target: limit}
	return r.judged(r.Ratio <= limit)
}

// Within is the row for "ours takes at most this much".
func Within(unit Unit, ours measure.Summary, budget float64) Row {
	r := Cost(unit.Format(budget), unit, ours, measure.Summarize(budget), 1)
	r.Budget = true
	return r
}

// Alone is the row for a time of ours whose peer is missing.
func Alone(ours measure.Summary) Row { return Row{Against: "no peer", Unit: Seconds, Ours: ours} }

// Noting returns the row with a note.
func (r Row) Noting(note string) Row {
	r.Note = note
	return r
}

func (r Row) judged(met bool) Row {
	switch {
	case r.Target == 0:
	case met:
		r.Verdict = Met
	default:
		r.Verdict = Missed
	}
	return r
}

// Either excuses the misses among rows if one of them met its target.
func Either(rows []Row) {
	for _, r := range rows {
		for i := range rows {
			if r.Verdict == Met && rows[i].Verdict == Missed {
				rows[i].Verdict = Excused
			}
		}
	}
}

// Format writes v with three digits and an SI prefix.
func (u Unit) Format(v float64) string {
	prefixes := []string{"n", "µ", "m", "", "k", "M", "G"}
	k := 3
	for ; v > 0 && v < 0.9995 && k > 0; k-- {
		v *= 1000
	}
	for ; v >= 999.5 && k < len(prefixes)-1; k++ {
		v /= 1000
	}
	return fmt.Sprintf("%.3g %s%s", v, prefixes[k], u)
}
