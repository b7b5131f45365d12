package vec

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// Box bounds each element of a vector, and keeps it real.
type Box[T number.Scalar] struct{ lower, upper []float64 }

// NewBox returns the box for n elements with the bounds times 2^exp. Each bound
// has 0, 1 or n values. They are rounded inwards to T, unless no T lies between.
func NewBox[T number.Scalar](n int, lower, upper []float64, exp int) *Box[T] {
	b := &Box[T]{Fill(make([]float64, n), math.Inf(-1)), Fill(make([]float64, n), math.Inf(1))}
	for j := range n {
		if len(lower) > 0 {
			b.lower[j] = math.Ldexp(lower[j%len(lower)], exp)
		}
		if len(upper) > 0 {
			b.upper[j] = math.Ldexp(upper[j%len(upper)], exp)
		}
		if number.IsSingle[T]() {
			b.lower[j], b.upper[j] = roundUp(b.lower[j]), -roundUp(-b.upper[j])
			b.lower[j] = min(b.lower[j], b.upper[j])
		}
	}
	return b
}

func roundUp(v float64) float64 {
	f := float32(v)
	if float64(f) < v {
		f = math.Nextafter32(f, float32(math.Inf(1)))
	}
	return float64(f)
}

func (b *Box[T]) clamp(x []T, j int) {
	v, _ := number.Parts(x[j])
	x[j] = number.Make[T](min(max(v, b.lower[j]), b.upper[j]), 0)
}

// Bounds returns the lower and the upper bound of each element.
func (b *Box[T]) Bounds() (lower, upper []float64) { return b.lower, b.upper }

// Clamp moves x into the box.
func (b *Box[T]) Clamp(x []T) {
	for j := range x {
		b.clamp(x, j)
	}
}

// ClampAt moves the listed elements of x into the box.
func (b *Box[T]) ClampAt(x []T, list []int32) {
	for _, j := range list {
		b.clamp(x, int(j))
	}
}

// Inward zeroes the elements of direction that would take x out of the box.
func (b *Box[T]) Inward(x, direction []T) {
	for j := range x {
		v, _ := number.Parts(x[j])
		d, _ := number.Parts(direction[j])
		if d < 0 && v <= b.lower[j] || d > 0 && v >= b.upper[j] {
			d = 0
		}
		direction[j] = number.Make[T](d, 0)
	}
}
