package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// The norms of the rows of M = AAᴴ + τI, by which Algorithms 6 and 7 choose.

// estimatedWeights are the reciprocals of the paper's (y₁ + y₂)/2.
func (g *gram[T]) estimatedWeights() []float64 {
	y1, y2 := g.a.GramRowSums(g.d.tau)
	kernel.Axpby(0.5, y1, 0.5, y2)
	return vec.Reciprocals(y2, y2)
}

// allWeights costs as much as m steps.
func (g *gram[T]) allWeights() []float64 {
	norms := make([]float64, g.a.M)
	if g.adjoint != nil {
		t, lanes := g.a.Team(), operator.Lanes(g.a.PassBytes())
		t.Run(team.Func(func(lane, worker int) {
			for i, end := operator.Span(lane, lanes, g.a.M, 8); i < end && !t.Halted(); i++ {
				norms[i] = g.sparseNorm(i, worker)
			}
		}), lanes)
	}
	for i := range norms {
		if norms[i] == 0 {
			norms[i] = g.expand(i)
		}
	}
	return vec.Reciprocals(norms, norms)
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
	if problem.Rescaling[T](g.d.rows.Norms[i], 1) != 0 {
		return 0
	}
	if g.sums[worker] == nil {
		g.sums[worker] = make([]T, g.a.M)
	}
	v := g.sums[worker]
	cols, values := g.a.Stored.Row(i)
	v[i] = number.Make[T](g.d.tau, 0)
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
