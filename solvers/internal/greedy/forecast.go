package greedy

import (
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	// kernelQueries are multiplied at a time, so a forecast has a multiple of them.
	kernelQueries = 4
	// A forecast pays if reading the copy costs much more than the bounds do, and the
	// copy is too large for the second cache.
	forecastWidth = 4 * boundBytes
	forecastBytes = 2 << 20
)

func forecastPays(c *Copy) bool { return c.width >= forecastWidth && len(c.bytes) >= forecastBytes }

// forecast lets several steps share one read of the copy. It rehearses them on the
// leading rows, and bounds all rows at all of the expected iterates at once. Bounds
// are handed out only for the very x that they were made for, so a wrong forecast
// costs time and nothing else.
type forecast[T matrix.Scalar] struct {
	screen     *screen[T]
	rehearsal  *rehearsal[T]
	iterates   [][]T
	bounds     []*bounds // at each iterate
	kept       *bounds   // the last that an earlier forecast handed out
	made, used int
}

func newForecast[T matrix.Scalar](s *screen[T]) *forecast[T] {
	f := &forecast[T]{screen: s, rehearsal: newRehearsal(s), kept: newBounds(s.all)}
	for range maxQueries / reals[T](1) {
		f.iterates, f.bounds = append(f.iterates, make([]T, s.A.N)), append(f.bounds, newBounds(s.all))
	}
	return f
}

// expects reports whether x is the next iterate of the forecast.
func (f *forecast[T]) expects(x []T) bool {
	return f.used < f.made && slices.Equal(f.iterates[f.used], x)
}

// take returns the bounds at that iterate.
func (f *forecast[T]) take() *bounds {
	f.used++
	return f.bounds[f.used-1]
}

// drop forgets the iterates that are left.
func (f *forecast[T]) drop() { f.made = f.used }

// renew starts a forecast at the present x, given the bounds of the last two steps:
// a longer one if the last came true, and a shorter one if most of it did not.
func (f *forecast[T]) renew(pick func(Residuals) int, omega float64, recent [2]*bounds) {
	unit, depth := kernelQueries/reals[T](1), f.made
	if f.used == f.made {
		depth += unit
	} else if f.used < f.made/2 {
		depth -= unit
	}
	if f.used > 0 { // the next cast may need them
		f.kept, f.bounds[f.used-1] = f.bounds[f.used-1], f.kept
	}
	f.made, f.used = min(max(depth/unit, 1)*unit, len(f.iterates)), 0
	r := f.rehearsal
	r.start(f.screen, recent)
	for k, b := range f.bounds[:f.made] {
		copy(f.iterates[k], r.X)
		if f.screen.aim(&b.sight, r.X, true); k < f.made-1 {
			r.step(b.sight, pick, omega)
		}
	}
	f.screen.all.fill(f.bounds[:f.made]...)
}
