package crossval

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Sparse validates by a sparse factor of BᴴB, before centring. The analysis of all rows serves every fold and τ.
// It cannot if that has kept long rows apart, and then returns nil.
func Sparse[T matrix.Scalar](q *problem.LeastSquares[T], analysis *precond.Analysis[T], grid Grid) (errors [][]float64) {
	p, rng := q.Of, sample.NewSource(0)
	a, scale := operator.NewBlocked(q.B).Compressed(analysis.Scale)
	if long, _, _ := sparse.LongRows(a.Ptr); len(long) > 0 {
		return nil
	}
	adjoint := sparse.Adjoint(p.Team, a, p.N)
	v := sparseFold[T]{q: q, a: a, symbolic: analysis.Symbolic, scale: analysis.Scale, random: vec.Random(make([]T, p.N), &rng), total: kernel.Norm(q.Roots())}
	for _, v.rows = range grid.Folds {
		roots := slices.Clone(q.Roots())
		for _, i := range v.rows {
			roots[i] = 0
		}
		v.gram = sparse.Gram(p.Team, a, adjoint, roots, scale, math.Inf(1))
		v.sum(roots, scale)
		norms := make([]float64, len(grid.Taus))
		eachTau(p.Team, grid, func() func(*team.Team, int) {
			return func(t *team.Team, k int) { norms[k] = v.validate(t, q.Power*math.Sqrt(grid.Taus[k])) }
		})
		errors = append(errors, norms)
	}
	return errors
}

// sparseFold is the problem without some rows. The intercept is a column s, as in sums, which borders the factor.
type sparseFold[T matrix.Scalar] struct {
	sums[T]  // without their Gram matrix
	q        *problem.LeastSquares[T]
	a, gram  *sparse.Rows[T]
	symbolic *sparse.Symbolic
	scale    []float64
	random   []T
	total    float64 // the norm of the roots of all weights
	rows     []int32 // those held out
}

// sum sets the sums over the rows whose roots are not 0.
func (v *sparseFold[T]) sum(roots, scale []float64) {
	v.sums = sums[T]{bc: make([]T, len(scale)), bs: make([]T, len(scale))}
	for i, root := range roots {
		cols, values := v.a.Row(i)
		s := root / v.total
		for k, j := range cols {
			b := number.Scale(scale[j], number.Scale(root, number.Conj(values[k])))
			v.bc[j], v.bs[j] = v.bc[j]+b*v.q.C[i], v.bs[j]+number.Scale(s, b)
		}
		v.sc, v.ss = v.sc+number.Scale(s, v.q.C[i]), v.ss+s*s
	}
}

// validate returns the error on the fold, for λ = damp.
func (v *sparseFold[T]) validate(t *team.Team, damp float64) float64 {
	n, places := len(v.scale), v.symbolic.Places()
	shifts, ones, block := make([]float64, n), vec.Fill(make([]float64, n), 1), sparse.NewBlock[T](v.symbolic.Room())
	for j, s := range v.scale {
		if shifts[j] = shift(damp, s); s == 0 {
			shifts[j] = 1
		}
	}
	// The right-hand sides take the place of the probes. No column is to be dropped, and the sample of the
	// errors shows a pivot that is too small.
	sparse.Scatter(t, block, places, ones, [][]T{v.bc, v.bs, v.random})
	r := sparse.Cholesky(t, v.symbolic, v.gram, shifts, sparse.Pivoting[T]{Probes: block})
	if slices.Contains(r.Dropped(), true) {
		return math.NaN()
	}
	r.BackwardBlock(t, block)
	vs := vec.Vectors[T](3, n)
	sparse.Gather(t, vs, block, places, ones)
	x, ofS, perturbation := vs[0], vs[1], vs[2]

	var beta, moved T
	if v.q.Of.Given.Intercept {
		pivot, _ := number.Parts(number.Make[T](v.ss, 0) - vec.Inner(v.bs, ofS))
		if !(pivot > 0) {
			return math.NaN()
		}
		beta, moved = number.Scale(1/pivot, v.sc-vec.Inner(v.bs, x)), number.Scale(1/pivot, 1-vec.Inner(v.bs, perturbation))
		kernel.Axpy(-beta, ofS, x)
		kernel.Axpy(-moved, ofS, perturbation)
	}
	rightError := gramError * math.Sqrt(v.q.Of.Whole.Terms+1) * (kernel.Norm(x) + number.Abs(beta) + v.q.CNorm)
	norm, move := v.misfit(x, beta, v.q.C), v.misfit(perturbation, moved, nil)
	if !(rightError*move <= trusted*norm) {
		return math.NaN()
	}
	return v.q.Unscale(norm)
}

// misfit returns ‖c − Bx − βs‖ on the fold, for a scaled x, which it overwrites. A nil c stands for zeros.
func (v *sparseFold[T]) misfit(x []T, beta T, c []T) float64 {
	vec.Multiply(x, v.scale, x)
	r := make([]T, len(v.rows))
	for l, i := range v.rows {
		cols, values := v.a.Row(int(i))
		fit := number.Scale(1/v.total, beta)
		for k, j := range cols {
			fit += values[k] * x[j]
		}
		if r[l] = number.Scale(v.q.Roots()[i], fit); c != nil {
			r[l] -= c[i]
		}
	}
	return kernel.Norm(r)
}
