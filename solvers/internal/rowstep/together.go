package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// together is primal for rows that are spread over several processes. Each picks among its
// own; the first with the largest cᵢ sends its row to the others, and all take the step.
type together[T matrix.Scalar] struct {
	steps   Steps[T]
	rule    rule.Rule
	weights []float64
	tracker greedy.Tracker[T] // nil without rows

	message []T // a row, and then its b
	before  []T
	cols    []int32
	one     [1]kernel.Step[T]
}

func (s Steps[T]) followTogether(r rule.Rule, weights []float64) drive.Plan {
	p := s.Problem
	t := &together[T]{steps: s, rule: r, weights: weights, message: p.Memory.Vectors.Get(p.N + 1), before: p.Memory.Vectors.Get(p.N)}
	bytes := 0.0
	if p.M > 0 {
		t.tracker, bytes = s.tracker(r, p.B, weights, nil), stepBytes(p, r)
	}
	sweep := 1.0
	if sampled := p.Group.Add(float64(r.Sample)); sampled > 0 {
		sweep = p.Whole.Rows / sampled
	}
	return s.plan(drive.Step(t.step), pace(p, 1, int(sweep), p.Group.Add(bytes)))
}

func (t *together[T]) step() (c, moved float64) {
	p, n := t.steps.Problem, t.steps.Problem.N
	i, c := 0, -1.0
	if t.tracker != nil {
		t.one[0].Row = t.rule.Pick(t.tracker)
		i, c = t.tracker.LargestOf([]int{t.one[0].Row})
	}
	clear(t.message)
	if p.Group.Leader(c) == p.Group.Rank() {
		row := p.A.Row(i)
		row.AxpyConj(1, 0, t.message[:n])
		vec.Conj(t.message[:n])
		t.message[n] = p.B[i]
	}
	ranks.Sum(p.Group, 0, t.message)

	row, _ := kernel.DenseRows(1, n, n, t.message[:n]) // the sizes are right by construction
	t.one[0] = kernel.Step[T]{B: t.message[n]}
	copy(t.before, p.X)
	if row.Project(t.one[:], t.steps.Relax, math.Inf(1), p.X); p.Box != nil {
		p.Box.Clamp(p.X)
	}
	if t.tracker != nil && p.A.IsCSR() {
		dx := t.message[:0]
		t.cols = t.cols[:0]
		for j, x := range p.X {
			if x != t.before[j] {
				t.cols, dx = append(t.cols, int32(j)), append(dx, x-t.before[j])
			}
		}
		t.tracker.MovedX(1, t.cols, dx)
	}
	c = t.one[0].Residual * t.one[0].Weight
	return c, t.steps.Relax * c
}
