package solves

import (
	"cmp"
	"context"
	"errors"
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

// textbook holds a method against its printed loop, under the paper's stopping
// rule.
type textbook struct {
	source   problem.Source
	method   solvers.Method
	eta      float64
	ownEta   bool    // eta is the C loop's alone, and ours keeps its default
	noVerify bool    // ours spares the closing pass for the residual, which the C loop never makes
	tau      float64 // if set, the case is a ridge regression
	errorTol float64
	steps    int // if set, so many are taken in place of the rule
	target   float64
}

func (c textbook) comparison() suite.Comparison {
	name := fmt.Sprintf("%s/%s", c.method, c.source.Name)
	if c.tau != 0 {
		name = "ridge-" + name
	}
	if c.ownEta {
		name += "-default-eta"
	}
	if c.noVerify {
		name += "-no-verify"
	}
	return suite.Comparison{Name: name, Run: c.run}
}

// outcome is where a side's latest solve ended.
type outcome struct {
	solution []float64
	steps    int
}

func (o *outcome) contestant(task native.Task, solve func(native.Task) ([]float64, int, error)) measure.Contestant {
	return measure.Calls(func() (err error) {
		o.solution, o.steps, err = solve(task)
		return err
	})
}

// of is the contestant that solves the task by package solvers.
func (o *outcome) of(ctx context.Context, task native.Task) measure.Contestant {
	return o.contestant(task, func(t native.Task) ([]float64, int, error) { return solveTask(ctx, t) })
}

func (c textbook) task(a *problem.Matrix, threads int) native.Task {
	system := a.System(c.tau)
	if c.steps != 0 {
		system = a.RandomSystem(suite.Seed) // ones is the common direction itself, and even a row of uji
	}
	return native.Task{
		System: system, Method: c.method, Eta: c.eta, ErrorTol: c.errorTol, MaxSteps: cmp.Or(c.steps, maxSteps),
		Seed: suite.Seed, Threads: threads,
	}
}

func (c textbook) run(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
	a, err := b.Build(ctx, c.source)
	if err != nil {
		return nil, err
	}
	var ours, theirs outcome
	task := c.task(a, b.Threads)
	ourTask := task
	if ourTask.NoVerify = c.noVerify; c.ownEta {
		ourTask.Eta = 0
	}
	contestants := []measure.Contestant{ours.of(ctx, ourTask)}
	peer, against := textbookFor(b, a)
	if peer != nil {
		contestants = append(contestants, theirs.contestant(task, peer.Solve))
		if task.Threads = 1; a.Sparse() || c.method == solvers.PRKS { // a scan may be too short for threads to pay
			contestants = append(contestants, theirs.contestant(task, peer.Solve))
		}
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil {
		return nil, err
	}
	if peer == nil {
		return []report.Row{report.Alone(times[0]).Noting(fmt.Sprintf("%d steps", ours.steps))}, nil
	}
	best := measure.Least(times[1:])
	if best > 0 {
		against += ", on one thread"
	}
	note, err := c.compare(task, ours, theirs)
	return []report.Row{report.Speedup(against, times[0], times[1+best], c.target).Noting(note)}, err
}

// compare checks that both sides did the job, and describes it.
func (c textbook) compare(task native.Task, ours, theirs outcome) (string, error) {
	note := fmt.Sprintf("%d and %d steps", ours.steps, theirs.steps)
	if c.steps == 0 {
		ourError, theirError := measure.RelativeError(task.Exact, ours.solution), measure.RelativeError(task.Exact, theirs.solution)
		if !(max(ourError, theirError) < math.Sqrt(c.errorTol)*(1+1e-6)) {
			return "", fmt.Errorf("a solve stopped early: our error is %.2e and the C loop's %.2e", ourError, theirError)
		}
		return note, nil
	}
	ourError, theirError := measure.RelativeError(ours.solution, task.Exact), measure.RelativeError(theirs.solution, task.Exact)
	note += fmt.Sprintf(", to errors of %.2g and %.2g", ourError, theirError)
	if ours.steps != theirs.steps || c.method == solvers.PRK && !(measure.RelativeError(ours.solution, theirs.solution) < 1e-9) {
		return "", errors.New("the two sides took different steps: " + note)
	}
	return note, nil
}

// textbookFor returns the C loops for a's storage, or nil, and their name.
func textbookFor(b *suite.Bench, a *problem.Matrix) (native.Textbook, string) {
	if a.Sparse() {
		return b.Plain(), "C loop"
	}
	return b.BLAS(), "C loop on OpenBLAS"
}

// solveTask is native.Textbook's Solve, by package solvers.
func solveTask(ctx context.Context, t native.Task) (solution []float64, steps int, err error) {
	opts := solvers.Options[float64]{Method: t.Method, Eta: t.Eta, MaxIter: t.MaxSteps, Seed: t.Seed, Threads: t.Threads, NoVerify: t.NoVerify, RunToLimit: t.ErrorTol == 0}
	if !opts.RunToLimit {
		opts.Exact, opts.ErrorTol = t.Exact, t.ErrorTol
	}
	result, err := t.Solve(ctx, t.RHS, t.Tau, opts)
	if opts.RunToLimit && errors.Is(err, solvers.ErrStoppedShort) {
		err = ctx.Err()
	}
	switch {
	case err != nil:
		return nil, 0, err
	case t.Tau != 0:
		return result.Y, result.Iterations, nil
	}
	return result.X, result.Iterations, nil
}
