package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// iterand returns the vector v that the method iterates on.
func (r *run[T]) iterand() []T {
	if r.y != nil {
		return r.y
	}
	return r.x
}

// distance returns ‖exact − v‖ and ‖v‖.
func (r *run[T]) distance() (miss, norm float64) {
	v := r.iterand()
	if r.difference == nil {
		r.difference = r.vectors.get(len(v))
	}
	return kernel.Norm(difference(r.difference, r.exact, v)), kernel.Norm(v)
}

// error returns Result.Error.
func (r *run[T]) error() float64 {
	if len(r.exact) == 0 {
		return 0
	}
	e := ratio(r.distance())
	return e * e
}

// gap follows ‖exact − v‖² and ‖v‖² between two tests of the paper's rule.
type gap struct {
	miss, norm, reach float64
	root              float64 // of the tolerance
}

// measure sets reach to how far v must travel before the rule can hold.
func (g *gap) measure() {
	g.reach = (math.Sqrt(max(g.miss, 0)) - g.root*math.Sqrt(math.Abs(g.norm))) / (1 + g.root)
}

// errorExcess is the excess of the paper's rule. The rule cannot hold before the
// iterate has travelled as far as reach, so testing it then finds the first step
// at which it does.
func (r *run[T]) errorExcess() (excess, reach float64) {
	if r.ErrorTol == 0 {
		return math.Inf(1), math.Inf(1)
	}
	miss, norm := r.distance()
	r.gap = gap{miss: miss * miss, norm: norm * norm, root: math.Sqrt(r.ErrorTol)}
	r.gap.measure()
	return ratio(miss, r.gap.root*norm), 0.99 * r.gap.reach
}

// travel returns the travel of a step of this length, which has added alpha·dv[k]
// to v[indices[k]]. Only the part that brought the paper's rule nearer counts, so
// that sparse steps seldom pay for its test.
func (r *run[T]) travel(length float64, alpha T, indices []int32, dv []T) float64 {
	if r.ErrorTol == 0 || !r.op.IsSparse() || !number.IsFinite(r.gap.miss+r.gap.norm) {
		return length
	}
	v, g, before := r.iterand(), &r.gap, r.gap.reach
	for k, j := range indices {
		// |w|² − |w − δ|² = Re conj(δ)(2w − δ), for w = v and for w = v − exact.
		dx, dy := number.Parts(alpha * dv[k])
		x, y := number.Parts(v[j])
		ex, ey := number.Parts(v[j] - r.exact[j])
		g.norm += dx*(2*x-dx) + dy*(2*y-dy)
		g.miss += dx*(2*ex-dx) + dy*(2*ey-dy)
	}
	g.measure()
	return before - g.reach
}
