package kernel

import "github.com/kaczmarz/kaczmarz/internal/number"

// Normal applies the matrix with rows scaled by s, and then its adjoint, in one
// read of the matrix. For each row i it computes
//
//	u[i] = beta·u[i] − s[i]·(aᵢ·x)
//	z   += s[i]·u[i]·conj(aᵢ)
//
// With u = b, beta = 1 and unit scales this leaves r = b − Ax in u and adds Aᴴr
// to z. It is also the whole matrix work of a Golub–Kahan step.
func (a *Rows[T]) Normal(x []T, beta float64, s []float64, u, z []T) {
	a.needSystem(x, u, s)
	needLen("z", len(z), a.n)
	reads(s)
	writes(u)
	writes(z)
	if a.IsSparse() {
		for lo, hi := 0, 0; lo < a.m; lo = hi {
			hi = a.sparseChunk(lo)
			sparseNormal(&a.ptr[lo], first(a.col), first(a.val), hi-lo, first(x), beta, &s[lo], &u[lo], first(z))
		}
		return
	}
	step := a.rowsPerCall()
	if step == 0 {
		for i := range a.m {
			a.AxpyConj(normalRow(a.Dot(i, x), beta, s[i], &u[i]), i, z)
		}
		return
	}
	stride, bytes := a.layout()
	for lo := 0; lo < a.m; lo += step {
		normal(&a.val[lo*a.stride], stride, bytes, min(step, a.m-lo), &x[0], beta, &s[lo], &u[lo], &z[0])
	}
}

// normalRow updates one element of u from its row's product with x, and returns
// the row's factor in z.
func normalRow[T Scalar](product T, beta, s float64, u *T) T {
	*u = number.Scale(beta, *u) - number.Scale(s, product)
	return number.Scale(s, *u)
}
