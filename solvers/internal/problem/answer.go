package problem

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Restore takes X, Y and Residual back to the caller's scale, and sets Intercept. It
// does not read A, and a second call changes nothing.
func (p *Problem[T]) Restore() error {
	if p.restored {
		return p.failure
	}
	if p.Box != nil { // a method that was cut off may have left it
		p.Box.Clamp(p.X)
	}
	norm := kernel.Norm(p.X)
	vec.Ldexp(p.X, -p.exp)
	vec.Ldexp(p.Y, -p.exp)
	p.Residual, p.Exact = math.Ldexp(p.Residual, -p.exp), p.Given.Exact
	if p.Fit != nil && p.Fit.Centre != nil {
		p.Intercept = p.bMean - kernel.Dot(p.Fit.Centre.Mean, p.X)
	}
	return p.checkRange(p.exp > 0 && norm > 0 && math.Ilogb(norm)-p.exp < leastExponent[T]())
}

func (p *Problem[T]) checkRange(underflows bool) error {
	if p.restored, p.failure = true, nil; underflows {
		p.failure = fault.Input("the solution underflows %T; rescale A or b", p.Intercept)
	} else if vec.FirstNonFinite(p.X) >= 0 || !number.IsFinite(p.Intercept) {
		p.failure = fault.Input("the solution overflows %T; rescale A or b", p.Intercept)
	}
	return p.failure
}

// Misfit returns b − Ax − Intercept, unweighted, after Restore.
func (p *Problem[T]) Misfit() []T {
	r := p.Buffer()
	p.Linear.Residual(p.X, p.Given.B, r)
	vec.Subtract(r, p.Intercept)
	return r
}

// quickBytes take so little time to read that a solve whose context has ended still does.
const quickBytes = 32 << 20

// QuickMisfit returns the norm of Misfit after a halt, if A is stored and small.
func (p *Problem[T]) QuickMisfit() (norm float64, ok bool) {
	rows, ok := p.Linear.(*operator.Operator[T])
	if !ok || rows.Stored == nil && !rows.Gathers() || rows.PassBytes() > quickBytes {
		return 0, false
	}
	t := team.Start(1)
	defer t.Stop()
	rows.Use(t)
	return kernel.Norm(p.Misfit()), true
}

// Overflow fails the team with the cause of a NaN or an infinity in the arithmetic.
func (p *Problem[T]) Overflow(iterations int) {
	if rows, ok := p.Linear.(*operator.Operator[T]); ok {
		rows.CheckedNorms()
	}
	p.Team.Fail(fault.Input("the arithmetic overflowed %T after %d iterations; rescale A or b", p.Intercept, iterations))
}
