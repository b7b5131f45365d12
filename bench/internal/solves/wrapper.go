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
	"github.com/kaczmarz/kaczmarz/solvers"
)

// wrapper holds a solve through this project's Python package against the same
// solve from Go.
func wrapper(source problem.Source) suite.Comparison {
	const tol = 1e-8
	return suite.Comparison{Name: "python/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) (_ []report.Row, err error) {
		py := b.Python(ctx, python.Kaczmarz)
		if py == nil {
			return nil, nil
		}
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		rhs := a.System(0).RHS
		defer func() { err = errors.Join(err, py.Unload()) }()
		if err := py.Load(a, rhs); err != nil {
			return nil, err
		}
		if err := py.Adopt(python.Layout{}); err != nil {
			return nil, err
		}
		var fromPython []float64
		var fromGo *solvers.Result[float64]
		times, err := b.Race(ctx,
			func(repeats int) (took time.Duration, err error) {
				fromPython, took, err = py.Solve(python.Call{Solver: python.Wrapper, Tol: tol, Threads: b.Threads}, repeats)
				return took, err
			},
			measure.Calls(func() (err error) {
				fromGo, err = a.Solve(ctx, rhs, 0, solvers.Options[float64]{Tol: tol, Threads: b.Threads})
				return err
			}))
		if err != nil {
			return nil, err
		}
		note := stages(fromGo) + "; the same x"
		switch e := measure.RelativeError(fromPython, fromGo.X); {
		case !(e < 100*tol):
			return nil, fmt.Errorf("the solutions from Python and Go differ by %.1e", e)
		case e != 0:
			note = "x differs in its last digits: the installed package is not built from this checkout"
		}
		return []report.Row{report.Cost("the same solve from Go", report.Seconds, times[0], times[1], 1.05).Noting(note)}, nil
	}}
}
