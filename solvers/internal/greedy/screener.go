package greedy

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// copyCost is the cost of making the copy, in scans of the matrix.
const copyCost = 3

// Screener is the tracker of a dense system. It scans until that has cost as much
// as the 8-bit copy would, and then recomputes only the rows that the copy cannot
// rule out. It returns to scanning for good if that saves nothing. All of its
// costs are counted in rows read, never timed, so a solve can be repeated.
type Screener[T matrix.Scalar] struct {
	Scanner[T]
	makeCopy func() *Copy // nil once screening is off for good
	screen   *screen[T]   // nil until it is on
	anchored bool         // R is the residual at the screen's anchor
	exact    bool         // and the anchor is x
	rows     []int

	forecast *forecast[T] // nil unless Foresee has found that one pays
	typical  float64      // the latest ‖r‖/‖A‖_F, roughly

	scanned  float64 // rows read before the screen was on
	rechecks float64 // rows recomputed since the anchor moved
	savings  float64 // rows not read, less all costs; capped, so that it reacts
}

// ScreeningPays reports whether the 8-bit scan of an m×n matrix beats the plain one.
func ScreeningPays[T matrix.Scalar](m, n int) bool {
	backend, _ := kernel.Backend()
	vectorised := backend != "go" && (runtime.GOARCH != "arm64" || cpu.ARM64.HasASIMDDP)
	rowBytes := n * number.Size[T]()
	return vectorised && rowBytes >= 256 && reals[T](n) <= maxWidth && m >= 256 && m >= (512<<10)/rowBytes
}

// NewScreener returns a tracker that calls makeCopy at most once.
func NewScreener[T matrix.Scalar](s System[T], makeCopy func() *Copy) *Screener[T] {
	return &Screener[T]{Scanner: *NewScanner(s), makeCopy: makeCopy}
}

// on reports whether to screen a search among so many rows.
func (s *Screener[T]) on(rows int) bool {
	m := float64(s.A.M)
	switch {
	case s.makeCopy == nil:
	case s.screen == nil:
		if s.scanned += float64(rows); s.scanned > copyCost*m {
			s.screen, s.savings = newScreen(s.System, s.makeCopy(), s.A.M), 4*m
		}
	case s.savings < 0:
		s.screen, s.makeCopy, s.forecast = nil, nil, nil
	}
	if s.screen != nil {
		plain := s.A.RowBytes()
		screened := float64(s.screen.copy.width*len(s.screen.queries)/2+s.screen.copy.width/2) + boundBytes
		s.savings = min(s.savings+float64(rows)*(1-screened/plain), 16*m)
	}
	return s.screen != nil
}

// moveAnchor reads every row.
func (s *Screener[T]) moveAnchor() (int, float64) {
	s.anchored, s.exact, s.rechecks = true, true, 0
	s.savings -= float64(s.A.M)
	if s.forecast != nil {
		s.forecast.discard()
	}
	return s.screen.moveAnchor()
}

// due reports whether rechecks have cost so much that a fresh anchor pays.
func (s *Screener[T]) due() bool { return !s.anchored || 2*s.rechecks > float64(s.A.M) }

// contenders screens the list, or all rows, and leaves in s.rows those that may
// have the largest residual.
func (s *Screener[T]) contenders(list []int) {
	var known [][]int32
	if s.screen.round(); list == nil && s.forecast != nil {
		known = s.forecast.take(s.screen.queries)
	}
	s.screen.bound(list, known)
	s.exact, s.rows = false, s.screen.rivals(s.rows)
	s.rechecks += float64(len(s.rows) - 1)
}

// Foresee implements Foreseer.
func (s *Screener[T]) Foresee(pick func(Residuals) int, omega float64) {
	// The rehearsal starts from the bounds of an earlier step.
	if s.screen == nil || s.screen.lanes == 0 || s.screen.list != nil || !s.anchored {
		return
	}
	if s.forecast == nil && forecastPays(s.screen.copy) {
		s.forecast = newForecast(s.screen)
	}
	if s.forecast != nil && !s.forecast.expects(s.X) && !s.due() {
		s.forecast.renew(pick, omega, s.typical)
	}
}

// recheck computes the residuals of s.rows.
func (s *Screener[T]) recheck() (int, float64) {
	s.savings -= float64(len(s.rows) + 1)
	return s.Scanner.LargestOf(s.rows)
}

// Largest implements Residuals.
func (s *Screener[T]) Largest() (int, float64) {
	if !s.on(s.A.M) {
		return s.Scanner.Largest()
	}
	if !s.due() || s.anchored && s.forecast != nil && s.forecast.expects(s.X) {
		if s.contenders(nil); len(s.rows) < s.A.M/4 {
			return s.recheck()
		}
	}
	return s.moveAnchor()
}

// LargestOf implements Residuals.
func (s *Screener[T]) LargestOf(list []int) (int, float64) {
	// Rounding the query costs as much as a dozen rows.
	if len(list) < 32 || !s.on(len(list)) {
		return s.Scanner.LargestOf(list)
	}
	if s.due() {
		s.moveAnchor()
	}
	s.contenders(list)
	return s.recheck()
}

// screening reports whether R is out of date.
func (s *Screener[T]) screening() bool { return s.screen != nil && !s.exact }

// At implements Residuals.
func (s *Screener[T]) At(i int) float64 {
	if !s.screening() {
		return s.Scanner.At(i)
	}
	s.rechecks++
	s.savings--
	return s.screen.exactly(i)
}

// Bound implements Residuals.
func (s *Screener[T]) Bound(i int) float64 {
	if !s.screening() {
		return s.Scanner.Bound(i)
	}
	return s.screen.upper[i]
}

// AtLeast implements Residuals.
func (s *Screener[T]) AtLeast(c float64, rows []int) []int {
	if !s.screening() {
		return s.Scanner.AtLeast(c, rows)
	}
	return s.screen.contenders(c, rows)
}

// Typical implements Residuals.
func (s *Screener[T]) Typical(exact bool) (lo, hi float64) {
	if s.screening() && exact {
		s.moveAnchor()
	}
	if s.screening() {
		lo, hi = s.screen.typical()
	} else {
		lo, hi = s.Scanner.Typical(true)
	}
	s.typical = (lo + hi) / 2
	return lo, hi
}

// MovedB implements Tracker.
func (s *Screener[T]) MovedB(alpha T, rows []int32, db []T) {
	if s.screen != nil && s.anchored {
		for k, i := range rows {
			s.screen.shiftB(int(i), alpha*db[k])
		}
	}
}

// Forget implements Tracker.
func (s *Screener[T]) Forget() { s.anchored = false }
