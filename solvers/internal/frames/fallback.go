package frames

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

func plainOneGo[T Scalar](a, next *T, bytes int, alphas, sums, _, z0, _ *T) {
	n := bytes / number.Size[T]()
	row, following, z, alpha := unsafe.Slice(a, n), unsafe.Slice(next, n), unsafe.Slice(z0, n), *alphas
	var sum T
	for j := range z {
		z[j] += alpha * number.Conj(row[j])
		sum += following[j] * z[j]
	}
	*sums = sum
}

func shrunkOneGo[T Scalar](a, next *T, bytes int, alphas, sums, limits, z0, _ *T) {
	n, line := bytes/number.Size[T](), lineBytes/number.Size[T]()
	row, following, z, alpha := unsafe.Slice(a, n), unsafe.Slice(next, n), unsafe.Slice(z0, n), *alphas
	limit := func(k int) float64 {
		re, _ := number.Parts(unsafe.Slice(limits, 4*line)[k*line])
		return re
	}
	threshold, lower, upper := limit(1), limit(2), limit(3)
	var sum T
	for j := range z {
		z[j] += alpha * number.Conj(row[j])
		x, _ := number.Parts(z[j])
		sum += number.Scale(min(max(x-min(max(x, -threshold), threshold), lower), upper), following[j])
	}
	*sums = sum
}

func plainFourGo[T Scalar](a, next *T, bytes int, alphas, sums, _, z0, z1, z2, z3 *T) {
	for k, z := range [Width]*T{z0, z1, z2, z3} {
		plainOneGo(a, next, bytes, &unsafe.Slice(alphas, Width)[k], &unsafe.Slice(sums, Width)[k], nil, z, nil)
	}
}

func shrunkFourGo[T Scalar](a, next *T, bytes int, alphas, sums, limits, z0, z1, z2, z3 *T) {
	for k, z := range [Width]*T{z0, z1, z2, z3} {
		shrunkOneGo(a, next, bytes, &unsafe.Slice(alphas, Width)[k], &unsafe.Slice(sums, Width)[k], limits, z, nil)
	}
}
