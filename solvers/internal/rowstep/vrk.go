package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
)

// VRK is Hefny, Needell and Ramdas' Kaczmarz method for ridge regression: coordinate
// steps on the dual, here also under bounds and L1. With no order it draws rows with
// probability ∝ ‖aᵢ‖² + τ.
func (s Steps[T]) VRK(order rule.Sequence) drive.Plan {
	d := s.dual()
	window := d.p.M
	if order == nil {
		order, window = rule.RK(d.rows.Table(), &d.p.Rand), randomWindow
	}
	f := s.frame(order, d.rows.Weights)
	d.z, d.settle = f.z, func() { f.settle(nil, true) }
	plan := d.plan(s.orderedPace(window), nil)
	if plan.Stepper = f; f.settles() {
		plan.Pace.Limit += patientBytes / max(plan.Pace.StepBytes, leastStepBytes)
		plan.Pace.WarmUp = max(plan.Pace.WarmUp, int(min(plan.Pace.Limit/warmUpShare, math.MaxInt/4)))
	}
	return plan
}

const (
	// randomWindow rows that are drawn at random show the size of the residual.
	randomWindow = 32

	// Under bounds or L1 the residual stands still while the zeros settle, and a small
	// matrix may need a million sweeps. It gets some seconds' worth of steps, and its rate
	// is judged late.
	patientBytes, leastStepBytes, warmUpShare = 1e11, 2048, 256
)
