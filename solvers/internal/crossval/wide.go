package crossval

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Wide validates by K = BBᴴ. On the other rows, (K + λ²I)y + βs = c with sᴴy = 0, where s
// holds the roots of the weights and β is the intercept. The fit to a row is then Ky + βs.
func Wide[T matrix.Scalar](q *problem.LeastSquares[T], grid Grid) (errors [][]float64) {
	p, m := q.Of, q.Of.M
	_, largest := vec.Range(q.Rows)
	scale := vec.Fill(make([]float64, m), 1/cmp.Or(largest, 1))
	k, s := operator.NewBlocked(q.B).Transposed().Gram(scale, false), vec.AppendAs[T](nil, q.Roots())
	mirror(k)
	for _, fold := range grid.Folds {
		others := slices.DeleteFunc(vec.Count(m), func(i int32) bool {
			_, held := slices.BinarySearch(fold, i)
			return held
		})
		g, across := dense.NewMat[T](len(others), len(others)), make([][]T, len(fold))
		for l, i := range others {
			copy(g.Row(l), vec.Pick(k.Row(int(i)), others))
		}
		for l, i := range fold {
			across[l] = vec.Pick(k.Row(int(i)), others)
		}
		norms, sOthers := make([]float64, len(grid.Taus)), vec.Pick(s, others)
		solveEach(p.Team, q, grid, g, scale, [][]T{vec.Pick(q.C, others), sOthers}, gramError, func(t int, found solution[T]) {
			var beta T
			var norm, move float64
			vs := found.vs
			if weight := kernel.Dot(sOthers, vs[1]); p.Given.Intercept && weight != 0 {
				beta = kernel.Dot(sOthers, vs[0]) / weight
				kernel.Axpy(-beta, vs[1], vs[0])
			}
			for l, i := range fold {
				norm = math.Hypot(norm, number.Abs(q.C[i]-beta*s[i]-kernel.Dot(across[l], vs[0])))
				move = math.Hypot(move, number.Abs(kernel.Dot(across[l], found.perturbation)))
			}
			if norms[t] = q.Unscale(norm); found.dropped != nil || !(move <= trusted*norm) {
				norms[t] = math.NaN()
			}
		})
		errors = append(errors, norms)
	}
	return errors
}
