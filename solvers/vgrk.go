package solvers

// vgrk is Liu and Gu's VGRK, and with a relaxation their VGRKRP(ω): the rule of
// GRK on b − My with the weights dᵢ, and then the step of VRK.
func (r *run[T]) vgrk() (Status, error) {
	d, err := r.greedyDual()
	if err != nil {
		return "", err
	}
	pick := fromGreedySet(r.theta, d.rows.norms, &r.rng)
	return r.iterate(d.iteration(greedySetNeeds, func() (float64, float64) { return d.coordinateStep(pick(d.tracker)) }))
}

// avgrk is their AVGRKRP(ω): one iteration takes the step of VRK on every row of
// the greedy set in turn.
func (r *run[T]) avgrk() (Status, error) {
	d, err := r.greedyDual()
	if err != nil {
		return "", err
	}
	var rows []int
	return r.iterate(d.iteration(greedySetNeeds, func() (largest, travel float64) {
		top, largest := d.tracker.Largest()
		typical, _ := d.tracker.Typical(true)
		least := threshold(r.theta, largest, typical)
		if rows = d.tracker.AtLeast(least, rows[:0]); len(rows) == 0 {
			rows = append(rows, top)
		}
		for _, i := range rows {
			_, moved := d.coordinateStep(i)
			travel += moved
		}
		return largest, travel
	}))
}

func (r *run[T]) greedyDual() (*dual[T], error) {
	d, err := r.newDual()
	if err != nil {
		return nil, err
	}
	return d, d.track(greedySetNeeds, d.rows.weights, nil)
}
