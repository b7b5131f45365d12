package solvers

import "github.com/kaczmarz/kaczmarz/solvers/internal/greedy"

// prk is Algorithm 4, the partially randomized Kaczmarz method.
func (r *run[T]) prk() (Status, error) {
	return r.follow(needs{leading: true}, func(*sizes) rule { return largest })
}

// largest picks the row with the largest cᵢ.
func largest(residuals greedy.Residuals) int {
	i, _ := residuals.Largest()
	return i
}
