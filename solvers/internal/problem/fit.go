package problem

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// A regression with weights or an intercept reduces to a plain one. With
// S = diag(√weight) and weighted means μ and b̄, the best intercept is b̄ − μ·x,
// and x solves the problem for S(A − 1μ) and S(b − b̄).

// enterFit reduces B, unless that is done or there is no need.
func (p *Problem[T]) enterFit() {
	if p.Fit != nil || !p.Given.Intercept && !p.Given.Weighted {
		return
	}
	p.Fit = p.Facts.Fit.Get(p.Team, func() *facts.Fit[T] {
		f := &facts.Fit[T]{S: vec.Fill(make([]float64, p.M), 1)}
		for i, w := range p.Given.Weights {
			f.S[i] = math.Sqrt(w)
		}
		if p.Group.Max(kernel.Norm(f.S)) == 0 {
			p.Team.Fail(fault.Input("Weights are all 0; at least one must be positive"))
		}
		if p.Given.Intercept {
			f.Centre = operator.NewCentre(p.Linear, p.N, f.S, p.Epsilon, p.Group)
		}
		return f
	})
	p.B = p.Memory.Vectors.Clone(p.B)
	p.bMean = p.Reduce(p.B)
	p.setReference()
}

// Reduce turns a right-hand side into S(b − b̄), and returns b̄.
func (p *Problem[T]) Reduce(b []T) T {
	var mean [1]T
	if p.Given.Intercept {
		own := kernel.Norm(p.Fit.S)
		if own > 0 {
			mean[0] = vec.WeightedMean(b, p.Fit.S)
		}
		operator.MeanOver(p.Group, own, mean[:])
		vec.Subtract(b, mean[0])
	}
	if p.Given.Weighted {
		if norm := p.WeightedNorm(b, p.Fit.S); norm > 0 && math.Ilogb(norm) < leastExponent[T]() {
			p.Team.Fail(fault.Input("b times the roots of the weights underflows %T; rescale them", p.bMean))
		}
		vec.Multiply(b, p.Fit.S, b)
	}
	return mean[0]
}

// Flatten makes A and B the reduced ones, for a method that reads rows.
func (p *Problem[T]) Flatten() {
	if p.enterFit(); p.Fit == nil {
		return
	}
	if !p.Facts.Rows.Known() {
		p.A.CheckedNorms() // a weight of 0 would turn an infinity into a NaN
	}
	p.A = p.Reduced()
	p.Whole = p.A.Shape()
}

// Reduced returns the rows of S(A − 1μ), once the fit is entered.
func (p *Problem[T]) Reduced() *operator.Operator[T] {
	rows := p.Linear.(*operator.Operator[T])
	switch {
	case p.Fit == nil:
		return rows
	case p.Fit.Centre == nil:
		return rows.Centred(p.Fit.S, nil)
	}
	return rows.Centred(p.Fit.S, p.Fit.Centre.Mean)
}
