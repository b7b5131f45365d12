package precond

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Cholesky is the preconditioner P = D·L⁻ᴴ, where D normalises the columns and
// LLᴴ = D(BᴴB + λ²I)D. With it LSMR ends in a step or two. The rounding errors of
// the normal equations cost steps, not accuracy, since x comes from B itself.
type Cholesky[T matrix.Scalar] struct {
	scales []float64 // D; 0 leaves a column out
	lower  []T       // L, in rows of n
}

func (c *Cholesky[T]) row(j int) []T { return c.lower[j*len(c.scales):][:j+1] }

// forward computes v = L⁻¹v, for as many rows of L as v has elements.
func (c *Cholesky[T]) forward(v []T) {
	for j := range v {
		row := c.row(j)
		v[j] = (v[j] - kernel.Dot(row[:j], v[:j])) / row[j]
	}
}

// backward computes v = L⁻ᴴv.
func (c *Cholesky[T]) backward(v []T) {
	for j := len(v) - 1; j >= 0; j-- {
		row := c.row(j)
		v[j] /= row[j]
		kernel.AxpyConj(-v[j], row[:j], v[:j])
	}
}

// Apply computes v = Pv.
func (c *Cholesky[T]) Apply(v []T) {
	c.backward(v)
	vec.Multiply(v, c.scales, v)
}

// Adjoint computes v = Pᴴv.
func (c *Cholesky[T]) Adjoint(v []T) {
	vec.Multiply(v, c.scales, v)
	c.forward(v)
}

// NewCholesky takes over the lower triangle of BᴴB, for m rows. It returns nil if
// rounding could hide a dependence among the columns, where P would change which
// solution is found. The errors in the products follow the sizes of their terms.
func NewCholesky[T matrix.Scalar](products []T, m int, damp float64, colNorms, terms []float64) *Cholesky[T] {
	c := &Cholesky[T]{vec.Reciprocals(make([]float64, len(terms)), terms), products}
	least := 4 * number.Epsilon[T]() * float64(m+len(terms))
	for j := range terms {
		row := c.row(j)
		row[j] += number.Make[T](damp*damp, 0)
		if colNorms[j] == 0 {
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
			return nil
		}
		row[j] = number.Make[T](math.Sqrt(pivot), 0)
	}
	if !(c.leastEigenvalue() > least) {
		return nil
	}
	return c
}

// leastEigenvalue estimates that of LLᴴ by inverse iteration. The pivots alone can
// all be large when it is tiny.
func (c *Cholesky[T]) leastEigenvalue() float64 {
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
