package kernel

import "github.com/kaczmarz/kaczmarz/internal/number"

// The Go back end of the kernels on many compressed rows.

func sparseRowDot[T Scalar](ptr *int, col *int32, val, x *T) (sum T) {
	for k, end := *ptr, *at(ptr, 1); k < end; k++ {
		sum += *at(val, k) * *at(x, int(*at(col, k)))
	}
	return sum
}

func sparseScanRangeGo[T Scalar](ptr *int, col *int32, val *T, count int, x, b *T, w *float64, r *T) (int, float64) {
	best := newLeader()
	for i := range count {
		ri := *at(b, i) - sparseRowDot(at(ptr, i), col, val, x)
		if r != nil {
			*at(r, i) = ri
		}
		best.offer(i, score(ri, *at(w, i)))
	}
	return best.index, best.score
}

func sparseScanListGo[T Scalar](ptr *int, col *int32, val *T, count int, x, b *T, w *float64, list *int) (int, float64) {
	best := newLeader()
	for k := range count {
		i := *at(list, k)
		best.offer(k, score(*at(b, i)-sparseRowDot(at(ptr, i), col, val, x), *at(w, i)))
	}
	return best.index, best.score
}

func sparseNormalGo[T Scalar](ptr *int, col *int32, val *T, count int, x *T, beta float64, s *float64, u, z *T) {
	for i := range count {
		alpha := normalRow(sparseRowDot(at(ptr, i), col, val, x), beta, *at(s, i), at(u, i))
		for k, end := *at(ptr, i), *at(ptr, i+1); k < end; k++ {
			*at(z, int(*at(col, k))) += alpha * number.Conj(*at(val, k))
		}
	}
}
