package auto

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
)

// Each of these returns a factor that the solves share, or nil.

func tallFactor[W matrix.Scalar](q *problem.Squares[W], cost side) *precond.Factor[W] {
	return q.Spectrum().Tall.Get(q.Of.Team, func() *precond.Factor[W] {
		return gramFactor[W](q.Of.Team, q.B, q.Tall(), cost.single < cost.double && singleWillDo(q))
	})
}

func wideFactor[W matrix.Scalar](q *problem.Squares[W], cost side) *precond.Factor[W] {
	return q.Spectrum().Wide.Get(q.Of.Team, func() *precond.Factor[W] {
		return gramFactor[W](q.Of.Team, q.B.Transposed(), q.Wide(), cost.single < cost.double && q.Of.Epsilon > number.Epsilon[W]())
	})
}

// sketchFactor is nil too where a Gram matrix costs less.
func sketchFactor[W matrix.Scalar](q *problem.Squares[W], cost side) *precond.Factor[W] {
	p := q.Of
	if math.IsInf(cost.sketch, 1) || cost.sketch >= cost.double && look(q) != steep {
		return nil
	}
	return q.Spectrum().Sketch.Get(p.Team, func() *precond.Factor[W] {
		if cost.single < cost.sketch && singleWillDo(q) {
			return nil
		}
		sketch, columns := q.B.Sketch(sketchRows*p.N, p.Given.Seed), q.Tall()
		if columns.Length = sketchRows * float64(p.N); sketch == nil {
			return nil
		}
		if f := precond.NewFactor[W](p.Team, sketch, columns, false); f != nil && f.Spans(q.B) {
			return f
		}
		return nil
	})
}

func gramFactor[W matrix.Scalar](t *team.Team, b precond.Matrix[W], columns precond.Columns, trySingle bool) *precond.Factor[W] {
	if trySingle {
		if f := precond.NewFactor(t, b, columns, true); f != nil {
			return f
		}
	}
	return precond.NewFactor(t, b, columns, false)
}

// singleWillDo gives data that is in single precision the benefit of the doubt.
func singleWillDo[W matrix.Scalar](q *problem.Squares[W]) bool {
	p := q.Of
	return p.Epsilon > number.Epsilon[W]() || p.Group == nil && look(q) == gentle
}

// How the singular values fall.
const (
	gentle   = iota // a Gram matrix in single precision shows nearly all of them
	moderate        // one in double precision does, but for some that are 0
	steep           // they run on below what that shows
)

const (
	// With the columns normalised, a spectrum that falls evenly ends above the rounding of
	// single precision if leadingShare of the pivots lie above leadingPivot.
	leadingPivot, leadingShare = 2e-4, 0.7
	// It runs on below lastPivot if trailingShare of them lie between that and trailingPivot.
	// Columns that are dependent in the rows looked at leave none there.
	trailingPivot, lastPivot, trailingShare = 1e-9, 1e-14, 0.1
)

// look factors a few evenly spaced rows. Columns that are zero in those say nothing.
func look[W matrix.Scalar](q *problem.Squares[W]) int {
	p := q.Of
	return q.Spectrum().Fall.Get(p.Team, func() int {
		list := make([]int32, min(int(lookRows*float64(p.N)), p.M))
		for k := range list {
			i, _ := operator.Span(k, len(list), p.M, 1)
			list[k] = int32(i)
		}
		scale := slices.Clone(q.Inverses)
		kernel.Axpby(math.Sqrt(float64(p.M)/float64(len(list))), scale, 0, scale)
		g := q.B.Subset(list).Gram(scale, false)
		above := func(k int, least float64) (count float64) {
			for j := range k {
				if number.Abs(g.Row(j)[j]) > least {
					count++
				}
			}
			return count
		}
		for j, inverse := range q.Inverses {
			g.Row(j)[j] += number.Make[W]((q.Damp*inverse)*(q.Damp*inverse), 0)
		}
		seen := above(p.N, leadingPivot)
		rank, _ := dense.Cholesky(p.Team, g, lastPivot)
		switch {
		case above(rank, math.Sqrt(leadingPivot)) >= leadingShare*seen:
			return gentle
		case float64(rank) < seen && float64(rank)-above(rank, math.Sqrt(trailingPivot)) >= trailingShare*seen:
			return steep
		}
		return moderate
	})
}
