package workloads

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// workload is a problem that both sides solve in Python, from the same arrays.
type workload struct {
	source problem.Source // b is its own, or else Matrix.Noisy's
	suffix string         // for the name of the case
	sides  int            // of b, if more than one
	layout python.Layout
	model  python.Call // what to minimise
	peers  []peer      // the usual one first
	target float64     // against the fastest peer, if not eachTarget
}

// peer is a solver in Python.
type peer struct {
	name    string
	solver  python.Solver
	variant string
	target  float64 // against this peer, whichever is fastest
}

// ourLimit ends a solve of ours that has gone wrong.
const ourLimit = 20 * time.Second

func (w workload) comparison(prefix string) suite.Comparison {
	return suite.Comparison{Name: prefix + w.source.Name + w.suffix, Run: w.run}
}

func (w workload) run(ctx context.Context, b *suite.Bench) (_ []report.Row, err error) {
	py := b.Python(ctx, python.Kaczmarz, python.Sklearn)
	if py == nil {
		return nil, nil
	}
	defer func() { err = errors.Join(err, py.Unload()) }()
	if err := w.load(ctx, b, py); err != nil {
		return nil, err
	}
	ours := &entrant{call: w.model}
	ours.call.Solver, ours.call.Threads, ours.call.Limit = python.Wrapper, b.Threads, ourLimit
	entrants := []*entrant{ours}
	for _, p := range w.peers {
		e := &entrant{peer: p, call: w.model}
		e.call.Solver, e.call.Variant = p.solver, p.variant
		entrants = append(entrants, e)
	}
	contestants := make([]measure.Contestant, len(entrants))
	for k, e := range entrants {
		contestants[k] = func(repeats int) (time.Duration, error) {
			if err := e.prepare(py, ours, entrants[1]); err != nil {
				return 0, err
			}
			var err error
			e.Outcome, err = py.Judge(e.call, repeats)
			return e.Took, err
		}
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil {
		return nil, err
	}
	for k, e := range entrants {
		e.time = times[k]
	}
	return w.rows(entrants)
}

func (w workload) load(ctx context.Context, b *suite.Bench, py *python.Process) error {
	a, err := b.Build(ctx, w.source)
	if err == nil && a.B == nil {
		a.B, err = a.Noisy(cmp.Or(w.sides, 1), suite.Seed)
	}
	if err == nil {
		err = py.Load(a, a.B)
	}
	if err != nil || a.Sparse() {
		return err
	}
	return py.Adopt(w.layout)
}

// entrant is a side of the race, with its latest outcome.
type entrant struct {
	peer
	python.Outcome
	call python.Call
	time measure.Summary
}

// prepare settles a peer's call before its first turn, which follows ours and the
// usual peer's. cg does no more iterations than it needs for our error, and
// lsq_linear, which can take minutes, stops once it is behind.
func (e *entrant) prepare(py *python.Process, ours, usual *entrant) (err error) {
	switch {
	case e.Took != 0:
	case e.solver == python.CG:
		e.call.Iterations, err = py.Count(e.call, min(max(ours.Miss, accurate), promised))
		e.name += fmt.Sprintf(", %d iterations", e.call.Iterations)
	case e.solver == python.LsqLinear:
		e.call.Limit = usual.Took
	}
	return err
}
