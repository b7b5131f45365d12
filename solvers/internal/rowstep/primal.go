package rowstep

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
)

// primal steps on the rows of Ax = b, and tells a tracker how x has moved.
type primal[T matrix.Scalar] struct {
	steps   Steps[T]
	weights []float64
	tracker greedy.Tracker[T]
	one     [1]kernel.Step[T]
	dx      []T
}

// Follow solves Ax = b by steps on the rows that a rule picks.
func (s Steps[T]) Follow(r rule.Rule) drive.Plan {
	it, p := s.Iterate, s.Iterate.Of
	weights := it.MeasureRows().Weights
	if p.Group != nil {
		return s.followDistributed(r, weights)
	}
	rows := &primal[T]{steps: s, weights: weights, tracker: s.tracker(r, it.B, weights, nil)}
	speculator, _ := rows.tracker.(greedy.Speculator)
	return s.plan(drive.Step(func() (float64, float64) {
		if speculator != nil && r.Greedy && it.Box == nil {
			rng := it.Rand
			speculator.Speculate(r.Pick, s.Relax)
			it.Rand = rng
		}
		return rows.step(r.Pick(rows.tracker))
	}), paceOf(it, r, stepBytes(p, r)))
}

func (s *primal[T]) step(i int) (c, moved float64) {
	it, relax := s.steps.Iterate, s.steps.Relax
	if it.Of.A.IsCSR() {
		return s.sparseStep(i)
	}
	s.one[0] = kernel.Step[T]{Row: i, B: it.B[i], Weight: s.weights[i]}
	it.Of.A.Project(s.one[:], relax, math.Inf(1), it.X)
	clampAfter(it, i)
	c = s.one[0].Residual * s.weights[i]
	return c, relax * c
}

// sparseStep is step for a CSR matrix. It projects by itself, since for a row of a few entries the
// kernel's checks and calls would cost more than the arithmetic.
func (s *primal[T]) sparseStep(i int) (c, moved float64) {
	it, w, relax := s.steps.Iterate, s.weights[i], s.steps.Relax
	cols, values := sparse.View(it.Of.A.Stored).Row(i)
	s.dx = slices.Grow(s.dx[:0], len(cols))
	x, dx, values := it.X, s.dx[:len(cols)], values[:len(cols)]
	var product T
	for k, j := range cols {
		product, dx[k] = product+values[k]*x[j], x[j]
	}
	r := it.B[i] - product
	re, im := number.Parts(r)
	alpha := number.Make[T](re*w*(relax*w), im*w*(relax*w)) // w² alone could overflow
	for k, j := range cols {
		x[j] += alpha * number.Conj(values[k])
	}
	if it.Box != nil {
		it.Box.ClampAt(x, cols)
	}
	for k, j := range cols {
		dx[k] = x[j] - dx[k]
	}
	s.tracker.MovedX(1, cols, dx)
	c = number.Abs(r) * w
	return c, s.steps.Distance.Travel(relax*c, 1, cols, dx)
}
