// Package frames takes a Kaczmarz step for several right-hand sides, or frames, in
// one read of a dense row. Its kernels are written by gen/kernels_frames.go.
package frames

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// Scalar is the set of element types.
type Scalar = number.Scalar

// Width is the number of frames that share a read.
const Width = 4

// lineBytes is the room of one limit: the widest vector.
const lineBytes = 64

// Limits describe x = clip(shrink(Re z)), alike for all elements.
type Limits[T Scalar] []T

// NewLimits returns the limits that move Re z towards 0 by the threshold, and then
// between lower and upper.
func NewLimits[T Scalar](threshold, lower, upper float64) Limits[T] {
	var limits Limits[T]
	for _, limit := range [...]float64{-threshold, threshold, lower, upper} {
		for range lineBytes / number.Size[T]() {
			limits = append(limits, number.Make[T](limit, 0))
		}
	}
	return limits
}

// Step computes, for each of one or Width frames,
//
//	zs[k] += alphas[k]·conj(a);  sums[k] = Σ next[j]·x[j]
//
// where x is the new zs[k] under the limits, or as it is for nil. A frame has the same
// bits alone as with others. A lone one prefetches the row ahead.
func Step[T Scalar](a, next, ahead []T, zs [][]T, limits Limits[T], alphas, sums *[Width]T) {
	n := len(a)
	at := func(v []T) *T { return &v[:n][0] }
	bytes, table := n*number.Size[T](), unsafe.SliceData(limits)
	switch {
	case len(zs) == 1 && limits == nil:
		plainOne(at(a), at(next), bytes, &alphas[0], &sums[0], nil, at(zs[0]), at(ahead))
	case len(zs) == 1:
		shrunkOne(at(a), at(next), bytes, &alphas[0], &sums[0], table, at(zs[0]), at(ahead))
	case limits == nil:
		plainFour(at(a), at(next), bytes, &alphas[0], &sums[0], nil, at(zs[0]), at(zs[1]), at(zs[2]), at(zs[3]))
	default:
		shrunkFour(at(a), at(next), bytes, &alphas[0], &sums[0], table, at(zs[0]), at(zs[1]), at(zs[2]), at(zs[3]))
	}
}
