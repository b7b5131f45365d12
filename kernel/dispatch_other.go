package kernel

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

func dot[T Scalar](a, x *T, bytes int) T { return dotGo(a, x, bytes) }
func sumSquares[T Scalar](a *T, bytes int) float64 {
	if number.IsSingle[T]() {
		return sumSquaresGo((*float32)(unsafe.Pointer(a)), bytes)
	}
	return sumSquaresGo((*float64)(unsafe.Pointer(a)), bytes)
}
func axpy[T Scalar](alpha T, a, x *T, bytes int)              { axpyGo(alpha, a, x, bytes) }
func axpyConj[T Scalar](alpha T, a, x *T, bytes int)          { axpyConjGo(alpha, a, x, bytes) }
func axpby[T Scalar](alpha, beta float64, a, x *T, bytes int) {}
func addSquares[T Scalar](alpha float64, a, x *T, bytes int)  {}
func axpyDot[T Scalar](alpha T, a, next, h, x *T, bytes int) T {
	return axpyDotGo(alpha, a, next, h, x, bytes)
}
func argMax[T Scalar](pr *T, pw *float64, count int) (int, float64) { return argMaxGo(pr, pw, count) }
func scanRange[T Scalar](a *T, stride, bytes, count int, x, b *T, w *float64, r *T) (int, float64) {
	return scanRangeGo(a, stride, bytes, count, x, b, w, r)
}
func scanList[T Scalar](a *T, stride, bytes, count int, x, b *T, w *float64, r *int) (int, float64) {
	return scanListGo(a, stride, bytes, count, x, b, w, r)
}
func normal[T Scalar](a *T, stride, bytes, count int, x *T, beta float64, s *float64, u, z *T) {
	normalGo(a, stride, bytes, count, x, beta, s, u, z)
}

var int8Range, int8List = int8RangeGo, int8ListGo
