package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// scaled is the problem as the methods that use gradients see it: minimise
// ‖c − Bx‖² + λ²‖x‖² for B = S(A − 1μ), c = Sb and λ² = τ, all times a power of two
// that brings B near 1. S holds the row weights, or normalises the rows.
type scaled[T matrix.Scalar] struct {
	*run[T]
	*optimality[T]
	s     []float64
	power float64 // the power of two, which s includes
	mean  []T     // μ, if the operator has not taken it off
	sT    []T     // s, beside a mean
	c     []T

	u, g []T // at the last evaluation, c − Bx and Bᴴu − λ²x

	norms, weights []float64 // of the rows of the operator; weights are 1/norm after any weighting
	normalised     bool      // S normalises the rows
	scratch        []T       // m values
}

// newScaled measures the problem, and evaluates it at x in the same read of A.
func (r *run[T]) newScaled() (*scaled[T], error) {
	p := &scaled[T]{run: r, power: 1, u: r.residualBuffer(), g: r.vectors.get(r.n), c: r.b, norms: r.floats.get(r.m)}
	if r.fit != nil && r.fit.centred == nil {
		p.s, p.mean = r.floats.clone(r.fit.s), r.fit.mean
	} else {
		p.s = vec.Fill(r.floats.get(r.m), 1)
	}
	p.survey()
	if err := checkNorms(r.op, p.norms); err != nil {
		return nil, err
	}
	p.weights = r.floats.get(r.m)
	vec.Multiply(p.weights, p.s, p.norms)
	vec.Reciprocals(p.weights, p.weights)

	_, largest := vec.Range(p.rowNorms)
	largest = max(largest, p.damp)
	exp := r.exp
	r.normalise(r.reference, largest)
	if far := math.Ilogb(largest); largest > 0 && isExtreme[T](far) {
		p.power = math.Ldexp(1, -far)
		kernel.Axpby(p.power, p.s, 0, p.s)
	}
	if p.power != 1 || r.exp != exp {
		p.c = r.vectors.clone(r.b)
		vec.Ldexp(p.c, math.Ilogb(p.power))
		p.survey()
	}
	return p, nil
}

// withNormalRows returns the problem with its rows normalised. It has the same
// solutions if the system is consistent. The two share u and g.
func (p *scaled[T]) withNormalRows() *scaled[T] {
	q := *p
	q.s, q.c, q.normalised = p.floats.clone(p.weights), p.vectors.get(p.m), true
	for i, w := range q.s {
		if w == 0 {
			q.s[i] = p.power
		}
	}
	vec.Multiply(q.c, q.s, p.b)
	q.survey()
	return &q
}

// survey is evaluate, and also measures the rows and columns.
func (p *scaled[T]) survey() {
	damp := p.power * math.Sqrt(p.tau)
	rowNorms, colNorms := p.floats.get(p.m), p.floats.get(p.n)
	if p.mean != nil {
		p.sT = p.vectors.get(p.m)
		for i, s := range p.s {
			p.sT[i] = number.Make[T](s, 0)
		}
	}
	copy(p.u, p.c)
	p.op.NormalAndNorms(p.x, p.shift(p.x, 1, p.u), p.s, p.u, p.g, p.norms, colNorms)
	vec.Multiply(rowNorms, p.s, p.norms)
	termNorms := vec.Hypot(colNorms, colNorms, damp)
	if p.mean != nil {
		colNorms = p.floats.clone(p.fit.colNorms)
		kernel.Axpby(p.power, colNorms, 0, colNorms)
		vec.Hypot(colNorms, colNorms, damp)
		kernel.Axpby(kernel.Norm(p.mean), p.s, 1, rowNorms) // a bound is enough
	}
	p.optimality = newOptimality[T](damp, kernel.Norm(p.c), rowNorms, colNorms)
	p.termNorms = termNorms
	p.unshift(p.u, p.g)
	p.finishEvaluation()
}

// shift prepares u for the mean's part in u = beta·u − Bx, and returns the factor
// of u that is left for the pass over A.
func (p *scaled[T]) shift(x []T, beta float64, u []T) float64 {
	if p.mean == nil {
		return beta
	}
	kernel.Axpby(beta, u, 0, u)
	kernel.Axpy(kernel.Dot(p.mean, x), p.sT, u)
	return 1
}

// unshift adds the mean's part in z = Bᴴu.
func (p *scaled[T]) unshift(u, z []T) {
	if p.mean != nil {
		kernel.AxpyConj(-kernel.Dot(p.sT, u), p.mean, z)
	}
}

// apply computes u = beta·u − Bx and z = Bᴴu, in one read of A, and returns ‖u‖.
func (p *scaled[T]) apply(x []T, beta float64, u, z []T) float64 {
	norm := p.op.Normal(x, p.shift(x, beta, u), p.s, u, z)
	p.unshift(u, z)
	return norm
}

// evaluate computes u, g and run.residual from x.
func (p *scaled[T]) evaluate() {
	copy(p.u, p.c)
	p.apply(p.x, 1, p.u, p.g)
	p.finishEvaluation()
}

func (p *scaled[T]) finishEvaluation() {
	if p.damp > 0 {
		kernel.Axpby(-p.damp*p.damp, p.x, 1, p.g)
	}
	if p.residual = kernel.Norm(p.u) / p.power; p.normalised {
		p.residual = kernel.Norm(p.unscaled())
	}
}

// unscaled returns b − Ax for a problem with normalised rows.
func (p *scaled[T]) unscaled() []T {
	if p.scratch == nil {
		p.scratch = p.vectors.get(p.m)
	}
	for i, s := range p.s {
		p.scratch[i] = number.Scale(1/s, p.u[i])
	}
	return p.scratch
}

// solved returns the verdict on the residual at the last evaluation. With
// everyRow it includes the test with normalised rows.
func (p *scaled[T]) solved(everyRow bool) verdict {
	v := verdict{ratio(p.residual, p.Tol*p.reference), Converged}
	switch {
	case p.tau > 0:
		v.excess = math.Inf(1)
	case p.normalised:
		v.excess = p.residualExcess(p.unscaled(), p.b, p.weights)
	case everyRow && v.excess <= 1:
		v.excess = max(v.excess, ratio(vec.WeightedNorm(p.u, p.weights), p.Tol*vec.WeightedNorm(p.c, p.weights)))
	}
	return p.withNoise(v)
}

func (p *scaled[T]) findings() findings {
	f := p.test(p.Tol, p.x, p.u, p.g)
	f.rounding /= p.power
	return f
}
