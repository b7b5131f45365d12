package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
)

// rule picks the next row from the residuals. It knows neither the element type
// nor the storage, nor whether the system is Ax = b or a ridge problem's dual.
type rule func(greedy.Residuals) int

// needs says what a rule asks of the residuals.
type needs struct {
	sample  int  // the rows that it looks at in a step; 0 for all
	whole   bool // more than the largest residual
	typical bool // ‖r‖/‖A‖_F too
	leading bool // it picks only among the largest residuals
}

// trackerFor returns the residuals b − Ax, weighted by w, for a rule.
func (r *run[T]) trackerFor(n needs, b []T, w []float64, rows *sizes, reach func(float64) float64) (greedy.Tracker[T], error) {
	s := greedy.System[T]{A: r.op, X: r.x, B: b, W: w, Whole: n.whole}
	if n.sample > 0 && r.op.IsSparse() {
		return greedy.NewScanner(s), nil
	}
	if s.R = r.vectors.get(r.m); n.typical {
		s.Frobenius = rows.frobenius()
	}
	return r.tracker(s, reach)
}

// pacing sets what an iteration's loop has to know about the cost of a rule.
func (r *run[T]) pacing(it *iteration, n needs) {
	switch {
	case n.sample > 0:
		it.window, it.sweep = (31+n.sample)/n.sample, r.m/n.sample
		it.stepBytes = float64(n.sample+2) * r.op.RowBytes()
	case r.op.IsSparse():
		it.stepBytes = 16 * r.op.RowBytes() * max(r.op.Entries/float64(r.n)/16, 1)
	default:
		it.stepBytes = r.op.RowBytes() * float64(r.m) / 8
	}
}

// primal steps on the rows of Ax = b, and tells a tracker how x has moved.
type primal[T matrix.Scalar] struct {
	*run[T]
	weights []float64
	tracker greedy.Tracker[T]
	one     [1]kernel.Step[T]
	dx      []T
}

// follow solves Ax = b by a rule, which newRule makes once the rows are measured.
func (r *run[T]) follow(n needs, newRule func(*sizes) rule) (Status, error) {
	rows, err := r.rowSizes()
	if err != nil {
		return "", err
	}
	r.normaliseRows(rows)
	p := &primal[T]{run: r, weights: rows.weights}
	if p.tracker, err = r.trackerFor(n, r.b, rows.weights, rows, nil); err != nil {
		return "", err
	}
	pick, it := newRule(rows), r.rowIteration()
	r.pacing(&it, n)
	seer, _ := p.tracker.(greedy.Foreseer)
	it.advance = singly(func() (float64, float64) {
		if seer != nil && n.leading && r.box == nil {
			rng := r.rng
			seer.Foresee(pick, r.Relax)
			r.rng = rng
		}
		return p.step(pick(p.tracker))
	})
	return r.iterate(it)
}

func (p *primal[T]) step(i int) (c, moved float64) {
	var cols []int32
	if p.op.IsSparse() {
		cols, _ = p.op.Stored.Row(i)
	}
	p.dx = p.dx[:0]
	for _, j := range cols {
		p.dx = append(p.dx, p.x[j])
	}
	p.one[0] = kernel.Step[T]{Row: i, B: p.b[i], Weight: p.weights[i]}
	p.op.Project(p.one[:], p.Relax, math.Inf(1), p.x)
	p.clampAfter(i)
	for k, j := range cols {
		p.dx[k] = p.x[j] - p.dx[k]
	}
	p.tracker.MovedX(1, cols, p.dx)
	c = p.one[0].Residual * p.weights[i]
	return c, p.travel(p.Relax*c, 1, cols, p.dx)
}
