package greedy

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// pollSize bounds, evenly spaced, show how large one must be to lead.
const pollSize = 512

// castSize is about how many of m rows lead. Among few rows the largest residuals
// stand out less, so the share is greater.
func castSize(m int) int { return max(m/32, min(m/8, 400), 1) }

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
	system, size := s.System, castSize(s.A.M)
	most, polled := min(4*size, s.A.M), max(int(pollSize*int64(size)/int64(s.A.M)), 1)
	system.X, system.Frobenius = make([]T, s.A.N), 0
	r := &rehearsal[T]{screen: newScreen(system, s.copy, most), cast: make([]int, 0, most), poll: make([]float64, polled)}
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
