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
	if cost.sketch >= cost.double {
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

// A Gram matrix in single precision pays if, with the columns normalised, leadingShare of its
// pivots lie above leadingPivot. A spectrum that falls evenly then ends above its rounding.
const leadingPivot, leadingShare = 2e-4, 0.7

// singleWillDo looks at evenly spaced rows. Columns that are zero in those say nothing.
// Data that is in single precision has the benefit of the doubt.
func singleWillDo[W matrix.Scalar](q *problem.Squares[W]) bool {
	p := q.Of
	if single := p.Epsilon > number.Epsilon[W](); single || p.Group != nil {
		return single
	}
	list := make([]int32, min(int(lookRows*float64(p.N)), p.M))
	for k := range list {
		i, _ := operator.Span(k, len(list), p.M, 1)
		list[k] = int32(i)
	}
	scale := slices.Clone(q.Inverses)
	kernel.Axpby(math.Sqrt(float64(p.M)/float64(len(list))), scale, 0, scale)
	g, seen := q.B.Subset(list).Gram(scale, true), 0.0
	for j, inverse := range q.Inverses {
		if g.Row(j)[j] += number.Make[W]((q.Damp*inverse)*(q.Damp*inverse), 0); number.Abs(g.Row(j)[j]) > leadingPivot {
			seen++
		}
	}
	rank, _ := dense.Cholesky(p.Team, g, leadingPivot)
	return float64(rank) >= leadingShare*seen
}
