package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Rows and queries are rounded as vectors of doubles, of twice the length if they
// are complex. The real part of a·x is then the inner product of a with conj(x),
// and the imaginary part that with i·conj(x).

func reals[T matrix.Scalar](n int) int {
	if number.IsComplex[T]() {
		return 2 * n
	}
	return n
}

// addWidened computes sum += scale·v.
func addWidened[T matrix.Scalar](scale float64, v []T, sum []float64) {
	if !number.IsSingle[T]() {
		kernel.Axpy(scale, number.View[float64](v), sum)
		return
	}
	for j, e := range number.View[float32](v)[:len(sum)] {
		sum[j] += scale * float64(e)
	}
}

// innerWidened returns the inner product of v, as reals, and d.
func innerWidened[T matrix.Scalar](v []T, d []float64) (sum float64) {
	if !number.IsSingle[T]() {
		return kernel.Dot(number.View[float64](v), d)
	}
	for j, e := range number.View[float32](v)[:len(d)] {
		sum += float64(e) * d[j]
	}
	return sum
}

func conjugate(v []float64) {
	for j := 1; j < len(v); j += 2 {
		v[j] = -v[j]
	}
}

// turn sets dst = i·v, for complex values in which zero stands for 0.
func turn[E int8 | float64](dst, v []E, zero E) {
	for j := 0; j+1 < len(v); j += 2 {
		dst[j], dst[j+1] = zero-(v[j+1]-zero), v[j]
	}
}

// code is a way to hold integers in bytes.
type code struct {
	limit float64 // the largest magnitude
	zero  int8    // the byte that stands for 0
}

var (
	rowCode = code{limit: 127}
	// queryCode has no negative bytes, which x86 multiplies much faster.
	queryCode = code{limit: 63, zero: 64}
)

// rounder rounds vectors of one length, by the vector kernels as far as they go.
type rounder struct {
	v        []float64 // the vector, and then its rounding error
	integers []float64 // that it was rounded to
	ones     []float64
}

func newRounder(n int) *rounder {
	return &rounder{make([]float64, n), make([]float64, n), vec.Fill(make([]float64, n), 1)}
}

// split takes orthonormal directions out of v, and returns its parts along them.
func (r *rounder) split(directions [][]float64) (along [2]float64) {
	for k, u := range directions {
		along[k] = kernel.Dot(u, r.v)
		kernel.Axpy(-along[k], u, r.v)
	}
	return along
}

// round writes v ≈ unit·integers into bytes, in the finest unit that the code
// allows. A v that is tiny or not finite is left whole, as its own error.
func (r *rounder) round(c code, bytes []int8) (unit float64) {
	if _, largest := kernel.ArgMax(r.v, r.ones); largest > 0x1p-900 && largest < 0x1p900 {
		unit = largest / c.limit
	}
	r.roundTo(unit, c, bytes)
	return unit
}

// roundTo is round with a given unit. With a unit of 0 the integers are 0.
func (r *rounder) roundTo(unit float64, c code, bytes []int8) {
	bytes = bytes[:len(r.v)]
	if unit == 0 {
		clear(r.integers)
		for j := range bytes {
			bytes[j] = c.zero
		}
		return
	}
	shift := 0x1.8p52 + float64(c.zero) // when added, it rounds to an integer and leaves that in the low bits
	copy(r.integers, r.ones)
	kernel.Axpby(1/unit, r.v, shift, r.integers)
	for j, e := range r.integers[:len(bytes)] {
		bytes[j] = int8(math.Float64bits(e))
	}
	kernel.Axpy(-shift, r.ones, r.integers)
	kernel.Axpy(-unit, r.integers, r.v)
}
