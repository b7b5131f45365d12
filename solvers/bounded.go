package solvers

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// projectedGradient minimises ‖Ax − b‖ within the bounds, which LSMR cannot keep.
// It is Beck and Teboulle's FISTA with the columns normalised, restarted whenever
// the momentum points uphill (O'Donoghue and Candès). The gradient is linear in
// x, so one read of A per step gives both the gradient at the extrapolated point
// and the true residual of x.
func (r *run[T]) projectedGradient() (Status, error) {
	r.begin(ProjectedGradient)
	p, err := r.newScaled()
	if err != nil {
		return "", err
	}
	vector := func() []T { return r.vectors.get(r.n) }
	y, gy := r.vectors.clone(r.x), r.vectors.clone(p.g) // the extrapolated point, and its gradient
	oldX, oldG, d, work := vector(), vector(), vector(), vector()
	curvature, run := 1.0, 0.0 // a bound on the first; steps since a restart

	step := func() (c, moved float64) {
		copy(oldX, r.x)
		copy(oldG, p.g)
		vec.Multiply(r.x, p.inverses, gy)
		vec.Multiply(r.x, p.inverses, r.x)
		kernel.Axpby(1, y, 1/curvature, r.x)
		r.box.Clamp(r.x)
		p.evaluate()

		difference(d, r.x, y)
		length := vec.WeightedNorm(d, p.colNorms)
		met := ratio(vec.RealInner(d, difference(work, gy, p.g)), length*length)
		moved = kernel.Norm(difference(work, r.x, oldX))
		vec.Multiply(d, p.colNorms, d)
		vec.Multiply(d, p.colNorms, d)
		if run++; met > curvature || vec.RealInner(d, work) < 0 {
			// Normalised columns have no curvature above n; more is rounding.
			curvature, run = max(curvature, min(1.1*met, float64(r.n))), 0
		}
		momentum := run / (run + 3)
		copy(y, r.x)
		copy(gy, p.g)
		kernel.Axpby(-momentum, oldX, 1+momentum, y)
		kernel.Axpby(-momentum, oldG, 1+momentum, gy)
		return length, moved
	}
	check := func(bool) verdict {
		copy(work, p.g)
		r.box.Inward(r.x, work)
		f := p.test(r.Tol, r.x, p.u, work)
		f.rounding /= p.power
		return p.solved(true).or(r.unaided(f))
	}
	curvature = p.curvature(d, work)
	return r.iterate(iteration{
		advance: singly(step), check: check, checkIsFree: true, window: 1, sweep: 1, stepBytes: r.op.RowBytes() * float64(r.m),
		cause: "the problem is ill-conditioned, or the tolerance below the rounding error; if b is noisy, stop at the noise level",
	})
}

// difference sets dst = a − b and returns it.
func difference[T kernel.Scalar](dst, a, b []T) []T {
	copy(dst, a)
	kernel.Axpy(-1, b, dst)
	return dst
}

// curvature estimates ‖B‖₂² for normalised columns, by a few steps of the power
// method from the gradient. It uses v and z as memory.
func (p *scaled[T]) curvature(v, z []T) float64 {
	u, estimate := p.vectors.get(p.m), 1.0
	vec.Multiply(z, p.inverses, p.g)
	for range 3 {
		norm := kernel.Norm(z)
		if norm == 0 {
			break
		}
		vec.Divide(z, norm)
		vec.Multiply(v, p.inverses, z)
		p.apply(v, 0, u, z)
		vec.Multiply(z, p.inverses, z)
		estimate = max(estimate, 1.1*kernel.Norm(z))
	}
	return estimate
}
