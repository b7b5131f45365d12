package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// fit reduces a regression with weights or an intercept to a plain one. With
// S = diag(√weight) and weighted means μ and b̄, the best intercept is b̄ − μ·x,
// and x solves the problem for S(A − 1μ) and S(b − b̄).
type fit[T matrix.Scalar] struct {
	source *operator.Operator[T] // through which A was read, and centred is
	s      []float64
	mean   []T // nil without an intercept

	// centred is S(A − 1μ), computed row by row. It is nil where LSMR applies S
	// and μ to vectors instead, which keeps a sparse A sparse.
	centred  matrix.Matrix[T]
	colNorms []float64 // of the centred matrix, if LSMR applies μ
}

func (r *run[T]) newFit() (f *fit[T], err error) {
	a := r.op
	f = &fit[T]{source: a, s: vec.Fill(make([]float64, r.m), 1)}
	for i, w := range r.Weights {
		f.s[i] = math.Sqrt(w)
	}
	if r.Intercept && a.IsSparse() {
		f.mean, f.colNorms = a.SparseMoments(f.s)
	} else if r.Intercept {
		if f.mean, err = a.Mean(f.s); err != nil {
			return nil, err
		}
	}
	rowMethod := r.method.accepts&isDual != 0
	if rowMethod || vec.FirstNonFinite(f.mean) >= 0 || vec.FirstNonFinite(f.colNorms) >= 0 {
		// Centring would spread a NaN over its column, and hide where it was.
		if err := checkNorms(a, rowNorms(a)); err != nil {
			return nil, err
		}
	}
	if rowMethod || r.Intercept && !a.IsSparse() {
		f.colNorms = nil
		f.centred, err = a.Centred(f.s, f.mean)
	}
	return f, err
}

// enterFit turns the run's problem into the plain one.
func (r *run[T]) enterFit() (err error) {
	if r.fit, err = r.known.fit.get(r.newFit); err != nil {
		return err
	}
	r.b = r.vectors.clone(r.b)
	if r.Intercept {
		r.bMean = vec.WeightedMean(r.b, r.fit.s)
		vec.Subtract(r.b, r.bMean)
	}
	if norm := vec.WeightedNorm(r.b, r.fit.s); norm > 0 && math.Ilogb(norm) < leastExponent[T]() {
		return inputError("b times the roots of the weights underflows %T; rescale them", r.bMean)
	}
	vec.Multiply(r.b, r.fit.s, r.b)
	if r.fit.centred != nil {
		r.op = r.operator(r.fit.centred)
	}
	return nil
}
