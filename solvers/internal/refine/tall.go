package refine

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Noise returns the part of a correction to x that the rounding in one evaluation of q
// explains, and the error that is in the problem itself, given the gains and the
// contraction of a model. Rounding errors are independent from row to row.
func Noise[T matrix.Scalar](q *problem.Squares[T], gains precond.Gains, contraction float64, x []T, cNorm, uNorm float64) (noise, hidden float64) {
	p := q.Of
	grain := q.Epsilon() / math.Sqrt(p.Whole.Rows)
	if p.Fit != nil { // the weights and the centred b were rounded
		hidden = grain * gains.Residual * (cNorm + uNorm)
	} else if q.Normalised { // and unless the system is consistent, they matter
		hidden = gains.Residual * (grain*cNorm + uNorm)
	}
	if noise = grain * (gains.Residual*(cNorm+vec.WeightedNorm(x, q.Terms)) + gains.Gradient*uNorm); q.Precise {
		noise *= 16 * number.Epsilon[T]()
	} else {
		// The errors of a sum come back the same while its terms do: if they are all equal, and
		// if x moves where only the penalty holds it.
		damped := min(q.Damp*gains.Residual, 1)
		hidden += q.Epsilon() * math.Sqrt(p.Whole.Rows) * kernel.Norm(x)
		noise += q.Epsilon() * damped * damped * gains.Gradient * uNorm
	}
	// The rounding of x itself shows in a correction too, and in its energy.
	return noise + p.Epsilon/2*(kernel.Norm(x)+contraction*gains.Residual*vec.WeightedNorm(x, q.Columns)), hidden
}

// Shown returns what a correction shows about x. Its energy is ‖K·delta‖, of which a model
// with this contraction may have put a share in the direction that moves x most.
func Shown[T matrix.Scalar](x, delta []T, energy, contraction, gain float64) (e stop.Estimate) {
	e.Seen = kernel.Norm(delta)/(1-contraction) + contraction*gain*energy
	e.Left = contraction * e.Seen
	for j, d := range delta {
		e.Worst = max(e.Worst, vec.Ratio(contraction*number.Abs(d), number.Abs(x[j]+d)))
	}
	return e
}

// Tall is the Model of a factor of BᴴB + λ²I. Its steps stay out of the null space, so x
// ends at the solution nearest to its start.
type Tall[T matrix.Scalar] struct {
	q           *problem.Squares[T]
	factor      *precond.Factor[T]
	contraction float64
	momentum    float64
	delta, last []T
	energy      float64
}

// NewTall returns the model. If the factor is that of a sketch with 1/share rows for each
// column, the steps have that share for their momentum, which suits its spectrum best.
// Otherwise share is 0.
func NewTall[T matrix.Scalar](q *problem.Squares[T], f *precond.Factor[T], share float64) *Tall[T] {
	p := q.Of
	return &Tall[T]{
		q: q, factor: f, contraction: max(f.Contraction, math.Sqrt(share)), momentum: share,
		delta: p.Memory.Vectors.Get(p.N), last: p.Memory.Vectors.Get(p.N),
	}
}

// Correct implements Model.
func (t *Tall[T]) Correct() stop.Estimate {
	q, p := t.q, t.q.Of
	copy(t.delta, q.G)
	t.energy = t.factor.Solve(p.Team, t.delta)[0]
	return t.estimate(p.X, t.delta, t.energy, q.CNorm, q.UNorm)
}

// estimate also takes the null space out of delta.
func (t *Tall[T]) estimate(x, delta []T, energy, cNorm, uNorm float64) stop.Estimate {
	p, f := t.q.Of, t.factor
	f.Null.Remove(delta)
	e := Shown(x, delta, energy, t.contraction, f.Gains.Residual)
	e.Noise, e.Hidden = Noise(t.q, f.Gains, t.contraction, x, cNorm, uNorm)
	// Which columns stand for the others matters as much as their dependence is inexact.
	e.Hidden += f.Drift(p.Team, x) + f.Null.Slack*f.Gains.Gradient*uNorm/math.Sqrt(p.Whole.Rows)
	return e
}

// Step implements Model.
func (t *Tall[T]) Step() {
	kernel.Axpby((1-t.momentum)*(1-t.momentum), t.delta, t.momentum, t.last)
	kernel.Axpy(1, t.last, t.q.Of.X)
}

// Polish implements Model. The objective falls by the square of the energy, which must be
// lost in its rounding; ‖U‖² then changes by as much as the penalty does.
func (t *Tall[T]) Polish() bool {
	q, p := t.q, t.q.Of
	if q.Normalised || t.momentum > 0 || !(t.energy < math.Sqrt(p.Epsilon)*q.UNorm) {
		return false
	}
	before := q.Damp * kernel.Norm(p.X) / q.UNorm
	kernel.Axpy(1, t.delta, p.X)
	after := q.Damp * kernel.Norm(p.X) / q.UNorm
	p.Residual *= math.Sqrt(max(1-(after-before)*(after+before), 0))
	return true
}
