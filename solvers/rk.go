package solvers

import "github.com/kaczmarz/kaczmarz/solvers/internal/sample"

// rk is Algorithm 1, the randomized Kaczmarz method of Strohmer and Vershynin.
func (r *run[T]) rk() (Status, error) {
	rows, err := r.rowSizes()
	if err != nil {
		return "", err
	}
	r.normaliseRows(rows)
	it := r.sweep(byNorm(rows, &r.rng), rows.weights)
	it.cause = "rk seldom draws rows that are small beside the others; or " + it.cause
	return r.iterate(it)
}

// byNorm draws row i with probability ‖aᵢ‖²/‖A‖_F², in constant time.
func byNorm(rows *sizes, rng *sample.Source) func() int {
	table := rows.table()
	return func() int { return table.Draw(rng) }
}
