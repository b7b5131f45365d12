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
}

// start begins at the residual in u, whose gradient is g.
func (k *bidiagonal[T]) start(x, g []T) {
	kernel.Axpby(-k.damp, x, 0, k.lower)
	k.beta = math.Hypot(k.b.Norm(k.u), kernel.Norm(k.lower))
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
	if k.alpha = 0; k.beta == 0 {
		return
	}
	if k.p != nil {
		k.p.Adjoint(k.z)
	}
	vec.Divide(k.z, k.beta)
	kernel.Axpby(1, k.z, -k.beta, k.v)
	if k.alpha = kernel.Norm(k.v); k.alpha == 0 {
		return
	}
	vec.Divide(k.v, k.alpha)
	if copy(k.pv, k.v); k.p != nil {
		k.p.Apply(k.pv)
	}
}
