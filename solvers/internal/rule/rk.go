package rule

import "github.com/kaczmarz/kaczmarz/solvers/internal/sample"

// RK is Algorithm 1, the randomized Kaczmarz method of Strohmer and Vershynin. The
// table draws row i with probability ‖aᵢ‖²/‖A‖_F², in constant time.
func RK(table sample.Alias, rng *sample.Source) Sequence {
	return func() int { return table.Draw(rng) }
}
