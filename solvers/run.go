package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rowstep"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

// call is one solve, as a line in the table of methods sees it.
type call[T matrix.Scalar] struct {
	settings *settings[T]
	problem  *problem.Problem[T]
	loop     *drive.Loop
	steps    rowstep.Steps[T]
}

// cheapPassBytes take so little time to read that a solve whose context has ended
// still recomputes its residual.
const cheapPassBytes = 32 << 20

// solve runs the method on t, which it stops.
func (s *Solver[T]) solve(ctx context.Context, t *team.Team, b, x0 []T) (*Result[T], error) {
	return s.solveIn(ctx, t, b, x0, nil)
}

// solveIn is solve with a place in a convoy, or nil.
func (s *Solver[T]) solveIn(ctx context.Context, t *team.Team, b, x0 []T, place *rowstep.Convoy[T]) (*Result[T], error) {
	defer t.Stop()
	if err := checkVector("b", b, s.settings.m, "row"); err != nil {
		return nil, err
	}
	defer t.Heed(ctx)()
	w := s.takeWorkspace()
	c := s.newCall(ctx, t, w, b, x0)
	c.steps.Convoy = place
	p, loop := c.problem, c.loop

	var out drive.Outcome
	var miss float64
	halt := team.Catch(func() {
		p.Enter()
		if out = s.settings.method.run(c); errors.Is(out.Err, drive.ErrOverflow) {
			p.Overflow(loop.Iterations)
		}
		miss = loop.Target.Error()
		if err := p.Restore(); err != nil {
			t.Fail(err)
		}
		if p.Fit != nil {
			p.Remeasure(t)
		}
	})
	switch {
	case halt == nil:
		defer s.returnWorkspace(w)
	case ctx.Err() == nil || !errors.Is(halt, ctx.Err()):
		return nil, halt
	default:
		out, miss = loop.Interruption(halt), cmp.Or(miss, loop.Target.Error())
		if err := afterHalt(p, loop); err != nil {
			return nil, err
		}
	}
	if out.Stalled() && p.Given.ErrorTol > 0 {
		out.Err = fmt.Errorf("%w, or the given exact solution is not the one that the method finds", out.Err)
	}
	res := newResult(p, loop, out.Status, miss)
	if progress := s.settings.Progress; progress != nil {
		progress(Progress{res.Method, res.Iterations, res.Residual, res.Error})
	}
	return res, out.Err
}

func (s *Solver[T]) newCall(ctx context.Context, t *team.Team, w *problem.Workspace[T], b, x0 []T) call[T] {
	o := &s.settings
	p := problem.New(s.a, problem.Spec[T]{
		B: b, Start: x0, Exact: o.Exact, Tau: o.tau, Weights: o.Weights, Intercept: o.Intercept, Min: o.Min, Max: o.Max,
		L1: o.L1, TV: o.TV, Shape: o.Shape,
		Tol: o.Tol, Noise: o.Noise, ErrorTol: o.ErrorTol,
	}, &s.facts, w, t, o.Seed)
	distance := stop.NewDistance(p)
	loop := &drive.Loop{Context: ctx, Target: distance, MaxIter: o.MaxIter, Dogged: o.RunToLimit, Every: o.ProgressEvery, Residual: 1}
	if o.Progress != nil {
		loop.Progress = func(stage string, iterations int, residual, miss float64) {
			o.Progress(Progress{Method(stage), iterations, residual, miss})
		}
	}
	if o.Method == Auto {
		loop.Begin(string(LSMR)) // until it has chosen
	} else {
		loop.Begin(string(o.Method))
	}
	return call[T]{o, p, loop, rowstep.Steps[T]{Problem: p, Distance: distance, Relax: o.Relax, Trusting: o.NoVerify, ScreenBytes: o.ScreenBytes}}
}

// afterHalt finishes a solve that its context cut off inside a pass.
func afterHalt[T matrix.Scalar](p *problem.Problem[T], loop *drive.Loop) error {
	if err := p.Restore(); err != nil {
		return err
	}
	p.Residual = loop.Residual * kernel.Norm(p.Given.B)
	if p.A.Stored == nil || p.A.PassBytes() > cheapPassBytes {
		return nil
	}
	t := team.StartWithin(1)
	defer t.Stop()
	p.Remeasure(t)
	return nil
}

func newResult[T matrix.Scalar](p *problem.Problem[T], loop *drive.Loop, status drive.Status, miss float64) *Result[T] {
	res := &Result[T]{X: p.X, Y: p.Y, Intercept: p.Intercept, Status: Status(status), Iterations: loop.Iterations, Error: miss, Rank: -1, Tau: p.Given.Tau}
	for _, stage := range loop.Stages {
		res.Method = Method(stage.Name)
		res.Stages = append(res.Stages, Stage{res.Method, stage.Iterations})
	}
	res.SetAside = p.SetAside
	res.Residual = p.Residual / cmp.Or(kernel.Norm(p.Given.B), 1)
	return res
}
