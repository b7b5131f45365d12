package greedy

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// The costs that steer screening, in scans of the matrix.
const (
	copyCost = 3
	// The anchor moves once rechecks have cost this much. They grow faster than the
	// steps since it moved, so waiting for a whole scan's worth is too long.
	recheckBudget = 0.5
	// Rechecking more than this in one step is slower than a scan, which reads in order.
	mostRivals = 0.25
	// Screening starts with this credit, and is dropped when it has lost it. The cap
	// on savings lets it react when a solve changes character.
	firstCredit, mostCredit = 4, 16
)

// The least sizes at which screening beats reading the rows.
const (
	leastRowBytes = 256       // bounding a row costs as much as reading a shorter one
	leastRows     = 256       // must repay the rounding of a query
	leastBytes    = 512 << 10 // a smaller matrix is in the second cache
	leastList     = 32
)

// ScreeningPays reports whether the 8-bit scan of an m×n matrix beats the plain one.
func ScreeningPays[T matrix.Scalar](m, n int) bool {
	vectorised := backend.Active != backend.Go && (runtime.GOARCH != "arm64" || cpu.ARM64.HasASIMDDP)
	rowBytes := n * number.Size[T]()
	return vectorised && rowBytes >= leastRowBytes && reals[T](n) <= maxWidth && m >= max(leastRows, leastBytes/rowBytes)
}

// Screener is the tracker of a dense system. It scans until that has cost as much
// as the 8-bit copy would, and then recomputes only the rows that the copy cannot
// rule out. It returns to scanning for good if that saves nothing. All of its
// costs are counted in rows read, never timed, so a solve can be repeated.
type Screener[T matrix.Scalar] struct {
	Scanner[T]
	makeCopy func() *Copy // nil once screening is off for good
	screen   *screen[T]   // nil until it is on
	anchored bool         // the screen knows of every change in b
	forecast *forecast[T] // nil unless Foresee has found that one pays

	now    *bounds    // at x, or nil if R is the residual there
	recent [2]*bounds // the last two of all rows
	spare  [2]*bounds // for steps that were not foreseen, in turn
	sample *bounds    // for LargestOf
	rows   []int

	scanned  float64 // rows read before the screen was on
	rechecks float64 // rows recomputed since the anchor moved
	savings  float64 // rows not read, less all costs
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
			s.screen, s.savings = newScreen(s.System, s.makeCopy()), firstCredit*m
		}
	case s.savings < 0:
		*s = Screener[T]{Scanner: s.Scanner}
	}
	if s.screen != nil {
		// Half of the cost of a real row is its read, and half its product.
		screened := float64(s.screen.copy.width*(1+reals[T](1))/2 + boundBytes)
		s.savings = min(s.savings+float64(rows)*(1-screened/s.A.RowBytes()), mostCredit*m)
	}
	return s.screen != nil
}

// moveAnchor reads every row.
func (s *Screener[T]) moveAnchor() (int, float64) {
	s.anchored, s.now, s.rechecks = true, nil, 0
	s.savings -= float64(s.A.M)
	return s.screen.moveAnchor()
}

// due reports whether the screen needs a fresh anchor.
func (s *Screener[T]) due() bool { return !s.anchored || s.rechecks > recheckBudget*float64(s.A.M) }

// recheck computes the residuals of s.rows.
func (s *Screener[T]) recheck() (int, float64) {
	s.rechecks += float64(len(s.rows) - 1)
	s.savings -= float64(len(s.rows) + 1)
	return s.Scanner.LargestOf(s.rows)
}

// Foresee implements Foreseer.
func (s *Screener[T]) Foresee(pick func(Residuals) int, omega float64) {
	if s.recent[1] == nil || s.due() {
		return
	}
	if s.forecast == nil && forecastPays(s.screen.copy) {
		s.forecast = newForecast(s.screen)
	}
	if s.forecast != nil && !s.forecast.expects(s.X) {
		s.forecast.renew(pick, omega, s.recent)
	}
}

// Largest implements Residuals.
func (s *Screener[T]) Largest() (int, float64) {
	switch {
	case !s.on(s.A.M):
		return s.Scanner.Largest()
	case s.forecast != nil && s.forecast.expects(s.X):
		s.now = s.forecast.take()
	case s.due():
		return s.moveAnchor()
	default:
		if s.spare[0], s.spare[1] = s.spare[1], s.spare[0]; s.spare[0] == nil {
			s.spare[0] = newBounds(s.screen.all)
		}
		s.now = s.spare[0]
		s.screen.aim(&s.now.sight, s.X, true)
		s.screen.all.fill(s.now)
	}
	s.recent = [2]*bounds{s.now, s.recent[0]}
	if s.rows = rivals(&s.System, s.now, s.rows); float64(len(s.rows)) > mostRivals*float64(s.A.M) {
		return s.moveAnchor()
	}
	return s.recheck()
}

// LargestOf implements Residuals.
func (s *Screener[T]) LargestOf(list []int) (int, float64) {
	if len(list) < leastList || !s.on(len(list)) {
		return s.Scanner.LargestOf(list)
	}
	if s.due() {
		s.moveAnchor()
	}
	if s.sample == nil || len(s.sample.tops) < tilesFor(len(list)) {
		s.sample = newBounds(s.screen.all.newDraft(len(list)))
	}
	s.sample.roster.draft(s.screen.all, list)
	s.screen.aim(&s.sample.sight, s.X, false)
	s.sample.roster.fill(s.sample)
	s.rows = rivals(&s.System, s.sample, s.rows)
	return s.recheck()
}

// At implements Residuals.
func (s *Screener[T]) At(i int) float64 {
	if s.now == nil {
		return s.Scanner.At(i)
	}
	s.rechecks++
	s.savings--
	return s.exactly(i)
}

// Bound implements Residuals.
func (s *Screener[T]) Bound(i int) float64 {
	if s.now == nil {
		return s.Scanner.Bound(i)
	}
	return s.now.at(i)
}

// AtLeast implements Residuals.
func (s *Screener[T]) AtLeast(c float64, rows []int) []int {
	if s.now == nil {
		return s.Scanner.AtLeast(c, rows)
	}
	return s.now.contenders(c, rows)
}

// Typical implements Residuals.
func (s *Screener[T]) Typical(exact bool) (lo, hi float64) {
	if s.now != nil && exact {
		s.moveAnchor()
	}
	if s.now == nil {
		return s.Scanner.Typical(true)
	}
	return s.now.typical()
}

// MovedB implements Tracker.
func (s *Screener[T]) MovedB(alpha T, rows []int32, db []T) {
	if s.dropForecast(); s.anchored {
		for k, i := range rows {
			s.screen.movedB(int(i), alpha*db[k])
		}
	}
}

// Forget implements Tracker.
func (s *Screener[T]) Forget() {
	s.dropForecast()
	s.anchored = false
}

// dropForecast follows a change in b, after which its bounds do not hold.
func (s *Screener[T]) dropForecast() {
	if s.forecast != nil {
		s.forecast.drop()
	}
}
