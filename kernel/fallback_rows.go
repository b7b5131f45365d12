package kernel

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// The Go back end of the kernels on dense rows.

// at returns the address of element i of the array at p.
func at[E any](p *E, i int) *E { return (*E)(unsafe.Add(unsafe.Pointer(p), i*int(unsafe.Sizeof(*p)))) }

// rowAt returns the address of row i, for a stride in bytes.
func rowAt[E any](a *E, stride, i int) *E { return (*E)(unsafe.Add(unsafe.Pointer(a), i*stride)) }

func scanRangeGo[T Scalar](a *T, stride, bytes, count int, x, b *T, w *float64, r *T) (int, float64) {
	best := newLeader()
	for i := range count {
		ri := *at(b, i) - dotGo(rowAt(a, stride, i), x, bytes)
		if r != nil {
			*at(r, i) = ri
		}
		best.offer(i, score(ri, *at(w, i)))
	}
	return best.index, best.score
}

func scanListGo[T Scalar](a *T, stride, bytes, count int, x, b *T, w *float64, list *int) (int, float64) {
	best := newLeader()
	for k, i := range unsafe.Slice(list, count) {
		best.offer(k, score(*at(b, i)-dotGo(rowAt(a, stride, i), x, bytes), *at(w, i)))
	}
	return best.index, best.score
}

func normalGo[T Scalar](a *T, stride, bytes, count int, x *T, beta float64, s *float64, u, z *T) {
	for i := range count {
		row := rowAt(a, stride, i)
		axpyConjGo(normalRow(dotGo(row, x, bytes), beta, *at(s, i), at(u, i)), row, z, bytes)
	}
}

func rowSquaresGo[F number.Real](a *F, stride, bytes, count int, sums *float64) {
	for i := range count {
		*at(sums, i) = sumSquaresGo(rowAt(a, stride, i), bytes)
	}
}

func columnSquaresGo[F number.Real](a *F, stride, bytes, count int, s *float64, sum *F) {
	for i := range count {
		addSquaresGo(*at(s, i), rowAt(a, stride, i), sum, bytes)
	}
}

func int8RangeGo(a *int8, bytes, count int, q *int8, dots *int32) {
	for i := range count {
		*at(dots, i) = int8DotGo(rowAt(a, bytes, i), q, bytes)
	}
}

func int8FourGo(a *int8, bytes, count int, q0 *int8, dots0 *int32, q1 *int8, dots1 *int32, q2 *int8, dots2 *int32, q3 *int8, dots3 *int32) {
	int8RangeGo(a, bytes, count, q0, dots0)
	int8RangeGo(a, bytes, count, q1, dots1)
	int8RangeGo(a, bytes, count, q2, dots2)
	int8RangeGo(a, bytes, count, q3, dots3)
}

func int8ListGo(a *int8, bytes, count int, q *int8, dots *int32, list *int) {
	for k, i := range unsafe.Slice(list, count) {
		*at(dots, k) = int8DotGo(rowAt(a, bytes, i), q, bytes)
	}
}

func int8TwoListGo(a *int8, bytes, count int, q0 *int8, dots0 *int32, q1 *int8, dots1 *int32, list *int) {
	int8ListGo(a, bytes, count, q0, dots0, list)
	int8ListGo(a, bytes, count, q1, dots1, list)
}

func int8DotGo(pa, pq *int8, n int) int32 {
	a, q := unsafe.Slice(pa, n), unsafe.Slice(pq, n)
	var s0, s1 int32
	for j := 0; j+4 <= n; j += 4 {
		u, v := a[j:j+4:j+4], q[j:j+4:j+4]
		s0 += int32(u[0])*int32(v[0]) + int32(u[1])*int32(v[1])
		s1 += int32(u[2])*int32(v[2]) + int32(u[3])*int32(v[3])
	}
	return s0 + s1
}
