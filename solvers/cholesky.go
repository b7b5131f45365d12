package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// cholesky is the preconditioner P = D·L⁻ᴴ, where D normalises the columns and
// LLᴴ = D(BᴴB + λ²I)D. With it LSMR ends in a step or two. The rounding errors of
// the normal equations cost steps, not accuracy, since x comes from B itself.
type cholesky[T matrix.Scalar] struct {
	scales []float64 // D; 0 leaves a column out
	lower  []T       // L, in rows of n
}

func (c *cholesky[T]) row(j int) []T { return c.lower[j*len(c.scales):][:j+1] }

// forward computes v = L⁻¹v, for as many rows of L as v has elements.
func (c *cholesky[T]) forward(v []T) {
	for j := range v {
		row := c.row(j)
		v[j] = (v[j] - kernel.Dot(row[:j], v[:j])) / row[j]
	}
}

// backward computes v = L⁻ᴴv.
func (c *cholesky[T]) backward(v []T) {
	for j := len(v) - 1; j >= 0; j-- {
		row := c.row(j)
		v[j] /= row[j]
		kernel.AxpyConj(-v[j], row[:j], v[:j])
	}
}

func (c *cholesky[T]) apply(v []T) {
	c.backward(v)
	vec.Multiply(v, c.scales, v)
}

func (c *cholesky[T]) applyAdjoint(v []T) {
	vec.Multiply(v, c.scales, v)
	c.forward(v)
}

// choleskyCost returns the cost of the factor in LSMR steps, or +Inf if it is too large.
func (p *scaled[T]) choleskyCost() float64 {
	n := float64(p.n)
	if p.m < p.n || n*n*float64(number.Size[T]()) > squareBytes {
		return math.Inf(1)
	}
	return p.op.ColumnProductsCost(n * n * n / 6)
}

// cholesky returns nil if rounding could hide a dependence among the columns, where
// P would change which solution is found; and if the context has ended.
func (p *scaled[T]) cholesky() *cholesky[T] {
	known := &p.known.cholesky
	if p.normalised {
		known = &p.known.normalisedCholesky
	}
	c, _ := known.get(p.newCholesky)
	return c
}

func (p *scaled[T]) newCholesky() (*cholesky[T], error) {
	products, err := p.op.ColumnProducts(p.ctx, p.s, squareBytes)
	if err != nil {
		return nil, err
	}
	// The errors in the products follow the columns' sizes before any centring.
	c := &cholesky[T]{vec.Reciprocals(make([]float64, p.n), p.termNorms), products}
	least, weight := 4*number.Epsilon[T]()*float64(p.m+p.n), kernel.SquaredNorm(p.s)
	for j := range p.n {
		row := c.row(j)
		if p.mean != nil {
			kernel.Axpy(number.Scale(-weight, number.Conj(p.mean[j])), p.mean[:j+1], row)
		}
		row[j] += number.Make[T](p.damp*p.damp, 0)
		if p.colNorms[j] == 0 {
			c.scales[j] = 0
			clear(row)
			row[j] = 1
			continue
		}
		vec.Multiply(row, c.scales, row)
		kernel.Axpby(c.scales[j], row, 0, row)

		vec.Conj(row)
		c.forward(row[:j])
		vec.Conj(row)
		pivot, _ := number.Parts(row[j])
		if pivot -= kernel.SquaredNorm(row[:j]); !(pivot > least) {
			return nil, nil
		}
		row[j] = number.Make[T](math.Sqrt(pivot), 0)
	}
	if !(c.leastEigenvalue() > least) {
		return nil, nil
	}
	return c, nil
}

// leastEigenvalue estimates that of LLᴴ by inverse iteration. The pivots alone can
// all be large when it is tiny.
func (c *cholesky[T]) leastEigenvalue() float64 {
	v, rng := make([]T, len(c.scales)), sample.NewSource(0)
	for j := range v {
		v[j] = number.Make[T](rng.Float64()-0.5, 0)
	}
	for range 3 {
		vec.Divide(v, kernel.Norm(v))
		c.forward(v)
		c.backward(v)
	}
	return 1 / kernel.Norm(v)
}
