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
		f := &facts.Fit[T]{S: p.roots()}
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
	var mean []T
	if p.Fit.Centre != nil {
		mean = p.Fit.Centre.Mean
	}
	p.A = p.A.Centred(p.Fit.S, mean)
	p.Whole = p.A.Shape()
}

// Likeness returns rows that are at most as well conditioned as those of S(A − 1μ), and
// need no pass over A. With a fit, A must be dense.
func (p *Problem[T]) Likeness() *operator.Operator[T] {
	switch {
	case p.Given.Intercept:
		return p.A.Differences(p.roots())
	case p.Given.Weighted:
		return p.A.Centred(p.roots(), nil)
	}
	return p.A
}

// roots returns those of the weights.
func (p *Problem[T]) roots() []float64 {
	s := vec.Fill(make([]float64, p.M), 1)
	for i, w := range p.Given.Weights {
		s[i] = math.Sqrt(w)
	}
	return s
}
