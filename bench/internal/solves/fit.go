package solves

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/gallery"
)

// fit holds the default solver against Python's at equal error in x. Each side
// is first tuned, off the clock, to do no more than reach that error.
type fit struct {
	source    problem.Source
	noise     float64 // added to b, as a share of its norm; b is the file's, or else A·ones
	tau       float64
	intercept bool
	reference python.Call // gives the true x; if zero, that is ones
	goal      float64     // the relative error to reach
	needs     python.Package
	rivals    []rival // the likely winners first, which bound the tuning of the rest
	entries   []entry
}

// instance is a fit with its data.
type instance struct {
	fit
	a       *problem.Matrix
	b, want []float64
}

// runner is a tuned contestant.
type runner struct {
	run  measure.Contestant // nil if the goal is out of its reach
	miss float64            // the relative error of its x
	note string
	time measure.Summary
}

func (f fit) comparison(prefix string) suite.Comparison {
	return suite.Comparison{Name: prefix + f.source.Name, Run: f.run}
}

func (f fit) run(ctx context.Context, b *suite.Bench) (rows []report.Row, err error) {
	py := b.Python(ctx, f.needs)
	if py == nil {
		return nil, nil // without Python there is no reference to tune to, either
	}
	defer func() { err = errors.Join(err, py.Unload()) }()
	in, err := f.load(ctx, b, py)
	if err != nil {
		return nil, err
	}
	runners := make([]runner, len(f.entries)+len(f.rivals))
	ours, theirs := runners[:len(f.entries)], runners[len(f.entries):]
	for i, e := range f.entries {
		if ours[i], err = e.tune(ctx, in, b.Threads); err != nil {
			return nil, err
		}
	}
	limit := time.Minute
	for i, r := range f.rivals {
		var took time.Duration
		if theirs[i], took, err = r.tune(py, in, limit); err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
		if theirs[i].run != nil && !r.unverified {
			limit = min(limit, max(hopeless*took, time.Second/2))
		}
	}
	if err := race(ctx, b.Plan, runners); err != nil {
		return nil, err
	}
	return f.rows(ours, theirs)
}

// hopeless is how many times slower than the best a rival may get, still short of
// the goal, before its tuning is given up.
const hopeless = 4

// load builds the system here and in Python.
func (f fit) load(ctx context.Context, b *suite.Bench, py *python.Process) (*instance, error) {
	a, err := b.Build(ctx, f.source)
	if err != nil {
		return nil, err
	}
	in := &instance{fit: f, a: a, b: a.B, want: problem.Ones(a.N)}
	if in.b == nil {
		in.b = a.System(0).RHS
	}
	if f.noise != 0 {
		if _, err := gallery.AddNoise(in.b, f.noise, suite.Seed); err != nil {
			return nil, err
		}
	}
	if err = py.Load(a, in.b); err == nil && f.reference.Solver != "" {
		in.want, _, err = py.Solve(f.reference, 1)
	}
	return in, err
}

// race times the runners that reach the goal.
func race(ctx context.Context, plan measure.Plan, runners []runner) error {
	var contestants []measure.Contestant
	for _, r := range runners {
		if r.run != nil {
			contestants = append(contestants, r.run)
		}
	}
	times, err := plan.Race(ctx, contestants...)
	for i := range runners {
		if err == nil && runners[i].run != nil {
			runners[i].time, times = times[0], times[1:]
		}
	}
	return err
}

// rows holds each entry against the fastest rival that does its job, and the first
// entry against the other rivals too.
func (f fit) rows(ours, theirs []runner) (rows []report.Row, err error) {
	versus := func(i, k int, target float64) report.Row {
		row := report.Speedup(f.rivals[k].name, ours[i].time, theirs[k].time, target)
		row.Case, row.Errors = f.entries[i].suffix, []float64{ours[i].miss, theirs[k].miss}
		return row.Noting("ours: " + ours[i].note + "; theirs: " + theirs[k].note)
	}
	for i, e := range f.entries {
		best := f.fastest(e, theirs)
		if best < 0 {
			return nil, fmt.Errorf("no peer reaches an error of %g", f.goal)
		}
		rows = append(rows, versus(i, best, e.target))
	}
	for k, r := range theirs {
		switch rival := f.rivals[k]; {
		case r.run == nil:
			rows = append(rows, report.Row{Against: rival.name, Unit: report.Seconds, Note: r.note})
		case k != f.fastest(f.entries[0], theirs) || rival.target != 0:
			rows = append(rows, versus(0, k, rival.target))
		}
	}
	return rows, nil
}

// fastest returns the index of the best rival for an entry, or −1.
func (f fit) fastest(e entry, theirs []runner) int {
	best := -1
	for k, r := range theirs {
		if r.run != nil && (e.noVerify || !f.rivals[k].unverified) && (best < 0 || r.time.Median < theirs[best].time.Median) {
			best = k
		}
	}
	return best
}
