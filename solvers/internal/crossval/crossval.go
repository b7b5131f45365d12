// Package crossval validates values of τ for a ridge regression. The Gram matrix does not
// depend on τ, and that of the rows outside a fold is a part of the whole one, so a path
// costs one Gram matrix, and for each fold a band reduction or a factor for each τ. The errors that it
// returns, by fold and then by τ, are the weighted norms of the residuals on the fold. One is NaN
// if the rounding of the Gram matrix could have changed it, as it can for a tiny τ.
package crossval

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Folds deals m rows into k parts at random. Each part is in order.
func Folds(m, k int, seed uint64) [][]int32 {
	rng, deck := sample.NewSource(seed), sample.NewDeck(make([]int32, m))
	folds := make([][]int32, k)
	for i := range m {
		f := deck.Next(&rng) % k
		folds[f] = append(folds[f], int32(i))
	}
	return folds
}

const (
	// A range runs from a τ that barely touches the smallest column and the least singular value,
	// to one that shrinks every coefficient tenfold.
	belowColumn, belowSigma, aboveNorm = 1e-6, 1e-2, 10
	// It has two values for each power of ten, unless they would be more than mostTaus.
	mostTaus = 40
)

// Range returns values of τ, in rising order, that span those which matter to q. Its own τ is 0,
// and sigmaMin is its least singular value that is not 0; or +Inf if that is unknown.
func Range[T matrix.Scalar](q *problem.LeastSquares[T], sigmaMin float64) (taus []float64) {
	smallest, _ := vec.Range(q.Columns)
	halfDecades := func(norm, factor float64) float64 {
		return min(max(4*math.Log10(cmp.Or(norm, q.Power)/q.Power)+2*math.Log10(factor), -600), 600)
	}
	first := math.Floor(min(halfDecades(smallest, belowColumn), halfDecades(sigmaMin, belowSigma)))
	last := math.Ceil(halfDecades(kernel.Norm(q.Columns), aboveNorm))
	for e, step := first, math.Ceil((last-first+1)/mostTaus); e < last+step; e += step {
		tau, _ := strconv.ParseFloat(fmt.Sprintf("%ge%.0f", 1+2*math.Abs(math.Mod(e, 2)), math.Floor(e/2)), 64) // 1, 3, 10, 30…
		taus = append(taus, tau)
	}
	return taus
}

// Grid is the values of τ, the folds, and how many factors may be in memory at once.
type Grid struct {
	Taus    []float64
	Folds   [][]int32
	Factors int
}

const (
	// gramError is that of an entry of a Gram matrix whose diagonal is at most 1.
	gramError = 4 * 0x1p-52
	// trusted is the most that rounding may move a fold's predictions by, beside its residuals.
	trusted = 1e-4
)

// solution is that of (G + τ·D²)v = each of some right-hand sides, on the columns that rounding leaves
// independent.
type solution[T matrix.Scalar] struct {
	vs [][]T
	// perturbation is a sample of how far the errors in G and in the right-hand side move vs[0].
	// Each element of the right-hand side is in effect wrong by rightError.
	perturbation []T
	rightError   float64
	// dropped is a random combination of the directions that were left out, or nil, and penalty
	// the root of the least that τ charges for it.
	dropped []T
	penalty float64
}

// solveEach calls use with the solution for each τ, on all of the team. G has both its triangles. Its diagonal
// is at most about 1, and its entries have this error. So have those of the first right-hand side, beside ‖c‖.
func solveEach[T matrix.Scalar](t *team.Team, q *problem.LeastSquares[T], grid Grid, g dense.Mat[T], scale []float64, rights [][]T, entryError float64, use func(k int, s solution[T])) {
	n, rng := g.Rows, sample.NewSource(0)
	random := vec.Random(make([]T, n), &rng)
	rights = append(slices.Clip(rights), random)
	solve := func(own *team.Team, r dense.Mat[T], damp float64) (s solution[T]) {
		for j := range n {
			copy(r.Row(j)[j:], g.Row(j)[j:])
			r.Row(j)[j] += number.Make[T](shift(damp, scale[j]), 0)
		}
		rank, order := dense.Cholesky(own, r, float64(n)*gramError)
		ys, vs := vec.Vectors[T](len(rights)+1, rank), vec.Vectors[T](len(rights)+1, n)
		for l, right := range rights {
			for i, j := range order[:rank] {
				ys[l][i] = right[j]
			}
		}
		dense.SolveAdjoint(own, r.Sub(0, 0, rank, rank), ys[:len(rights)])
		shares, least := make([]T, n-rank), math.Inf(1)
		for l, j := range order[rank:] {
			if scale[j] != 0 {
				s.dropped, shares[l], least = vs[len(rights)], random[j], min(least, scale[j])
				s.dropped[j] = random[j]
			}
		}
		for i := range rank {
			ys[len(rights)][i] = -kernel.Dot(r.Row(i)[rank:], shares)
		}
		dense.Solve(own, r.Sub(0, 0, rank, rank), ys)
		for l, y := range ys {
			for i, j := range order[:rank] {
				vs[l][j] = y[i]
			}
		}
		s.vs, s.penalty = vs[:len(rights)], damp*least*kernel.Norm(shares)
		return s
	}
	reduced := solveByBand(t, q, grid, g, scale, rights)
	eachTau(t, grid, func() func(*team.Team, int) {
		var r dense.Mat[T]
		return func(own *team.Team, k int) {
			s := solution[T]{vs: reduced[k]}
			if s.vs == nil {
				if r.Data == nil {
					r = dense.NewMat[T](n, n)
				}
				s = solve(own, r, q.Power*math.Sqrt(grid.Taus[k]))
			}
			s.vs, s.perturbation = s.vs[:len(rights)-1], s.vs[len(rights)-1]
			s.rightError = entryError * (kernel.Norm(s.vs[0]) + q.CNorm)
			kernel.Axpby(s.rightError, s.perturbation, 0, s.perturbation)
			use(k, s)
		}
	})
}

// shift returns what λ = damp adds to the diagonal of G, in a column with this scale.
func shift(damp, scale float64) float64 { return min((damp*scale)*(damp*scale), math.MaxFloat32) }

// mirror fills in the lower triangle of a Hermitian matrix.
func mirror[T matrix.Scalar](g dense.Mat[T]) {
	for i := range g.Rows {
		row := g.Row(i)[:i]
		for j := range row {
			row[j] = number.Conj(g.Data[j*g.Stride+i])
		}
	}
}

// eachTau shares the values among as many workers as may have a factor. Each gets its function from start.
func eachTau(t *team.Team, grid Grid, start func() func(own *team.Team, k int)) {
	var next atomic.Int32
	t.Run(team.Func(func(int, int) {
		t.Alone(func(own *team.Team) {
			var do func(*team.Team, int)
			for k := int(next.Add(1)) - 1; k < len(grid.Taus) && !own.Halted(); k = int(next.Add(1)) - 1 {
				if do == nil {
					do = start()
				}
				do(own, k)
			}
		})
	}), min(grid.Factors, t.Size()))
}
