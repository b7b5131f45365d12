package greedy

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	// A rehearsal has about one in castShare of the rows.
	castShare = 32
	// pollSize bounds, evenly spaced, show how large one must be to lead.
	pollSize = 512
)

// rehearsal is the system as it would be with only its leading rows, and with an
// x of its own. A greedy rule seldom picks another row within a few steps.
type rehearsal[T matrix.Scalar] struct {
	*screen[T]
	cast    []int // the leading rows, in order
	rows    []int
	poll    []float64
	typical float64
	one     [1]kernel.Step[T]
}

func newRehearsal[T matrix.Scalar](s *screen[T]) *rehearsal[T] {
	system, most := s.System, 4*s.A.M/castShare
	system.X, system.Frobenius = make([]T, s.A.N), 0
	r := &rehearsal[T]{screen: newScreen(system, s.copy, most), cast: make([]int, 0, most), poll: make([]float64, pollSize/castShare)}
	r.anchor = s.anchor
	return r
}

// start takes x from s, and picks the cast by its latest bounds.
func (r *rehearsal[T]) start(s *screen[T], typical float64) {
	clear(r.poll) // the largest of those polled, in ascending order
	for k := range pollSize {
		if u := s.upper[int64(k)*int64(len(s.upper))/pollSize]; u > r.poll[0] {
			at, _ := slices.BinarySearch(r.poll, u)
			copy(r.poll, r.poll[1:at])
			r.poll[at-1] = u
		}
	}
	r.cast = r.cast[:0]
	for i, u := range s.upper {
		if !(u < r.poll[0]) && len(r.cast) < cap(r.cast) {
			r.cast = append(r.cast, i)
		}
	}
	r.typical = typical
	copy(r.X, s.X)
	r.round()
}

// step moves the rehearsal's x just as the solver would move its own.
func (r *rehearsal[T]) step(i int, omega float64) {
	r.one[0] = kernel.Step[T]{Row: i, B: r.B[i], Weight: r.W[i]}
	r.A.Project(r.one[:], omega, math.Inf(1), r.X)
	r.round()
}

// Largest implements Residuals.
func (r *rehearsal[T]) Largest() (int, float64) {
	r.bound(r.cast, nil)
	r.rows = r.rivals(r.rows)
	return r.LargestOf(r.rows)
}

// LargestOf implements Residuals.
func (r *rehearsal[T]) LargestOf(list []int) (int, float64) {
	k, c := r.A.ScanList(list, r.X, r.B, r.W)
	return list[k], c
}

// At implements Residuals.
func (r *rehearsal[T]) At(i int) float64 { return r.exactly(i) }

// Bound implements Residuals.
func (r *rehearsal[T]) Bound(i int) float64 {
	if k, found := slices.BinarySearch(r.cast, i); found {
		return r.upper[k]
	}
	return 0
}

// AtLeast implements Residuals.
func (r *rehearsal[T]) AtLeast(c float64, rows []int) []int { return r.contenders(c, rows) }

// Typical implements Residuals.
func (r *rehearsal[T]) Typical(bool) (lo, hi float64) { return r.typical, r.typical }
