// Package refine solves by iterative refinement: each step evaluates the true residual
// in a pass over A, and corrects x by a model of the problem, such as a Cholesky factor.
// The errors of the model cost steps, not accuracy, and the size of a correction is an
// estimate of the error in x. It works in double precision.
package refine

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Model is an approximate inverse of a least-squares problem.
type Model interface {
	// Correct works out the next step from the last evaluation, and returns what that
	// shows about x.
	Correct() stop.Estimate
	// Step takes it.
	Step()
	// Polish takes it too, unless that would change the residual in a way that it cannot
	// tell without a pass. It reports whether it did.
	Polish() bool
}

type refinement[T matrix.Scalar] struct {
	q        *problem.Squares[T]
	model    Model
	test     *stop.Accuracy[T]
	sharpens bool
	stale    bool
}

// exactStart is how far above the rounding the correction of a start may be that needs none.
const exactStart = 16

// maxSteps is far more than a model that gains half a digit a step needs.
const maxSteps = 200

// Plan refines from the last evaluation of q. If it sharpens, the evaluations turn to twice the
// digits once rounding keeps x from the goal; or, for a thorough test, from the first step.
func Plan[T matrix.Scalar](q *problem.Squares[T], model Model, test *stop.Accuracy[T], sharpens bool) drive.Plan {
	r := &refinement[T]{q: q, model: model, test: test, sharpens: sharpens}
	return drive.Plan{Stepper: r, Criterion: r, Pace: drive.Pace{Limit: maxSteps, StepBytes: q.Of.Whole.Pass, Leaps: true}}
}

func (r *refinement[T]) Advance(int, float64) drive.Stride {
	r.model.Step()
	round(r.q.Of, r.q.Of.X)
	r.stale, r.q.Precise = true, r.q.Precise || r.sharpens && r.test.Thorough
	return drive.Stride{Steps: 1, Travel: drive.Far, Due: true}
}

// round leaves the x that the caller will get, so that it is the one to be tested.
func round[T matrix.Scalar](p *problem.Problem[T], x []T) {
	if p.Epsilon > number.Epsilon[T]() {
		vec.RoundToSingle(x)
	}
}

func (r *refinement[T]) Check(steps int, final bool) drive.Verdict {
	q, p := r.q, r.q.Of
	if r.stale {
		q.Evaluate()
	}
	e, goal := r.model.Correct(), r.test.Goal()*kernel.Norm(p.X)
	spent := r.stale && r.test.Spent(e) || steps == 0 && !q.Precise && e.Seen <= min(exactStart*e.Noise, goal)
	if spent && !q.Precise && e.Seen+e.Noise+e.Hidden > goal && r.sharpens {
		q.Precise, r.stale = true, true
		r.test.Reset()
		return r.Check(steps, final)
	}
	r.stale = false
	v := r.test.Judge(e, spent, final)
	if v.Excess <= 1 && !spent && p.Given.Guaranteed {
		if r.model.Polish() {
			round(p, p.X)
		} else if !final && e.Seen > stop.Aim*goal {
			v.Excess = 2
		}
	}
	return v
}
