package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/lowpart"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/auto"
	"github.com/kaczmarz/kaczmarz/solvers/internal/cache"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rowstep"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

// call is one solve, as a line in the table of methods sees it.
type call[T matrix.Scalar] struct {
	settings *settings[T]
	request  request[T]
	auto     auto.Solver[T]
	loop     *drive.Loop
	group    *ranks.Group
	eta      float64             // set once the processes agree
	problem  *problem.Problem[T] // nil until the processes agree on it
	steps    rowstep.Steps[T]    // with the iterate, once that has been set up
	answer   problem.Answer[T]   // from Auto. The other methods leave only its Findings
}

// request is what a call is asked.
type request[T matrix.Scalar] struct {
	b, x0    []T
	invalid  error // about those two
	count    int   // of the right-hand sides in a SolveMany
	factored bool
	more     bool              // another solve of the same SolveMany follows
	batch    *rowstep.Batch[T] // nil for a solve on its own
}

func (s *prepared[T]) request(b, x0 []T) request[T] {
	r := request[T]{b: b, x0: x0, invalid: checkVector("b", b, s.settings.m, "row"), factored: s.auto.Factored()}
	if len(x0) > 0 {
		r.invalid = cmp.Or(s.settings.allow(hasStart), checkVector("X0", x0, s.settings.n, "column"), r.invalid)
	}
	return r
}

// withCall does some work on the problem, with the team t, which it stops. It returns why the
// work was cut off, if it was: bad input, the context, or another process.
func (s *prepared[T]) withCall(ctx context.Context, t *team.Team, r request[T], work func(*call[T])) (c *call[T], halt error) {
	defer t.Stop()
	defer t.Heed(ctx)()
	o, w := &s.settings, s.takeWorkspace()
	c = &call[T]{settings: o, request: r, auto: s.auto, loop: o.newLoop(ctx), group: ranks.New(ctx, o.Group, t)}
	c.answer.Findings.Rank = problem.UnknownRank
	halt = ranks.ErrPanicked // unless Catch returns
	defer func() {
		if g := c.group; g != nil {
			if halt = closeGroup(g, halt); halt != nil && g.Begun() {
				s.cache, s.auto = new(cache.Cache[T]), s.newAuto() // the processes may have got unequally far with them
			}
		}
		if halt == nil {
			s.returnWorkspace(w)
		}
	}()
	return c, team.Catch(func() {
		if r.invalid != nil {
			t.Fail(r.invalid)
		}
		c.problem = problem.New(s.a, problem.Spec[T]{B: r.b, Low: lowpart.Of(ctx, r.b), Start: r.x0, Exact: o.Exact, Parameters: problem.Parameters{
			Tau: o.tau, Weights: o.Weights, Weighted: c.agree(t), Intercept: o.Intercept,
			Min: o.Min, Max: o.Max, Real: o.given&hasReal != 0, L1: o.L1, TV: o.TV, Shape: o.Shape,
			Tol: o.Tol, Noise: o.Noise, ErrorTol: o.ErrorTol, Guaranteed: o.guaranteed, Seed: o.Seed, FactorBytes: o.FactorBytes,
		}}, s.cache, w, t, c.group)
		it := problem.NewIterate(c.problem)
		c.steps = rowstep.Steps[T]{
			Iterate: it, Findings: &c.answer.Findings, Distance: stop.NewDistance(it), Relax: o.Relax, NoVerify: o.NoVerify, ScreenBytes: o.ScreenBytes, Batch: r.batch,
		}
		c.loop.Target = c.steps.Distance
		work(c)
	})
}

func (s *settings[T]) newLoop(ctx context.Context) *drive.Loop {
	if s.Group != nil { // the processes hear of its end together
		ctx = context.WithoutCancel(ctx)
	}
	loop := &drive.Loop{Context: ctx, MaxIter: s.MaxIter, RunToLimit: s.RunToLimit, Every: s.ProgressEvery, Residual: 1}
	if s.Progress != nil {
		loop.Progress = func(stage string, iterations int, residual, exactError float64) {
			s.Progress(Progress{Method(stage), iterations, residual, exactError})
		}
	}
	if s.Method == Auto {
		loop.Begin(string(LSMR)) // until it has chosen
	} else {
		loop.Begin(string(s.Method))
	}
	return loop
}

// solve runs the method on t, which it stops.
func (s *prepared[T]) solve(ctx context.Context, t *team.Team, r request[T]) (*Result[T], error) {
	var out drive.Outcome
	var res *Result[T]
	c, halt := s.withCall(ctx, t, r, func(c *call[T]) {
		p := c.problem
		if out = s.settings.method.run(c); errors.Is(out.Err, drive.ErrOverflow) {
			p.Overflow(c.loop.Iterations)
		}
		a := c.latest()
		if a.Err != nil {
			t.Fail(a.Err)
		}
		if p.Given.Weighted || math.IsNaN(a.Residual) {
			a.Residual = p.Norm(p.Misfit(a))
		}
		res = s.settings.newResult(a, out.Status, a.Residual/cmp.Or(p.Norm(r.b), 1), c.loop.Stages)
		res.Eta = c.eta
	})
	if isInterruption(halt) {
		res, out.Err = c.interrupted(halt)
	} else if halt != nil {
		return nil, halt
	}
	if out.Stalled() && s.settings.ErrorTol > 0 {
		out.Err = fmt.Errorf("%w, or the given exact solution is not the one that the method finds", out.Err)
	}
	s.reportEnd(res, r.more)
	return res, out.Err
}

// reportEnd makes the last call of Progress. If that panics and more solves follow, the
// other processes of a group are already waiting in the next.
func (s *prepared[T]) reportEnd(res *Result[T], more bool) {
	if progress := s.settings.Progress; progress != nil && res != nil {
		team.Guard(func() { progress(Progress{res.Method, res.Iterations, res.Residual, res.Error}) }, func() {
			if more {
				_ = Refuse(s.settings.Group, ranks.ErrPanicked) // the panic goes on instead
			}
		})
	}
}

// isInterruption tells the end of the context from a failure that only mentions one.
func isInterruption(halt error) bool {
	return (errors.Is(halt, context.Canceled) || errors.Is(halt, context.DeadlineExceeded)) && !errors.Is(halt, ErrInput) && !errors.Is(halt, ranks.ErrBroken)
}

// latest returns the x that the solve has come to.
func (c *call[T]) latest() problem.Answer[T] {
	switch a := c.answer; {
	case a.X != nil:
		return a
	case c.steps.Iterate != nil:
		return problem.AnswerOf[T](c.steps.Iterate, a.Findings)
	default: // the processes were interrupted before they began
		a.X = make([]T, c.settings.n)
		copy(a.X, c.request.x0)
		return a
	}
}

// interrupted returns the result of a solve that its context cut off inside a pass.
func (c *call[T]) interrupted(halt error) (*Result[T], error) {
	a, residual := c.latest(), c.loop.Residual
	if a.Findings.ErrorEstimate = 0; c.group != nil {
		residual, a.Err = c.align(&a)
	} else if norm, ok := c.problem.QuickMisfit(a); ok {
		residual = norm / cmp.Or(kernel.Norm(c.request.b), 1)
	}
	if a.Err != nil {
		return nil, a.Err
	}
	out := c.loop.Interruption(halt)
	res := c.settings.newResult(a, out.Status, residual, c.loop.Stages)
	res.Eta = c.eta
	return res, out.Err
}

func (s *settings[T]) newResult(a problem.Answer[T], status drive.Status, residual float64, stages []drive.Stage) *Result[T] {
	f := a.Findings
	res := &Result[T]{
		X: a.X, Y: a.Y, Intercept: a.Intercept, Status: Status(status), Residual: residual, Error: stop.ErrorOf(a, s.Exact), Tau: s.tau,
		ErrorEstimate: f.ErrorEstimate, Rank: f.Rank, Constant: f.Constant, Dependent: f.Dependent, SetAside: f.SetAside,
	}
	for _, stage := range stages {
		res.Method, res.Iterations = Method(stage.Name), res.Iterations+stage.Iterations
		res.Stages = append(res.Stages, Stage{res.Method, stage.Iterations})
	}
	return res
}
