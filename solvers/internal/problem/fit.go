package problem

import (
	"math"

	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// A regression with weights or an intercept reduces to a plain one. With
// S = diag(√weight) and weighted means μ and b̄, the best intercept is b̄ − μ·x,
// and x solves the problem for S(A − 1μ) and S(b − b̄).

// enterFit reduces B. A follows in Flatten or in NewSquares.
func (p *Problem[T]) enterFit() {
	p.Fit = p.Facts.Fit.Get(p.Team, func() *facts.Fit[T] { return facts.NewFit(p.A, p.Given.Weights, p.Given.Intercept) })
	p.B = p.Memory.Vectors.Clone(p.B)
	if p.Given.Intercept {
		p.bMean = vec.WeightedMean(p.B, p.Fit.S)
		vec.Subtract(p.B, p.bMean)
	}
	if norm := vec.WeightedNorm(p.B, p.Fit.S); norm > 0 && math.Ilogb(norm) < leastExponent[T]() {
		p.Team.Fail(fault.Input("b times the roots of the weights underflows %T; rescale them", p.bMean))
	}
	vec.Multiply(p.B, p.Fit.S, p.B)
}

// Flatten makes A the reduced matrix, for a method that reads its rows.
func (p *Problem[T]) Flatten() {
	if p.Fit == nil {
		return
	}
	if !p.Facts.Rows.Known() {
		p.raw.CheckedNorms() // a weight of 0 would turn an infinity into a NaN
	}
	p.A = p.raw.Centred(p.Fit.S, p.Fit.Mean)
}
