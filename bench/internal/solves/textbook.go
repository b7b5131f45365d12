package solves

import (
	"context"
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// maxSteps is the paper's limit.
const maxSteps = 400_000

// textbook holds a method against its printed loop, under the paper's stopping rule.
type textbook struct {
	source   problem.Source
	method   solvers.Method
	eta      float64
	tau      float64 // if set, the case is a ridge regression
	errorTol float64
	target   float64
}

func (c textbook) comparison() suite.Comparison {
	name := fmt.Sprintf("%s/%s", c.method, c.source.Name)
	if c.tau != 0 {
		name = "ridge-" + name
	}
	return suite.Comparison{Name: name, Run: c.run}
}

func (c textbook) run(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
	a, err := b.Build(ctx, c.source)
	if err != nil {
		return nil, err
	}
	task := native.Task{System: a.System(c.tau), Method: c.method, Eta: c.eta, ErrorTol: c.errorTol, MaxSteps: maxSteps, Seed: suite.Seed}
	var ourSteps, theirSteps int
	var ourSolution, theirSolution []float64
	contestants := []measure.Contestant{measure.Calls(func() (err error) {
		ourSolution, ourSteps, err = solveTask(ctx, task, b.Threads)
		return err
	})}
	peer, against := textbookFor(b, a)
	if peer != nil {
		contestants = append(contestants, measure.Calls(func() (err error) {
			theirSolution, theirSteps, err = peer.Solve(task)
			return err
		}))
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil {
		return nil, err
	}
	if peer == nil {
		return []report.Row{report.Alone(times[0]).Noting(fmt.Sprintf("%d steps", ourSteps))}, nil
	}
	ourError, theirError := measure.RelativeError(task.Exact, ourSolution), measure.RelativeError(task.Exact, theirSolution)
	if !(max(ourError, theirError) < math.Sqrt(c.errorTol)*(1+1e-6)) {
		return nil, fmt.Errorf("a solve stopped early: our error is %.2e and the C loop's %.2e", ourError, theirError)
	}
	return []report.Row{report.Speedup(against, times[0], times[1], c.target).
		Noting(fmt.Sprintf("%d and %d steps", ourSteps, theirSteps))}, nil
}

// textbookFor returns the C loops for a's storage, or nil, and their name.
func textbookFor(b *suite.Bench, a *problem.Matrix) (native.Textbook, string) {
	if a.Sparse() {
		return b.Plain(), "C loop"
	}
	return b.BLAS(), "C loop on OpenBLAS"
}

// solveTask is native.Textbook's Solve, by package solvers.
func solveTask(ctx context.Context, t native.Task, threads int) (solution []float64, steps int, err error) {
	result, err := t.Solve(ctx, t.RHS, t.Tau, solvers.Options[float64]{
		Method: t.Method, Eta: t.Eta, Exact: t.Exact, ErrorTol: t.ErrorTol, MaxIter: t.MaxSteps, Seed: t.Seed, Threads: threads,
	})
	switch {
	case err != nil:
		return nil, 0, err
	case t.Tau != 0:
		return result.Y, result.Iterations, nil
	}
	return result.X, result.Iterations, nil
}
