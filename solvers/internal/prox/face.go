package prox

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Face is a guess at which bounds hold: those that x touches and is pressed against. A method
// that knows no bounds may move the other elements.
type Face[T matrix.Scalar] struct {
	// Scale normalises the free columns, and is 0 for the others.
	Scale []float64

	q         *problem.Squares[T]
	start     []T
	objective float64
}

// NewFace guesses from the last evaluation of q.
func NewFace[T matrix.Scalar](q *problem.Squares[T]) *Face[T] {
	p := q.Of
	f := &Face[T]{slices.Clone(q.Inverses), q, slices.Clone(p.X), q.Augmented()}
	lower, upper := p.Box.Bounds()
	for j, x := range p.X {
		if g := re(q.G[j]); re(x) <= lower[j] && g <= 0 || re(x) >= upper[j] && g >= 0 {
			f.Scale[j] = 0
		}
	}
	return f
}

// halvings of the way back to the start are tried before x returns there.
const halvings = 12

// Return brings x back within the bounds, no worse than it started, and evaluates it. It
// estimates, relative to ‖x‖, how far a wrong guess has left x from the minimiser; least is
// the least singular value of the normalised free columns, or 0 if that is unknown.
func (f *Face[T]) Return(least float64) (miss float64) {
	q, p := f.q, f.q.Of
	reached, work := slices.Clone(p.X), make([]T, p.N)
	for share := range halvings + 1 {
		copy(p.X, f.start)
		if share < halvings {
			kernel.Axpby(math.Ldexp(1, -share), reached, 1-math.Ldexp(1, -share), p.X)
		}
		p.Box.Clamp(p.X)
		if q.Evaluate(); q.Augmented() <= f.objective+16*p.Epsilon*(q.CNorm+vec.WeightedNorm(p.X, q.Terms)) {
			break
		}
	}
	miss = kernel.Norm(vec.Difference(work, reached, p.X))

	// A held column that is now drawn inwards would move, and the free ones with it.
	copy(work, q.G)
	p.Box.Inward(p.X, work)
	for j, scale := range f.Scale {
		if scale != 0 {
			work[j] = 0
		}
	}
	if pull := vec.WeightedNorm(work, q.Inverses); pull > 0 {
		_, widest := vec.Range(q.Inverses)
		miss += min(widest*min(pull/least, q.Augmented())/least, kernel.Norm(work)/q.Damp/q.Damp)
	}
	return min(vec.Ratio(miss, kernel.Norm(p.X)), math.MaxFloat32)
}
