// Package prox minimises within bounds, which LSMR cannot keep.
package prox

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// fista is Beck and Teboulle's accelerated projected gradient method with the columns
// normalised, restarted whenever the momentum points uphill (O'Donoghue and Candès).
// The gradient is linear in x, so one read of A per step gives both the gradient at
// the extrapolated point and the true residual of x.
type fista[T matrix.Scalar] struct {
	q          *problem.Squares[T]
	y, gy      []T // the extrapolated point, and its gradient
	oldX, oldG []T
	d, work    []T
	curvature  float64 // a bound on it, so far
	run        float64 // steps since a restart
}

// Gradient returns the projected gradient method, from the last evaluation of q.
func Gradient[T matrix.Scalar](q *problem.Squares[T]) drive.Plan {
	p := q.Of
	vector := func() []T { return p.Memory.Vectors.Get(p.N) }
	f := &fista[T]{q: q, y: p.Memory.Vectors.Clone(p.X), gy: p.Memory.Vectors.Clone(q.G), oldX: vector(), oldG: vector(), d: vector(), work: vector()}
	f.curvature = f.firstCurvature()
	return drive.Plan{
		Stepper: f, Criterion: drive.Test(stop.NewOptimality(q, true).Judge),
		Pace:  drive.Pace{Limit: 1e5, WarmUp: 1000, StepBytes: p.Whole.Pass},
		Cause: "the problem is ill-conditioned, or the tolerance below the rounding error; if b is noisy, stop at the noise level",
	}
}

// headroom keeps the bound on the curvature above the values that have been met.
const headroom = 1.1

func (f *fista[T]) Advance(int, float64) drive.Stride {
	q, x, d := f.q, f.q.Of.X, f.d
	copy(f.oldX, x)
	copy(f.oldG, q.G)
	vec.Multiply(x, q.Inverses, f.gy)
	vec.Multiply(x, q.Inverses, x)
	kernel.Axpby(1, f.y, 1/f.curvature, x)
	q.Of.Box.Clamp(x)
	q.Evaluate()

	length := vec.WeightedNorm(vec.Difference(d, x, f.y), q.Columns)
	met := vec.Ratio(vec.RealInner(d, vec.Difference(f.work, f.gy, q.G)), length*length)
	moved := kernel.Norm(vec.Difference(f.work, x, f.oldX))
	vec.Multiply(d, q.Columns, d)
	vec.Multiply(d, q.Columns, d)
	if f.run++; met > f.curvature || vec.RealInner(d, f.work) < 0 {
		// Normalised columns have no curvature above n; more is rounding.
		f.curvature, f.run = max(f.curvature, min(headroom*met, float64(len(x)))), 0
	}
	momentum := f.run / (f.run + 3)
	copy(f.y, x)
	copy(f.gy, q.G)
	kernel.Axpby(-momentum, f.oldX, 1+momentum, f.y)
	kernel.Axpby(-momentum, f.oldG, 1+momentum, f.gy)
	return drive.Stride{Steps: 1, Travel: moved, Due: true}
}

// firstCurvature estimates ‖B‖₂² for normalised columns, by a few steps of the
// power method from the gradient.
func (f *fista[T]) firstCurvature() float64 {
	q, v, z := f.q, f.d, f.work
	u, estimate := q.Of.Memory.Vectors.Get(len(q.U)), 1.0
	vec.Multiply(z, q.Inverses, q.G)
	for range 3 {
		norm := kernel.Norm(z)
		if norm == 0 {
			break
		}
		vec.Divide(z, norm)
		vec.Multiply(v, q.Inverses, z)
		q.B.Normal(v, 0, u, z)
		vec.Multiply(z, q.Inverses, z)
		estimate = max(estimate, headroom*kernel.Norm(z))
	}
	return estimate
}
