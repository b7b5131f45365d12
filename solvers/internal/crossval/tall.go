package crossval

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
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
	c      float64 // ‖c‖, of a fold only
}

func (s *sums[T]) add(factor T, other *sums[T]) {
	kernel.Axpy(factor, other.gram.Data, s.gram.Data)
	kernel.Axpy(factor, other.bc, s.bc)
	kernel.Axpy(factor, other.bs, s.bs)
	sign, _ := number.Parts(factor)
	s.sc, s.ss = s.sc+factor*other.sc, s.ss+sign*other.ss
}

// Tall validates by BᴴB.
func Tall[T matrix.Scalar](q *problem.LeastSquares[T], grid Grid) [][]float64 {
	p, n, taus, folds := q.Of, q.Of.N, grid.Taus, grid.Folds
	unit := vec.AppendAs[T](nil, q.Roots())
	vec.Divide(unit, kernel.Norm(unit))
	parts, all := make([]*sums[T], len(folds)), &sums[T]{gram: dense.NewMat[T](n, n), bc: make([]T, n), bs: make([]T, n)}
	for f, fold := range folds {
		b, c, s := operator.NewBlocked(q.B).Subset(fold), vec.Pick(q.C, fold), vec.Pick(unit, fold)
		parts[f] = &sums[T]{b.Gram(q.Inverses, false), make([]T, n), make([]T, n), kernel.Dot(s, c), kernel.SquaredNorm(s), kernel.Norm(c)}
		mirror(parts[f].gram)
		b.Block(nil, [][]T{c, s}, [][]T{parts[f].bc, parts[f].bs}, make([]float64, 2))
		vec.Multiply(parts[f].bc, q.Inverses, parts[f].bc)
		vec.Multiply(parts[f].bs, q.Inverses, parts[f].bs)
		all.add(1, parts[f])
	}

	squares := make([]dense.Mat[T], p.Team.Size())
	return eachFold(p.Team, grid, func(t *team.Team, f, slot int) func() []float64 {
		if squares[slot].Data == nil {
			squares[slot] = dense.NewMat[T](n, n)
		}
		rest := &sums[T]{gram: squares[slot], bc: slices.Clone(all.bc), bs: slices.Clone(all.bs), sc: all.sc, ss: all.ss}
		copy(rest.gram.Data, all.gram.Data)
		rest.add(-1, parts[f])
		var perWeight float64
		if p.Given.Intercept { // centre the other rows on their own mean
			perWeight = 1 / rest.ss
			kernel.Axpy(number.Scale(-perWeight, rest.sc), rest.bs, rest.bc)
			for j, v := range rest.bs {
				kernel.AxpyConj(number.Scale(-perWeight, v), rest.bs, rest.gram.Row(j))
			}
		}
		solutions := make([]solution[T], len(taus))
		// The sums of the other rows are differences, and centring divides them by those rows' weight.
		solveEach(t, q, grid, rest.gram, q.Inverses, [][]T{rest.bc}, gramError*max(math.Abs(perWeight), 1), func(k int, s solution[T]) { solutions[k] = s })
		return func() []float64 {
			norms, moves := misfits(q, folds[f], parts[f], solutions)
			for k, s := range solutions {
				// ‖u − βs‖² = ‖u‖² − 2·Re conj(β)·sᴴu + |β|²‖s‖², for u = c − Bx and the intercept β.
				beta, along := number.Scale(perWeight, rest.sc-vec.Inner(rest.bs, s.vs[0])), parts[f].sc-vec.Inner(parts[f].bs, s.vs[0])
				change, _ := number.Parts(number.Conj(beta) * (number.Scale(parts[f].ss, beta) - 2*along))
				norm := math.Sqrt(max(norms[k]*norms[k]+change, 0))
				byIntercept := s.rightError + math.Abs(perWeight)*number.Abs(vec.Inner(rest.bs, s.perturbation))
				if norms[k] = q.Unscale(norm); !(moves[k]+byIntercept <= trusted*norm) {
					norms[k] = math.NaN()
				}
			}
			checkDropped(q, solutions, norms)
			return norms
		}
	})
}

// eachFold returns the errors of each fold. solve does a fold's solves, and returns a function that finds its
// errors with the whole team. While there is a fold and memory for each worker, each solves one fold in a slot
// of its own, since they would share a small reduction badly.
func eachFold(t *team.Team, grid Grid, solve func(t *team.Team, fold, slot int) func() []float64) (errors [][]float64) {
	for finish := make([]func() []float64, t.Size()); len(errors) < len(grid.Folds); {
		first := len(errors)
		if len(grid.Folds)-first < t.Size() || grid.Factors < (bandFactors+1)*t.Size() {
			errors = append(errors, solve(t, first, 0)())
			continue
		}
		t.Run(team.Func(func(k, _ int) {
			t.Alone(func(own *team.Team) { finish[k] = solve(own, first+k, k) })
		}), t.Size())
		for _, rest := range finish {
			errors = append(errors, rest())
		}
	}
	return errors
}

// cancelled is the most of ‖u‖² that may be rounding error, if it comes from the sums and not from the rows.
// That is a millionth of what is trusted, and leaves the sums to serve down to residuals of about 1%.
const cancelled = 1e-10

// misfits returns ‖u‖ = ‖c − Bx‖ on a fold for each solution, and how far its perturbation moves Bx there.
func misfits[T matrix.Scalar](q *problem.LeastSquares[T], fold []int32, part *sums[T], solutions []solution[T]) (norms, moves []float64) {
	var vs, xs [][]T
	var list []int
	for _, s := range solutions {
		vs = append(vs, s.vs[0], s.perturbation)
	}
	products := dense.Apply(q.Of.Team, part.gram, vs)
	for k, s := range solutions {
		v, size := s.vs[0], part.c+kernel.Norm(s.vs[0])
		square := part.c*part.c - 2*vec.RealInner(v, part.bc) + vec.RealInner(v, products[2*k])
		norms, moves = append(norms, math.Sqrt(square)), append(moves, math.Sqrt(math.Abs(vec.RealInner(s.perturbation, products[2*k+1]))))
		if !(gramError*size*size < cancelled*square) {
			vec.Multiply(products[2*k], q.Inverses, v)
			list, xs = append(list, k), append(xs, products[2*k])
		}
	}
	if list != nil {
		exact := make([]float64, len(list))
		operator.NewBlocked(q.B).Subset(fold).Block(xs, slices.Repeat([][]T{vec.Pick(q.C, fold)}, len(xs)), vec.Vectors[T](len(xs), q.Of.N), exact)
		for l, k := range list {
			norms[k] = exact[l]
		}
	}
	return norms, moves
}

// checkDropped sets to NaN the errors of the solutions that have left out a direction z which matters.
// It does not if ‖Bz‖² is negligible beside its penalty on all rows, the held-out ones too.
func checkDropped[T matrix.Scalar](q *problem.LeastSquares[T], solutions []solution[T], errors []float64) {
	var list []int
	var zs [][]T
	for k, s := range solutions {
		if s.dropped != nil && !math.IsNaN(errors[k]) {
			vec.Multiply(s.dropped, q.Inverses, s.dropped)
			list, zs = append(list, k), append(zs, s.dropped)
		}
	}
	if list == nil {
		return
	}
	norms := make([]float64, len(zs))
	operator.NewBlocked(q.B).Block(zs, nil, vec.Vectors[T](len(zs), q.Of.N), norms)
	for l, k := range list {
		if !(norms[l] < math.Sqrt(trusted)*solutions[k].penalty) {
			errors[k] = math.NaN()
		}
	}
}
