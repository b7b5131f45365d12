package rowstep

import (
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
)

// VRK is Hefny, Needell and Ramdas' randomized Kaczmarz method for ridge
// regression: coordinate steps on rows drawn with probability ∝ ‖aᵢ‖² + τ.
func (s Steps[T]) VRK() drive.Plan {
	d := s.dual()
	next := rule.RK(d.rows.Table(), &d.p.Rand)
	return d.plan(pace(d.p, 32, d.p.M, 3*d.p.A.RowBytes()), func() (float64, float64) { return d.coordinateStep(next()) })
}
