package solvers

// vrk is Hefny, Needell and Ramdas' randomized Kaczmarz method for ridge
// regression: coordinate steps on rows drawn with probability ∝ ‖aᵢ‖² + τ.
func (r *run[T]) vrk() (Status, error) {
	d, err := r.newDual()
	if err != nil {
		return "", err
	}
	next := byNorm(d.rows, &r.rng)
	return r.iterate(d.iteration(needs{sample: 1}, func() (float64, float64) { return d.coordinateStep(next()) }))
}
