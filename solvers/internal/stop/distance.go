package stop

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Distance is the paper's stopping rule, ‖exact − v‖² < ErrorTol·‖v‖², for the vector
// v that a method iterates on. It implements drive.Target.
type Distance[T matrix.Scalar] struct {
	it         *problem.Iterate[T]
	root       float64 // of ErrorTol
	difference []T

	// Between two tests, these follow ‖exact − v‖² and ‖v‖².
	distance, norm float64
	reach          float64 // how far v must travel before the rule can hold
}

// NewDistance returns the rule for an iterate, which never holds without an ErrorTol.
func NewDistance[T matrix.Scalar](it *problem.Iterate[T]) *Distance[T] {
	return &Distance[T]{it: it, root: math.Sqrt(it.Of.Given.ErrorTol)}
}

func (d *Distance[T]) iterand() []T {
	if d.it.Y != nil {
		return d.it.Y
	}
	return d.it.X
}

// measure returns ‖exact − v‖ and ‖v‖.
func (d *Distance[T]) measure() (distance, norm float64) {
	v := d.iterand()
	if d.difference == nil {
		d.difference = d.it.Of.Memory.Vectors.Get(len(v))
	}
	return kernel.Norm(vec.Difference(d.difference, d.it.Exact, v)), kernel.Norm(v)
}

// Error implements drive.Target.
func (d *Distance[T]) Error() float64 {
	if len(d.it.Exact) == 0 {
		return 0
	}
	e := vec.Ratio(d.measure())
	return e * e
}

// ErrorOf is Error for an answer.
func ErrorOf[T matrix.Scalar](a problem.Answer[T], exact []T) float64 {
	v := a.X
	if a.Y != nil {
		v = a.Y
	}
	if len(exact) != len(v) {
		return 0
	}
	e := vec.Ratio(kernel.Norm(vec.Difference(make([]T, len(v)), exact, v)), kernel.Norm(v))
	return e * e
}

// set takes new values of ‖exact − v‖² and ‖v‖².
func (d *Distance[T]) set(distance, norm float64) {
	d.distance, d.norm = distance, norm
	d.reach = (math.Sqrt(max(distance, 0)) - d.root*math.Sqrt(math.Abs(norm))) / (1 + d.root)
}

// Excess implements drive.Target. Testing the rule after the reach finds the first
// step at which it holds.
func (d *Distance[T]) Excess() (excess, reach float64) {
	if d.root == 0 {
		return math.Inf(1), math.Inf(1)
	}
	distance, norm := d.measure()
	d.set(distance*distance, norm*norm)
	return vec.Ratio(distance, d.root*norm), 0.99 * d.reach // less what rounding may add
}

// Travel returns the travel of a step of this length, which has added alpha·dv[k]
// to v[indices[k]]; or to any element, for nil indices. Only the part that brought
// the rule nearer counts, so that sparse steps seldom pay for its test.
func (d *Distance[T]) Travel(length float64, alpha T, indices []int32, dv []T) float64 {
	if d.root == 0 || indices == nil || !number.IsFinite(d.distance+d.norm) {
		return length
	}
	v, exact, distance, norm, before := d.iterand(), d.it.Exact, d.distance, d.norm, d.reach
	for k, j := range indices {
		// |w|² − |w − δ|² = Re conj(δ)(2w − δ), for w = v and for w = v − exact.
		dx, dy := number.Parts(alpha * dv[k])
		x, y := number.Parts(v[j])
		ex, ey := number.Parts(v[j] - exact[j])
		norm += dx*(2*x-dx) + dy*(2*y-dy)
		distance += dx*(2*ex-dx) + dy*(2*ey-dy)
	}
	d.set(distance, norm)
	return before - d.reach
}
