package operator

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Fitted is B = S(A − 1μ) for a diagonal S. It applies S and μ to vectors, which
// keeps a sparse A sparse.
type Fitted[T matrix.Scalar] struct {
	a    *Operator[T]
	s    []float64
	mean []T // nil for none
	sT   []T // s, beside a mean
}

// Fit returns S(A − 1μ). The mean may be nil.
func Fit[T matrix.Scalar](a *Operator[T], s []float64, mean []T) *Fitted[T] {
	b := &Fitted[T]{a: a, s: s, mean: mean}
	if mean != nil {
		b.sT = make([]T, len(s))
		for i, e := range s {
			b.sT[i] = number.Make[T](e, 0)
		}
	}
	return b
}

// Normal computes u = beta·u − Bx and z = Bᴴu, in one read of A, and returns ‖u‖.
func (b *Fitted[T]) Normal(x []T, beta float64, u, z []T) float64 {
	norm := b.a.Normal(x, b.shift(x, beta, u), b.s, u, z)
	b.unshift(u, z)
	return norm
}

// Survey is Normal for beta = 1. It also measures the rows of A and the columns of SA.
func (b *Fitted[T]) Survey(x, u, z []T, rowNorms, colNorms []float64) {
	b.a.NormalAndNorms(x, b.shift(x, 1, u), b.s, u, z, rowNorms, colNorms)
	b.unshift(u, z)
}

// shift prepares u for the mean's part in u = beta·u − Bx, and returns the factor
// of u that is left for the pass over A.
func (b *Fitted[T]) shift(x []T, beta float64, u []T) float64 {
	if b.mean == nil {
		return beta
	}
	kernel.Axpby(beta, u, 0, u)
	kernel.Axpy(kernel.Dot(b.mean, x), b.sT, u)
	return 1
}

// unshift adds the mean's part in z = Bᴴu.
func (b *Fitted[T]) unshift(u, z []T) {
	if b.mean != nil {
		kernel.AxpyConj(-kernel.Dot(b.sT, u), b.mean, z)
	}
}

// Gram returns the lower triangle of BᴴB, in rows of n.
func (b *Fitted[T]) Gram(bytes int) []T {
	products, weight := b.a.ColumnProducts(b.s, bytes), kernel.SquaredNorm(b.s)
	for j, mean := range b.mean {
		kernel.Axpy(number.Scale(-weight, number.Conj(mean)), b.mean[:j+1], products[j*b.a.N:][:j+1])
	}
	return products
}
