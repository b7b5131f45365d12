package rule

import (
	"math"

	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
)

// GRK is Algorithm 2, Bai and Wu's greedy randomized Kaczmarz method, and for θ ≠ ½ its relaxed
// form. It picks among the rows that reach the threshold, with probability ∝ |rᵢ|². If the
// threshold is known only to lie in [lo, hi], it draws from the rows that reach lo, and narrows
// the interval only if the drawn row is below hi.
func GRK(theta float64, norms []float64, rng *sample.Source) Rule {
	var set []int
	return Rule{AllRows: true, RMS: true, Greedy: true, Pick: func(residuals greedy.Residuals) int {
		key := rng.Uint64()
		top, largest := residuals.Largest()
		for effort := greedy.Rough; largest > 0; effort++ {
			lo, hi := residuals.RMS(effort)
			lo, hi = Threshold(theta, largest, lo), Threshold(theta, largest, hi)
			set = residuals.AtLeast(lo, set[:0])
			if i, c := race(residuals, set, lo, top, largest, norms, key); c >= hi || effort == greedy.Exact {
				return i
			}
		}
		return top
	}}
}

// Threshold is the least cᵢ in the greedy set: √(θ·max c² + (1−θ)·‖r‖²/‖A‖_F²). It is capped at
// max c, which rounding or a residual in a zero row could make it exceed.
func Threshold(theta, largest, rms float64) float64 {
	if theta == 1 {
		return largest
	}
	return min(math.Hypot(math.Sqrt(theta)*largest, math.Sqrt(1-theta)*rms), largest)
}

// race draws from top and the rows in set with cᵢ ≥ least, with probability ∝ |rᵢ|². It is an
// exponential race: the largest |rᵢ|²/Eᵢ wins, for independent exponential Eᵢ. A row that loses
// even with its upper bound needs no exact residual.
func race(residuals greedy.Residuals, set []int, least float64, top int, c float64, norms []float64, key uint64) (int, float64) {
	speed := func(i int, c float64) float64 { return c * norms[i] / math.Sqrt(-math.Log(sample.Float64At(key, i))) }
	winner, best := top, speed(top, c)
	for _, i := range set {
		// As Eᵢ = −log u ≥ 1 − u, most rows are rejected without a logarithm.
		if bound := residuals.Bound(i) * norms[i] / best; i == top || bound*bound < 1-sample.Float64At(key, i) {
			continue
		}
		if ci := residuals.At(i); ci >= least && speed(i, ci) > best {
			winner, c, best = i, ci, speed(i, ci)
		}
	}
	return winner, c
}
