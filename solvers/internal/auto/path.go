package auto

import (
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/crossval"
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
)

// warmPasses is a guess at the cost of one solve along a path, from the one before.
const warmPasses = 30

// Path validates each of taus on each fold, from one Gram matrix; p has τ = 0. For nil taus it
// chooses them. It returns nil errors where no factor fits or pays.
func Path[T matrix.Scalar](p *problem.Problem[T], w Wishes, taus []float64, folds [][]int32) (_ []float64, errors [][]float64) {
	c := newCosts(p, w.FactorBytes)
	cost, k := c.tall, float64(p.N)
	if c.isWide {
		cost, k = c.wide, float64(p.M)
	}
	// Each fold keeps its share of the Gram matrix, and each worker a factor.
	byGram := p.A != nil && p.Box == nil && facts.Fits((squares+float64(len(folds)+p.Team.Size()))*16*k*k, w.FactorBytes) &&
		cost.cholesky*p.Whole.Pass <= max(warmPasses*p.Whole.Pass, 16*cheapBytes)
	problem.InDouble(p, pathIn[float64](&taus, &errors, folds, byGram, c.isWide), pathIn[complex128](&taus, &errors, folds, byGram, c.isWide))
	return taus, errors
}

func pathIn[W matrix.Scalar](taus *[]float64, errors *[][]float64, folds [][]int32, byGram, wide bool) func(*problem.Problem[W]) bool {
	return func(p *problem.Problem[W]) bool {
		q := problem.NewSquares(p)
		if *taus == nil {
			*taus = crossval.Range(q)
		}
		if byGram && wide {
			*errors = crossval.Wide(q, *taus, folds)
		} else if byGram {
			*errors = crossval.Tall(q, *taus, folds)
		}
		return byGram
	}
}
