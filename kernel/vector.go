package kernel

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// Scalar is the set of element types.
type Scalar interface {
	float32 | float64 | complex64 | complex128
}

// chunkBytes bounds the work of one call into assembly, which the runtime
// cannot preempt. Each call passes through a dispatcher that is not inlined,
// and the dispatcher's prologue is where a pending collection gets in.
const chunkBytes = 256 << 10

func chunk[T Scalar]() int { return chunkBytes / number.Size[T]() }

func first[E any](v []E) *E { return unsafe.SliceData(v) }

func bytesOf[T Scalar](v []T) int { return len(v) * number.Size[T]() }

func needLen(name string, got, want int) {
	if got != want {
		panicLen(name, got, want)
	}
}

//go:noinline
func panicLen(name string, got, want int) {
	panic(fmt.Sprintf("kernel: %s has length %d, want %d", name, got, want))
}

// Dot returns Σ a[j]·x[j], without a conjugate.
func Dot[T Scalar](a, x []T) T {
	reads(a)
	reads(x)
	return dot(a, x)
}

// SquaredNorm returns Σ |a[j]|², summed in T's precision. It can overflow or
// underflow where [Norm] does not.
func SquaredNorm[T Scalar](a []T) float64 {
	reads(a)
	return sumSquares(a)
}

// Norm returns the Euclidean norm of a, whatever the scale of its elements.
func Norm[T Scalar](a []T) float64 {
	if s := SquaredNorm(a); isSafeSum[T](s) {
		return math.Sqrt(s)
	}
	return carefulNorm(a)
}

// isSafeSum reports whether a sum of squares in T's precision has lost nothing to its range.
func isSafeSum[T Scalar](s float64) bool {
	lowest := 0x1p-900
	if number.IsSingle[T]() {
		lowest = 0x1p-80
	}
	return s > lowest && s <= math.MaxFloat64
}

func carefulNorm[T Scalar](a []T) float64 {
	if number.IsSingle[T]() {
		return scaledNorm(number.View[float32](a))
	}
	return scaledNorm(number.View[float64](a))
}

// scaledNorm divides by the largest element before it squares.
func scaledNorm[F number.Real](a []F) float64 {
	var largest, sum float64
	for _, v := range a {
		largest = max(largest, math.Abs(float64(v)))
	}
	if largest == 0 || !(largest <= math.MaxFloat64) {
		return largest
	}
	for _, v := range a {
		q := float64(v) / largest
		sum += q * q
	}
	return largest * math.Sqrt(sum)
}

// Axpy computes x[j] += alpha·a[j].
func Axpy[T Scalar](alpha T, a, x []T) {
	reads(a)
	writes(x)
	axpy(alpha, a, x)
}

// AxpyConj computes x[j] += alpha·conj(a[j]).
func AxpyConj[T Scalar](alpha T, a, x []T) {
	reads(a)
	writes(x)
	axpyConj(alpha, a, x)
}

// Axpby computes x[j] = alpha·a[j] + beta·x[j] for real factors, which it
// rounds to T's precision. Here a may be x itself. A factor of 0 does not hide a NaN.
func Axpby[T Scalar](alpha float64, a []T, beta float64, x []T) {
	reads(a)
	writes(x)
	axpby(alpha, beta, a, x)
}

// AddSquares computes sum[j] += (scale·a[j])², with the real and imaginary
// parts kept apart. Over the rows of a matrix it gives the column norms.
func AddSquares[T Scalar](scale float64, a, sum []T) {
	reads(a)
	writes(sum)
	addSquares(scale, a, sum)
}

// AxpyDot computes x[j] += alpha·conj(a[j]) and returns Σ next[j]·x[j] for the
// new x, in one pass: one Kaczmarz step and the start of the next.
func AxpyDot[T Scalar](alpha T, a, next, x []T) T {
	needLen("x", len(x), len(a))
	needLen("next", len(next), len(a))
	reads(a)
	reads(next)
	writes(x)
	return axpyDotInChunks(alpha, first(a), first(next), first(next), first(x), bytesOf(x))
}

// axpyDotInChunks is axpyDot for any length.
func axpyDotInChunks[T Scalar](alpha T, a, next, ahead, x *T, bytes int) (sum T) {
	for c := chunk[T](); bytes > chunkBytes; bytes -= chunkBytes {
		sum += axpyDot(alpha, a, next, ahead, x, chunkBytes)
		a, next, ahead, x = at(a, c), at(next, c), at(ahead, c), at(x, c)
	}
	return sum + axpyDot(alpha, a, next, ahead, x, bytes)
}
