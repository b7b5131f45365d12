// Package crossval validates values of τ for a ridge regression. The Gram matrix does not
// depend on τ, and that of the rows outside a fold is a part of the whole one, so a path
// costs one Gram matrix and a small factorisation for each fold and τ. The errors that it
// returns, by fold and then by τ, are the weighted norms of the residuals on the fold.
package crossval

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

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
	// A range runs from a τ that barely touches the smallest column, even where it is nearly
	// dependent on others, to one that shrinks every coefficient tenfold.
	lowest, highest = 1e-6, 10
	// It has two values for each power of ten, unless they would be more than mostTaus.
	mostTaus = 40
)

// Range returns values of τ, in rising order, that span those which matter to q. Its own τ is 0.
func Range[T matrix.Scalar](q *problem.Squares[T]) (taus []float64) {
	smallest, _ := vec.Range(q.Columns)
	halfDecades := func(norm, factor float64) float64 {
		return min(max(4*math.Log10(cmp.Or(norm, q.Power)/q.Power)+2*math.Log10(factor), -600), 600)
	}
	first, last := math.Floor(halfDecades(smallest, lowest)), math.Ceil(halfDecades(kernel.Norm(q.Columns), highest))
	for e, step := first, math.Ceil((last-first+1)/mostTaus); e < last+step; e += step {
		tau, _ := strconv.ParseFloat(fmt.Sprintf("%ge%.0f", 1+2*math.Abs(math.Mod(e, 2)), math.Floor(e/2)), 64) // 1, 3, 10, 30…
		taus = append(taus, tau)
	}
	return taus
}

// solveEach calls use with the solutions of (G + τ·D²)v = each of rights, for each τ, on all of
// the team. The diagonal of G is at most about 1. Where rounding swamps a τ, they are
// the solutions on the columns that are independent.
func solveEach[T matrix.Scalar](q *problem.Squares[T], g dense.Mat[T], scale, taus []float64, rights [][]T, use func(k int, vs [][]T)) {
	t, n := q.Of.Team, g.Rows
	copies := make([]dense.Mat[T], t.Size())
	solve := func(k, worker int, own *team.Team) {
		if copies[worker].Data == nil {
			copies[worker] = dense.NewMat[T](n, n)
		}
		r, damp := copies[worker], q.Power*math.Sqrt(taus[k])
		for j := range n {
			copy(r.Row(j)[j:], g.Row(j)[j:])
			r.Row(j)[j] += number.Make[T](min((damp*scale[j])*(damp*scale[j]), math.MaxFloat32), 0)
		}
		rank, order := dense.Cholesky(own, r, 4*float64(n)*number.Epsilon[T]())
		ys, vs := vec.Vectors[T](len(rights), rank), vec.Vectors[T](len(rights), n)
		for l, right := range rights {
			for i, j := range order[:rank] {
				ys[l][i] = right[j]
			}
		}
		dense.SolveAdjoint(own, r.Sub(0, 0, rank, rank), ys)
		dense.Solve(own, r.Sub(0, 0, rank, rank), ys)
		for l, y := range ys {
			for i, j := range order[:rank] {
				vs[l][j] = y[i]
			}
		}
		use(k, vs)
	}
	t.Run(team.Func(func(k, worker int) { t.Alone(func(own *team.Team) { solve(k, worker, own) }) }), len(taus))
}
