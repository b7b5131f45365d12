package crossval

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// sums are those over some rows of B, with its columns normalised. The intercept is one more
// column, s, which holds the roots of the weights divided by their norm.
type sums[T matrix.Scalar] struct {
	gram   dense.Mat[T] // BᴴB
	bc, bs []T          // Bᴴc and Bᴴs
	sc     T
	ss     float64
}

func (s *sums[T]) add(factor T, other *sums[T]) {
	kernel.Axpy(factor, other.gram.Data, s.gram.Data)
	kernel.Axpy(factor, other.bc, s.bc)
	kernel.Axpy(factor, other.bs, s.bs)
	sign, _ := number.Parts(factor)
	s.sc, s.ss = s.sc+factor*other.sc, s.ss+sign*other.ss
}

// Tall validates by BᴴB.
func Tall[T matrix.Scalar](q *problem.Squares[T], taus []float64, folds [][]int32) (errors [][]float64) {
	p, n := q.Of, q.Of.N
	unit := vec.AppendAs[T](nil, q.Roots())
	vec.Divide(unit, kernel.Norm(unit))
	parts, rest := make([]*sums[T], len(folds)), &sums[T]{gram: dense.NewMat[T](n, n), bc: make([]T, n), bs: make([]T, n)}
	for f, fold := range folds {
		b, c, s := q.B.Subset(fold), vec.Pick(q.C, fold), vec.Pick(unit, fold)
		parts[f] = &sums[T]{b.Gram(q.Inverses, false), make([]T, n), make([]T, n), kernel.Dot(s, c), kernel.SquaredNorm(s)}
		b.Block(nil, [][]T{c, s}, [][]T{parts[f].bc, parts[f].bs}, make([]float64, 2))
		vec.Multiply(parts[f].bc, q.Inverses, parts[f].bc)
		vec.Multiply(parts[f].bs, q.Inverses, parts[f].bs)
		rest.add(1, parts[f])
	}

	g := dense.NewMat[T](n, n)
	for f, fold := range folds {
		rest.add(-1, parts[f])
		right, perWeight := slices.Clone(rest.bc), 0.0
		if copy(g.Data, rest.gram.Data); p.Given.Intercept { // centre the other rows on their own mean
			perWeight = vec.Ratio(1, rest.ss)
			kernel.Axpy(number.Scale(-perWeight, rest.sc), rest.bs, right)
			for j, v := range rest.bs {
				kernel.AxpyConj(number.Scale(-perWeight, v), rest.bs[j:], g.Row(j)[j:])
			}
		}
		xs, intercepts, along := make([][]T, len(taus)), make([]T, len(taus)), make([]T, len(taus))
		solveEach(q, g, q.Inverses, taus, [][]T{right}, func(k int, vs [][]T) {
			x := vs[0]
			intercepts[k], along[k] = number.Scale(perWeight, rest.sc-vec.Inner(rest.bs, x)), parts[f].sc-vec.Inner(parts[f].bs, x)
			vec.Multiply(x, q.Inverses, x)
			xs[k] = x
		})
		rest.add(1, parts[f])

		// ‖u − βs‖² = ‖u‖² − 2·Re conj(β)·sᴴu + |β|²‖s‖², for u = c − Bx and the intercept β.
		norms := make([]float64, len(taus))
		q.B.Subset(fold).Block(xs, slices.Repeat([][]T{vec.Pick(q.C, fold)}, len(taus)), vec.Vectors[T](len(taus), n), norms)
		for k, beta := range intercepts {
			change, _ := number.Parts(number.Conj(beta) * (number.Scale(parts[f].ss, beta) - 2*along[k]))
			norms[k] = q.Unscale(math.Sqrt(max(norms[k]*norms[k]+change, 0)))
		}
		errors = append(errors, norms)
	}
	return errors
}
