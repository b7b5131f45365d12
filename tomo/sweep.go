package tomo

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/team"
)

// sweeper takes Kaczmarz steps on whole views.
type sweeper struct {
	*measured
	views  []*view
	sorted []int // the views by direction
	image  *projector
	loads  []float32 // view.load, by view and ray, with a floor
}

// leastLoad is the floor of a ray's load, as a share of the central ray's. A ray
// that only cuts a corner would otherwise put all its noise into a few pixels.
const leastLoad = 0.5

func newSweeper(m *measured, t *team.Team) *sweeper {
	s := &sweeper{
		measured: m, views: m.views(), sorted: byDirection(m.angles),
		image: newProjector(m.scan, t), loads: make([]float32, len(m.values)),
	}
	t.Run(team.Func(func(i, _ int) {
		for k := range s.views[i].rays {
			s.loads[i*m.detectors+k] = float32(max(s.views[i].load(k), leastLoad*float64(m.size)/m.spacing))
		}
	}), len(s.views))
	return s
}

// residual returns b − Ax for the rays of view i, and the sum of its squares over
// all detectors. The slice lasts until the next call.
func (s *sweeper) residual(i int) (r []float32, squares float64) {
	v, b := s.views[i], s.row(i)
	r = s.image.project(v)
	for k := range r {
		r[k] = b[v.detector(k)] - r[k]
		squares += float64(r[k]) * float64(r[k])
	}
	if v.rays < len(b) {
		lo := min(v.detector(0), v.detector(v.rays-1))
		for d, value := range b {
			if d < lo || d >= lo+v.rays {
				squares += float64(value) * float64(value)
			}
		}
	}
	return r, squares
}

// misfit returns ‖b − Ax‖.
func (s *sweeper) misfit() float64 {
	var total float64
	for _, i := range s.sorted {
		_, squares := s.residual(i)
		total += squares
	}
	return math.Sqrt(total)
}

// sweep steps on the views in order, and returns an estimate of ‖b − Ax‖ from the
// residuals that it met. The rule turns a view's residuals into the factors of its rows.
func (s *sweeper) sweep(order []int, rule func(view int, r, loads []float32)) float64 {
	var total float64
	for _, i := range order {
		r, squares := s.residual(i)
		total += squares
		rule(i, r, s.loads[i*s.detectors:][:len(r)])
		s.image.step(s.views[i], r)
	}
	return math.Sqrt(total * float64(len(s.views)) / float64(len(order)))
}

// sart is a sweep of Andersen and Kak's SART with the relaxation ω.
func (s *sweeper) sart(order []int, omega float64) float64 {
	return s.sweep(order, func(_ int, r, loads []float32) {
		for k := range r {
			r[k] *= float32(omega) / loads[k]
		}
	})
}
