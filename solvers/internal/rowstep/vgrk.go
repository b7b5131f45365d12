package rowstep

import (
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
)

// VGRK is Liu and Gu's method, and with a relaxation their VGRKRP(ω): the rule of
// GRK on b − My with the weights dᵢ, and then the step of VRK.
func (s Steps[T]) VGRK(theta float64) drive.Plan {
	d, grk := s.greedyDual(theta)
	return d.plan(paceOf(d.it, grk, stepBytes(d.it.Of, grk)), func() (float64, float64) { return d.coordinateStep(grk.Pick(d.tracker)) })
}

// AVGRK is their AVGRKRP(ω): one iteration takes the step of VRK on every row of
// the greedy set in turn.
func (s Steps[T]) AVGRK(theta float64) drive.Plan {
	s.ScreenBytes = -1 // the set needs the exact threshold, and so a read of A, at every step
	d, grk := s.greedyDual(theta)
	var rows []int
	return d.plan(paceOf(d.it, grk, stepBytes(d.it.Of, grk)), func() (largest, travel float64) {
		top, largest := d.tracker.Largest()
		rms, _ := d.tracker.RMS(greedy.Exact)
		if rows = d.tracker.AtLeast(rule.Threshold(theta, largest, rms), rows[:0]); len(rows) == 0 {
			rows = append(rows, top)
		}
		for _, i := range rows {
			_, moved := d.coordinateStep(i)
			travel += moved
		}
		return largest, travel
	})
}

func (s Steps[T]) greedyDual(theta float64) (*dual[T], rule.Rule) {
	d := s.dual()
	grk := rule.GRK(theta, d.rows.Norms, &d.it.Rand)
	d.tracker = s.tracker(grk, d.c, d.rows.Weights, nil)
	return d, grk
}
