package rowstep

import (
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
	f.settle(nil, true)
	d.z, d.settle = f.z, func() { f.settle(nil, true) }
	plan := d.plan(s.orderedPace(window), nil)
	plan.Stepper = f
	return plan
}

// randomWindow rows that are drawn at random show the size of the residual.
const randomWindow = 32
