package screen

import (
	"math"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// Block is the number of elements that the kernels take at once.
const Block = 16

// Complex vectors count as real ones of twice the length.

// Inner returns the inner product of a and u, in double precision.
func Inner[T number.Scalar](a []T, u []float64) (sum float64) {
	whole := parts(a) / Block * Block
	if u = u[:parts(a)]; whole > 0 {
		sum = inner(&a[0], &u[0], whole/Block)
	}
	for j := whole; j < len(u); j++ {
		sum += part(a, j) * u[j]
	}
	return sum
}

// Deflate computes scale·a − along[0]·u[0] − along[1]·u[1] in double precision, and rounds it into dst.
func Deflate[T number.Scalar](dst []float32, scale float64, a []T, along [2]float64, u [2][]float64) {
	dst = dst[:parts(a)]
	whole, u0, u1 := len(dst)/Block*Block, u[0][:len(dst)], u[1][:len(dst)]
	if whole > 0 {
		deflate(&dst[0], &a[0], &u0[0], &u1[0], whole/Block, scale, -along[0], -along[1])
	}
	for j := whole; j < len(dst); j++ {
		dst[j] = float32(scale*part(a, j) - along[0]*u0[j] - along[1]*u1[j])
	}
}

// Largest returns the largest magnitude in v, or a NaN if it has one. v has whole blocks, at least one.
func Largest(v []float32) float32 { return largest(&v[0], len(v)/Block) }

// integerShift is so large that adding it to a float32 rounds that to an integer.
const integerShift = 0x1.8p23

// Round sets bytes to zero plus the multiples of unit that are nearest to v, and leaves the rounding
// error in v. It returns the sum of the bytes and the squared norm of that error. A unit of 0 makes
// every multiple 0. v has whole blocks, at least one, and the results must fit in the bytes. As much
// memory as v has is prefetched from the address ahead, which need not be valid.
func Round(bytes []int8, v []float32, unit float32, zero int8, ahead uintptr) (sum int32, squares float32) {
	var inverse float64
	if unit != 0 {
		inverse = 1 / float64(unit)
	}
	total, squares := round(&bytes[:len(v)][0], &v[0], len(v)/Block, inverse, -float64(unit), integerShift+float64(zero), ahead)
	return int32(total), squares
}

func parts[T number.Scalar](a []T) int {
	if number.IsComplex[T]() {
		return 2 * len(a)
	}
	return len(a)
}

func part[T number.Scalar](a []T, j int) float64 {
	if number.IsSingle[T]() {
		return float64(number.View[float32](a)[j])
	}
	return number.View[float64](a)[j]
}

func innerGo[F number.Real](a *F, u *float64, blocks int) (sum float64) {
	us := unsafe.Slice(u, blocks*Block)
	for j, e := range unsafe.Slice(a, len(us)) {
		sum += float64(e) * us[j]
	}
	return sum
}

func deflateGo[F number.Real](dst *float32, a *F, u0, u1 *float64, blocks int, scale, by0, by1 float64) {
	n := blocks * Block
	out, first, second := unsafe.Slice(dst, n), unsafe.Slice(u0, n), unsafe.Slice(u1, n)
	for j, e := range unsafe.Slice(a, n) {
		out[j] = float32(scale*float64(e) + by0*first[j] + by1*second[j])
	}
}

func largestGo(v *float32, blocks int) (top float32) {
	for _, e := range unsafe.Slice(v, blocks*Block) {
		top = larger(top, float32(math.Abs(float64(e))))
	}
	return top
}

func roundGo(bytes *int8, v *float32, blocks int, inverse, back, shift float64, _ uintptr) (sum, squares float32) {
	out, vs := unsafe.Slice(bytes, blocks*Block), unsafe.Slice(v, blocks*Block)
	for j, e := range vs {
		t := float64(float32(inverse*float64(e) + shift))
		out[j], vs[j] = int8(t-integerShift), float32(float64(e)+back*(t-shift))
		sum, squares = sum+float32(out[j]), squares+vs[j]*vs[j]
	}
	return sum, squares
}
