package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
)

// rhk is Algorithm 3, randomized Kaczmarz with residual homogenizing.
func (r *run[T]) rhk() (Status, error) {
	return r.follow(needs{whole: true}, func(*sizes) rule { return byPower(r.Power, r.m, &r.rng) })
}

// byPower picks row i with probability ∝ cᵢᵗ, by rejection: it proposes rows
// uniformly and takes one with probability (cᵢ/max c)ᵗ. That needs no sum over all
// rows, and at worst m proposals on average.
func byPower(t float64, m int, rng *sample.Source) rule {
	return func(residuals greedy.Residuals) int {
		top, largest := residuals.Largest()
		for largest > 0 && largest <= math.MaxFloat64 {
			i, u := rng.IntN(m), rng.Float64()
			takes := func(c float64) bool { return u < c/largest && u < math.Pow(c/largest, t) }
			if i == top || takes(residuals.Bound(i)) && takes(residuals.At(i)) {
				return i
			}
		}
		return top
	}
}
