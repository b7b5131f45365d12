package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// The norms of the rows of M = AAᴴ + τI, by which Algorithms 6 and 7 choose.

// estimatedWeights are the reciprocals of the paper's (y₁ + y₂)/2.
func (g *gram[T]) estimatedWeights() ([]float64, error) {
	y1, y2 := g.op.GramRowSums(g.tau)
	kernel.Axpby(0.5, y1, 0.5, y2)
	return vec.Reciprocals(y2, y2), nil
}

// allWeights costs as much as m steps, so it heeds the context.
func (g *gram[T]) allWeights() ([]float64, error) {
	norms := make([]float64, g.m)
	if g.adjoint != nil {
		job := &sparseNorms[T]{g, norms, operator.Lanes(g.op.RowBytes() * float64(g.m))}
		g.team.Run(job, job.lanes)
	}
	for i := range norms {
		if err := g.ctx.Err(); err != nil {
			return nil, err
		}
		if norms[i] == 0 {
			norms[i] = g.expand(i)
		}
	}
	return vec.Reciprocals(norms, norms), nil
}

type sparseNorms[T matrix.Scalar] struct {
	*gram[T]
	norms []float64
	lanes int
}

func (j *sparseNorms[T]) Do(lane, worker int) {
	for i, end := operator.Span(lane, j.lanes, j.m, 8); i < end && j.ctx.Err() == nil; i++ {
		j.norms[i] = j.sparseNorm(i, worker)
	}
}

// norm returns the norm of row i of M.
func (g *gram[T]) norm(i int) float64 {
	if g.adjoint != nil {
		if norm := g.sparseNorm(i, 0); norm > 0 {
			return norm
		}
	}
	return g.expand(i)
}

// sparseNorm is faster than expand, as it makes no list of the entries. It returns
// 0 at scales that need the care of expand.
func (g *gram[T]) sparseNorm(i, worker int) float64 {
	if isExtreme[T](math.Ilogb(g.rows.norms[i])) {
		return 0
	}
	if g.sums[worker] == nil {
		g.sums[worker] = make([]T, g.m)
	}
	v := g.sums[worker]
	cols, values := g.op.Stored.Row(i)
	v[i] = number.Make[T](g.tau, 0)
	for k, j := range cols {
		g.adjoint.AxpyConj(number.Conj(values[k]), int(j), v)
	}
	squares := vec.Drain(v, []int32{int32(i)})
	for _, j := range cols {
		rows, _ := g.adjoint.Row(int(j))
		squares += vec.Drain(v, rows)
	}
	if !(squares <= math.MaxFloat64) {
		return 0
	}
	return math.Sqrt(squares)
}
