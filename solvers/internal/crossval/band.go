package crossval

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// τ shifts the diagonal evenly only before the columns are normalised, so that is the Gram matrix
// to reduce. Its errors, and those of the reduction, have a 2-norm of at most about gramError·‖B‖_F².
// For a τ well above that the shifted matrix is positive definite, and refinement against the
// normalised G converges. A solution counts once each element of its residual is within the errors that
// G and the right-hand side have anyway. It is then as good as a Cholesky factor's, however the columns are scaled.

const (
	// clearance is the least ratio of τ to that norm, and so the least gain of a step of refinement.
	clearance = 256
	// bandSolves are the first and its refinements. More would seldom succeed.
	bandSolves = 4
	// A reduction takes as long as the factors for bandTaus values, and the memory of bandFactors.
	bandTaus, bandFactors = 5, 2
	// Below bandSide, a factor is no dearer than a solve with the band.
	bandSide = 32
)

// solveByBand returns, by τ, the v for each right-hand side; or nil, for a τ that it leaves to a factor.
// The last side is the random one, whose v may be rough.
func solveByBand[T matrix.Scalar](t *team.Team, q *problem.LeastSquares[T], grid Grid, g dense.Mat[T], scale []float64, rights [][]T) [][][]T {
	n, solutions := g.Rows, make([][][]T, len(grid.Taus))
	columns := vec.Reciprocals(make([]float64, n), scale[:n])
	frobenius := kernel.Norm(columns)
	var open []system
	var shifted []dense.Shifted
	for k, tau := range grid.Taus {
		damp := q.Power * math.Sqrt(tau)
		if sigma := shift(damp, 1/frobenius); frobenius > 0 && sigma >= clearance*gramError {
			for l := range rights {
				open, shifted = append(open, system{k, l, damp}), append(shifted, dense.Shifted{Shift: sigma, Side: l})
			}
		}
	}
	if len(open) <= bandTaus*len(rights) || n < bandSide || grid.Factors < bandFactors {
		return solutions
	}
	vec.Divide(columns, frobenius)
	band, residuals := dense.NewBand(t, g, columns), vec.Vectors[T](len(rights), n)
	defer band.Release()
	for l, right := range rights {
		vec.Multiply(residuals[l], columns, right)
	}
	for step := 0; step < bandSolves && len(open) > 0; step++ {
		deltas := band.Solve(t, residuals, shifted)
		var vs [][]T
		for i, s := range open {
			delta := deltas.Row(i)
			if vec.Multiply(delta, columns, delta); step == 0 {
				solutions[s.tau] = append(solutions[s.tau], delta)
			} else {
				kernel.Axpy(1, delta, solutions[s.tau][s.side])
			}
			if s.side < len(rights)-1 {
				open[len(vs)], vs = s, append(vs, solutions[s.tau][s.side])
			}
		}
		checked := open[:len(vs)]
		open, shifted, residuals = nil, nil, nil
		for i, r := range dense.Apply(t, g, vs) {
			s, size := checked[i], q.CNorm
			if s.side > 0 {
				size = kernel.Norm(rights[s.side])
			}
			if !(residual(r, rights[s.side], vs[i], s.damp, scale) <= gramError*(kernel.Norm(vs[i])+size)) {
				vec.Multiply(r, columns, r)
				shifted = append(shifted, dense.Shifted{Shift: shift(s.damp, 1/frobenius), Side: len(open)})
				open, residuals = append(open, s), append(residuals, r)
			}
		}
	}
	for _, s := range open {
		solutions[s.tau] = nil
	}
	return solutions
}

// system is (G + λ²D²)v = right, by the numbers of its τ and its right-hand side.
type system struct {
	tau, side int
	damp      float64
}

// residual turns the product Gv into that of the system, and returns its largest element.
func residual[T matrix.Scalar](product, right, v []T, damp float64, scale []float64) (largest float64) {
	for j, e := range v {
		product[j] = right[j] - product[j] - number.Scale(shift(damp, scale[j]), e)
		largest = max(largest, number.Abs(product[j]))
	}
	return largest
}
