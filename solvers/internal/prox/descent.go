package prox

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// descent minimises with L1 on the Gram matrix. Coordinate descent finds which elements
// are 0 or on a bound, and a Newton step then takes the others to their minimiser, which
// correlated columns would keep it from for long. A check takes the gradient afresh from
// A, so the rounding of the Gram matrix costs steps, not accuracy.
type descent[T matrix.Scalar] struct {
	*l1[T]
	gram  dense.Mat[T] // whole, with the damping, for normalised columns
	slope []T          // q.G for the present x by that matrix, for normalised columns
	g     []T
	stale bool // x has moved since the last evaluation

	face      *triangle // the factor of the last Newton step, or nil
	lastError float64   // the correction that it gave at the check before
	best      float64   // the least excess at a check
	idle      int       // checks since that fell
}

// L1Descent returns that method, from the last evaluation of q.
func L1Descent[T matrix.Scalar](q *problem.Squares[T], tol float64) drive.Plan {
	p := q.Of
	d := &descent[T]{l1: newL1(q, tol), slope: make([]T, p.N), g: make([]T, p.N), lastError: math.Inf(1), best: math.Inf(1)}
	return drive.Plan{
		Stepper: d, Criterion: drive.Test(d.check),
		Pace: drive.Pace{Limit: 1000 + 10*float64(p.N), StepBytes: p.Whole.Pass},
	}
}

func wholeGram[T matrix.Scalar](q *problem.Squares[T]) dense.Mat[T] {
	g := q.B.Gram(q.Inverses, false)
	for i, inverse := range q.Inverses {
		row := g.Row(i)
		row[i] = number.Make[T](re(row[i])+(q.Damp*inverse)*(q.Damp*inverse), 0)
		for j := range i {
			row[j] = number.Conj(g.Row(j)[i])
		}
	}
	return g
}

// Advance is a round of sweeps that cost about as much as the Newton step after them.
func (d *descent[T]) Advance(int, float64) drive.Stride {
	const leastSweeps, columnsPerSweep, margin = 4, 32, 0.5
	q := d.q
	if d.gram.Data == nil {
		d.gram = q.Spectrum().Gram.Get(q.Of.Team, func() dense.Mat[T] { return wholeGram(q) })
	}
	for sweeps, moved := 0, 0; sweeps < leastSweeps+moved/columnsPerSweep; sweeps++ {
		moved = d.sweep()
	}
	if q.Of.Box != nil || !number.IsComplex[T]() {
		d.newton()
	}
	vec.Multiply(d.g, q.Columns, d.slope)
	d.stale = true
	return drive.Stride{Steps: 1, Travel: drive.Far, Due: !(d.excess(d.g) > margin)}
}

// sweep minimises over each element in turn, and returns how many moved.
func (d *descent[T]) sweep() (moved int) {
	d.q.Of.Team.Check()
	for j, old := range d.q.Of.X {
		if x := d.shrink(j, old+number.Scale(d.q.Inverses[j], d.slope[j]), 1); x != old {
			d.move(j, x)
			moved++
		}
	}
	return moved
}

func (d *descent[T]) move(j int, to T) {
	x := d.q.Of.X
	kernel.AxpyConj(number.Scale(d.q.Columns[j], x[j]-to), d.gram.Row(j), d.slope)
	x[j] = to
}

// piece returns the interval around element j in which the objective is quadratic. It
// has x at an end if x is 0 or on a bound.
func (d *descent[T]) piece(j int) (lower, upper float64) {
	lower, upper = d.q.Of.Box.At(j)
	if re(d.q.Of.X[j]) > 0 {
		return max(lower, 0), upper
	}
	return lower, min(upper, 0)
}

// pull returns the slope with that of the penalty, for the elements of a face.
func (d *descent[T]) pull(face []int) []float64 {
	pull := make([]float64, len(d.slope))
	for _, j := range face {
		pull[j] = re(d.slope[j]) - math.Copysign(d.half*d.q.Inverses[j], re(d.q.Of.X[j]))
	}
	return pull
}

// shift, on the diagonal, is above the rounding of the Gram matrix. Along columns that
// depend on each other only the penalty slopes, and the step then runs on to a zero.
const shift = 1e-13

// factor returns the factor for the elements that lie inside their pieces, or nil.
func (d *descent[T]) factor() *triangle {
	var free []int
	for j, x := range d.q.Of.X {
		if lower, upper := d.piece(j); lower < re(x) && re(x) < upper && d.q.Inverses[j] > 0 {
			free = append(free, j)
		}
	}
	if free == nil {
		return nil
	}
	g := dense.NewMat[float64](len(free), len(free))
	for k, i := range free {
		from, to := d.gram.Row(i), g.Row(k)
		for l := k; l < len(free); l++ {
			to[l] = re(from[free[l]])
		}
		to[k] += shift
	}
	rank, order := dense.Cholesky(d.q.Of.Team, g, shift/4)
	for k := range order {
		order[k] = free[order[k]]
	}
	return newTriangle(g.Sub(0, 0, rank, len(free)), order)
}

// newton takes the free elements to their minimiser, and holds each that reaches the end
// of its piece on the way.
func (d *descent[T]) newton() {
	if d.face = d.factor(); d.face == nil {
		return
	}
	t, scale := d.face, d.q.Inverses
	pull, next := d.pull(t.order), vec.AppendAs[float64](nil, d.q.Of.X)
	for blocked := true; blocked && t.free > 0; {
		d.q.Of.Team.Check()
		y, step := t.solve(pull)
		share, first, end := 1.0, -1, 0.0
		for k, j := range t.order[:t.free] {
			lower, upper := d.piece(j)
			if to := next[j] + share*step[k]*scale[j]; to < lower || to > upper {
				end, first = min(max(to, lower), upper), k
				share = (end - next[j]) / (step[k] * scale[j])
			}
		}
		for k, j := range t.order[:t.free] {
			lower, upper := d.piece(j)
			next[j] = min(max(next[j]+share*step[k]*scale[j], lower), upper)
		}
		if blocked = first >= 0; blocked {
			next[t.order[first]] = end
			t.lessen(pull, share, y)
			t.hold(first)
		}
	}
	for _, j := range t.order {
		d.move(j, number.Make[T](next[j], 0))
	}
}

// check is the optimality test. A small gradient can hide a large error, so it also
// wants the correction by the last factor to be small, or to have stopped falling.
func (d *descent[T]) check() drive.Verdict {
	const gain, patience = 0.5, 5
	q := d.q
	if d.stale {
		q.Evaluate()
	}
	d.stale = false
	vec.Multiply(d.slope, q.Inverses, q.G)
	v := d.judge()
	if d.face != nil && v.Excess <= 1 {
		_, step := d.face.solve(d.pull(d.face.order))
		for k := range step {
			step[k] *= q.Inverses[d.face.order[k]]
		}
		miss := vec.Ratio(kernel.Norm(step), kernel.Norm(q.Of.X))
		if miss > d.tol && miss < gain*d.lastError {
			v.Excess, d.lastError = miss/max(d.tol, miss/2), miss
			return v
		}
	}
	if d.idle++; v.Excess < gain*d.best {
		d.best, d.idle = v.Excess, 0
	}
	if d.idle >= patience {
		v.Futile = "rounding errors keep x from getting better; the tolerance is too small for this condition"
	}
	return v
}
