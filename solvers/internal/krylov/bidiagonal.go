package krylov

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// bidiagonal is the Golub–Kahan process on K = [B; λI]·P:
//
//	β·u = Kv − α·u;  α·v = Kᴴu − β·v
//
// The damping is a block of K, not a rotation as in Fong and Saunders, so that it
// works from any start and with any P. u is not normalised in memory, which lets
// one read of A give both products.
type bidiagonal[T matrix.Scalar] struct {
	b           Operator[T]
	damp        float64
	p           Preconditioner[T] // nil for the identity
	alpha, beta float64
	u, lower    []T // the first m elements of u, and the last n
	v, pv, z    []T // pv is Pv
	negated     []T

	// basis holds the conjugates of the v so far. While there is room in it, each
	// new v is made orthogonal to them, and the process ends within n steps.
	basis        []T
	coefficients []T
	ones         []float64
}

// start begins at the residual in u, whose gradient is g.
func (k *bidiagonal[T]) start(x, g []T) {
	kernel.Axpby(-k.damp, x, 0, k.lower)
	k.beta = math.Hypot(kernel.Norm(k.u), kernel.Norm(k.lower))
	k.basis = k.basis[:0]
	copy(k.z, g)
	clear(k.v)
	k.nextV()
}

func (k *bidiagonal[T]) step() {
	kernel.Axpby(-1, k.pv, 0, k.negated)
	shrink := -k.alpha / k.beta
	k.beta = k.b.Normal(k.negated, shrink, k.u, k.z)
	if k.damp > 0 {
		kernel.Axpby(k.damp, k.pv, shrink, k.lower)
		kernel.Axpby(k.damp, k.lower, 1, k.z)
		k.beta = math.Hypot(k.beta, kernel.Norm(k.lower))
	}
	k.nextV()
}

// nextV finishes a step from z = [B; λI]ᴴu. It leaves α = 0 if the process is over.
func (k *bidiagonal[T]) nextV() {
	if k.alpha = 0; k.beta == 0 || k.basis != nil && len(k.basis) == cap(k.basis) {
		return
	}
	if k.p != nil {
		k.p.Adjoint(k.z)
	}
	vec.Divide(k.z, k.beta)
	kernel.Axpby(1, k.z, -k.beta, k.v)
	k.alpha = kernel.Norm(k.v)
	for n, before := len(k.v), math.Inf(1); len(k.basis) > 0 && k.alpha > 0 && k.alpha < before/2; {
		rows := len(k.basis) / n
		basis, _ := kernel.DenseRows(rows, n, n, k.basis) // the sizes are right by construction
		copy(k.z, k.v)
		basis.Normal(k.z, 0, k.ones[:rows], k.coefficients[:rows], k.v)
		before, k.alpha = k.alpha, kernel.Norm(k.v)
	}
	if k.alpha == 0 {
		return
	}
	vec.Divide(k.v, k.alpha)
	if k.basis != nil {
		k.basis = append(k.basis, k.v...)
		vec.Conj(k.basis[len(k.basis)-len(k.v):])
	}
	if copy(k.pv, k.v); k.p != nil {
		k.p.Apply(k.pv)
	}
}
