package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// prks is Algorithm 5, the partially randomized Kaczmarz method with simple
// random sampling.
func (r *run[T]) prks() (Status, error) {
	return r.follow(needs{sample: r.sampleSize()}, func(rows *sizes) rule {
		return r.largestOfSample(zTest(rows.shares(), r.Q, number.Epsilon[T]()))
	})
}

// sampleSize is ⌈ηm⌉, for the η that was meant: 0.07·100 is 7.000000000000001.
func (r *run[T]) sampleSize() int { return int(math.Ceil(r.Eta * float64(r.m) * (1 - 0x1p-50))) }

// maxDraws bounds the paper's "while Z ≥ q", which need not end.
const maxDraws = 16

// largestOfSample draws Ω until accept takes it, and picks its largest cᵢ.
func (r *run[T]) largestOfSample(accept func(omega []int) bool) rule {
	deck, omega := sample.NewDeck(r.indices.get(r.m)), make([]int, r.sampleSize())
	return func(residuals greedy.Residuals) int {
		for range maxDraws {
			if deck.Hand(&r.rng, omega); accept(omega) {
				break
			}
		}
		i, _ := residuals.LargestOf(omega)
		return i
	}
}

// zTest accepts a sample if Z = (ω̄ − μ)/(s/√|Ω|) < q for its squared row norms,
// given as shares of their sum. Z is 0/0 for one row, and noise over noise for
// norms that are equal to within the rounding ε: such samples pass.
func zTest(shares []float64, q, epsilon float64) func(omega []int) bool {
	mu := 1 / float64(len(shares))
	return func(omega []int) bool {
		mean, s := vec.MeanAndDeviation(shares, omega)
		return len(omega) == 1 || mean-mu <= 64*epsilon*mu || (mean-mu)/(s/math.Sqrt(float64(len(omega)))) < q
	}
}
