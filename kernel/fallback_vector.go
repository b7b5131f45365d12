package kernel

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// The Go back end of the vector kernels. Each function has the signature of its
// assembly twins, which take a pointer and a length in bytes.

func elements[T Scalar](p *T, bytes int) []T { return unsafe.Slice(p, bytes/number.Size[T]()) }

func dotGo[T Scalar](pa, px *T, bytes int) T {
	a, x := elements(pa, bytes), elements(px, bytes)
	var s0, s1, s2, s3 T
	j := 0
	for ; j+4 <= len(a); j += 4 {
		u, v := a[j:j+4:j+4], x[j:j+4:j+4]
		s0 += u[0] * v[0]
		s1 += u[1] * v[1]
		s2 += u[2] * v[2]
		s3 += u[3] * v[3]
	}
	for ; j < len(a); j++ {
		s0 += a[j] * x[j]
	}
	return (s0 + s1) + (s2 + s3)
}

func sumSquaresGo[F number.Real](a *F, bytes int) float64 { return float64(dotGo(a, a, bytes)) }

func axpyGo[T Scalar](alpha T, pa, px *T, bytes int) {
	a, x := elements(pa, bytes), elements(px, bytes)
	j := 0
	for ; j+4 <= len(a); j += 4 {
		u, v := a[j:j+4:j+4], x[j:j+4:j+4]
		v[0] += alpha * u[0]
		v[1] += alpha * u[1]
		v[2] += alpha * u[2]
		v[3] += alpha * u[3]
	}
	for ; j < len(a); j++ {
		x[j] += alpha * a[j]
	}
}

func axpyConjGo[T Scalar](alpha T, pa, px *T, bytes int) {
	if !number.IsComplex[T]() {
		axpyGo(alpha, pa, px, bytes)
		return
	}
	a, x := elements(pa, bytes), elements(px, bytes)
	j := 0
	for ; j+2 <= len(a); j += 2 {
		u, v := a[j:j+2:j+2], x[j:j+2:j+2]
		v[0] += alpha * number.Conj(u[0])
		v[1] += alpha * number.Conj(u[1])
	}
	if j < len(a) {
		x[j] += alpha * number.Conj(a[j])
	}
}

func axpbyGo[F number.Real](alpha, beta float64, pa, px *F, bytes int) {
	a, x := elements(pa, bytes), elements(px, bytes)
	p, q := F(alpha), F(beta)
	for j, v := range a {
		x[j] = p*v + q*x[j]
	}
}

func addSquaresGo[F number.Real](scale float64, pa, psum *F, bytes int) {
	a, sum := elements(pa, bytes), elements(psum, bytes)
	for j, v := range a {
		v *= F(scale)
		sum[j] += v * v
	}
}

func axpyDotGo[T Scalar](alpha T, a, next, _, x *T, bytes int) T {
	axpyConjGo(alpha, a, x, bytes)
	return dotGo(next, x, bytes)
}

func argMaxGo[T Scalar](pr *T, pw *float64, count int) (int, float64) {
	w := unsafe.Slice(pw, count)
	best := newLeader()
	for i, v := range unsafe.Slice(pr, count) {
		best.offer(i, score(v, w[i]))
	}
	return best.index, best.score
}
