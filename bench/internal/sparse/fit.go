package sparse

import (
	"context"
	"errors"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/compiled"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// fit is the problem of minimising ‖Ax − b‖² + τ‖x‖².
type fit struct {
	source problem.Source // b is its own, or else Matrix.Noisy's
	tau    float64
}

// runner measures a fit whose matrix has been built.
type runner func(ctx context.Context, b *suite.Bench, a *problem.Matrix, tau float64) ([]report.Row, error)

func (f fit) comparison(prefix string, run runner) suite.Comparison {
	return suite.Comparison{Name: prefix + f.source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		a, err := build(ctx, b, f.source)
		if err != nil {
			return nil, err
		}
		return run(ctx, b, a, f.tau)
	}}
}

func build(ctx context.Context, b *suite.Bench, source problem.Source) (*problem.Matrix, error) {
	a, err := b.Build(ctx, source)
	if err == nil && a.B == nil {
		a.B, err = a.Noisy(1, suite.Seed)
	}
	return a, err
}

// versusCompiled has a row against the faster peer, and one against each.
func versusCompiled(ctx context.Context, b *suite.Bench, a *problem.Matrix, tau float64) (_ []report.Row, err error) {
	py := b.Python(ctx, python.Kaczmarz)
	if py == nil {
		return nil, nil
	}
	var peers []*entrant
	for _, peer := range []*compiled.Peer{compiled.CHOLMOD, compiled.Eigen} {
		if program := b.Compiled(ctx, peer); program != nil {
			process, failure := program.Start(ctx, a, b.Threads)
			if failure != nil {
				return nil, failure
			}
			defer func() { err = errors.Join(err, process.Close()) }()
			peers = append(peers, compiledEntrant(peer, process, a, tau))
		}
	}
	ours, err := race(ctx, b, py, a, tau, peers...)
	if err != nil {
		return nil, err
	}
	if len(peers) == 0 {
		return []report.Row{report.Alone(ours.time).Noting(ours.note)}, nil
	}
	rows := []report.Row{ours.against(fastest(peers), eachTarget)}
	rows[0].Note = "ours: " + ours.note
	for _, p := range peers {
		row := ours.against(p, 0)
		row.Case = report.Versus + p.name
		rows = append(rows, row)
	}
	if len(peers) == 1 {
		rows = rows[1:] // the missing peer may be the faster
	}
	return rows, nil
}

func versusSuperLU(ctx context.Context, b *suite.Bench, a *problem.Matrix, _ float64) ([]report.Row, error) {
	py := b.Python(ctx, python.Kaczmarz)
	if py == nil {
		return nil, nil
	}
	peer := pythonEntrant("SuperLU on the normal equations, refined once", py, python.Call{Solver: python.SparseLU})
	ours, err := race(ctx, b, py, a, 0, peer)
	if err != nil {
		return nil, err
	}
	row := ours.against(peer, superLUTarget)
	return []report.Row{row.Noting("ours: " + ours.note + "; " + row.Note)}, nil
}

// growth holds a panel with ten times the rows and levels against one with so many rows.
func growth(rows int, movers float64) suite.Comparison {
	sources := []problem.Source{problem.Panel(10*rows, movers), problem.Panel(rows, movers)}
	return suite.Comparison{Name: "growth/" + sources[0].Name, Run: func(ctx context.Context, b *suite.Bench) (_ []report.Row, err error) {
		py := b.Python(ctx, python.Kaczmarz)
		if py == nil {
			return nil, nil
		}
		defer func() { err = errors.Join(err, py.Unload()) }()
		large, small := ourEntrant(py, 0, b.Threads), ourEntrant(py, 0, b.Threads)
		for k, e := range []*entrant{large, small} {
			a, err := build(ctx, b, sources[k])
			if err != nil {
				return nil, err
			}
			solve := e.run
			e.run = func(repeats int) (time.Duration, error) {
				if err := py.Load(a, a.B); err != nil { // Python holds one system at a time
					return 0, err
				}
				return solve(repeats)
			}
		}
		if err := timeAll(ctx, b.Plan, large, small); err != nil {
			return nil, err
		}
		row := report.Cost("a tenth of the rows and levels", report.Seconds, large.time, small.time, growthTarget)
		return []report.Row{row.Noting("large: " + large.note + "; small: " + small.note)}, nil
	}}
}
