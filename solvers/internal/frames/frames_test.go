package frames

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

func TestStep(t *testing.T) {
	backend.Each(t, func(t *testing.T) {
		testStep[float32](t)
		testStep[float64](t)
		testStep[complex64](t)
		testStep[complex128](t)
	})
}

func testStep[T Scalar](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func(n int) []T {
		v := make([]T, n)
		for j := range v {
			v[j] = number.Make[T](random.NormFloat64(), random.NormFloat64())
		}
		return v
	}
	wide := func(v T) complex128 { return complex(number.Parts(v)) }
	for n := 1; n < 50; n++ {
		for _, limits := range []Limits[T]{nil, NewLimits[T](0.25, -0.5, math.Inf(1)), NewLimits[T](0, 0.125, 1)} {
			a, next, alphas := vector(n), vector(n), [Width]T(vector(Width))
			var before, zs [Width][]T
			for k := range zs {
				before[k] = vector(n + 1) // the last must not change
				zs[k] = slices.Clone(before[k])
			}
			var sums [Width]T
			Step(a, next, next, zs[:], limits, &alphas, &sums)
			for k, z := range zs {
				var want complex128
				for j := range a {
					x := wide(before[k][j]) + wide(alphas[k])*cmplx.Conj(wide(a[j]))
					if cmplx.Abs(wide(z[j])-x) > 50*number.Epsilon[T]() {
						t.Fatalf("%T, n = %d: z[%d] is %v, not %v", z, n, j, z[j], x)
					}
					if line := len(limits) / 4; limits != nil {
						shrunk := math.Copysign(max(math.Abs(real(x))-real(wide(limits[line])), 0), real(x))
						x = complex(min(max(shrunk, real(wide(limits[2*line]))), real(wide(limits[3*line]))), 0)
					}
					want += wide(next[j]) * x
				}
				if !(cmplx.Abs(wide(sums[k])-want) < 1000*number.Epsilon[T]()) || z[n] != before[k][n] {
					t.Fatalf("%T, n = %d: sum %d is %v, not %v", z, n, k, sums[k], want)
				}
				var alone [Width]T
				if Step(a, next, next, before[k:k+1], limits, &[Width]T{alphas[k]}, &alone); alone[0] != sums[k] || !slices.Equal(before[k], z) {
					t.Fatalf("%T, n = %d: frame %d has other bits alone", z, n, k)
				}
			}
		}
	}
}
