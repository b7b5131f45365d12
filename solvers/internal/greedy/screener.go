package greedy

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// The costs that steer screening, in scans of the matrix.
const (
	// CopyCost is that of building the copy, much of it for fresh memory.
	CopyCost = 3
	// The estimates are improved once recomputed rows have cost this share of what that costs. Their number
	// per step grows with the error of the estimates, so waiting for the whole would cost more.
	recheckBudget = 0.5
	// If more rows than this survive screening, a sequential scan is faster.
	maxSurvivors = 0.25
	// Screening starts with initialCredit, and is turned off when its net savings are negative.
	// They are capped, so that early gains cannot hide later losses for long.
	initialCredit, maxCredit = 4, 16
)

// sampleTolerance is the error bound that a sample's estimates aim for, as a share of the largest cᵢ of the
// sample before. With normal residuals about two rows then survive.
const sampleTolerance = 0.1

// sharedQueries share one read of a sampled row. They suffice unless x is far from where all estimates were last
// brought up to date, which takes closeQueries.
const sharedQueries, closeQueries = 2, 3

// The smallest sizes at which screening beats reading the rows.
const (
	minRowBytes = 256       // bounding a row costs as much as reading a shorter one
	minRows     = 256       // amortise the quantisation of a step
	minBytes    = 512 << 10 // a smaller matrix fits in the L2 cache
)

// MinSample is the fewest listed rows that are screened.
const MinSample = 32

// ScreeningPays reports whether the 8-bit scan of an m×n matrix beats the plain one.
func ScreeningPays[T matrix.Scalar](m, n int) bool {
	vectorised := backend.Active != backend.Go && (runtime.GOARCH != "arm64" || cpu.ARM64.HasASIMDDP)
	rowBytes := n * number.Size[T]()
	return vectorised && rowBytes >= minRowBytes && reals[T](n) <= maxWidth && m >= max(minRows, minBytes/rowBytes)
}

// Screener is the tracker of a dense system. Unless the 8-bit copy is ready, it scans A until those scans
// have cost as much as building it. From then on it recomputes only the rows that the copy cannot rule out. It
// returns to scanning for good if that saves nothing. Costs are counted in rows read, never timed,
// so that a solve is reproducible.
type Screener[T matrix.Scalar] struct {
	Scanner[T]
	makeCopy     func() *Copy    // nil once screening is off for good
	estimator    *estimator[T]   // nil until it is on
	hasReference bool            // the estimator has a reference point, and knows of every change in b
	speculation  *speculation[T] // nil unless Speculate has found that it pays

	now    *bounds    // at the current x; nil if R holds the exact residual there
	recent [2]*bounds // of all rows at the last two steps, latest first
	spare  [2]*bounds // used alternately for steps that were not predicted
	rows   []int
	last   float64 // the largest cᵢ that the latest search found

	scanned      float64 // rows read before screening began
	rechecks     float64 // rows recomputed since the estimates were last improved
	extraQueries float64 // the same for the queries of sampled rows beyond sharedQueries
	savings      float64 // rows not read, less all costs
}

// NewScreener returns a tracker that calls makeCopy at most once. If the copy is ready, it screens from the first step.
func NewScreener[T matrix.Scalar](s System[T], makeCopy func() *Copy, ready bool) *Screener[T] {
	t := &Screener[T]{Scanner: *NewScanner(s), makeCopy: makeCopy}
	if ready {
		t.scanned = math.Inf(1)
	}
	return t
}

// shouldScreen reports whether to screen a search among so many rows. It keeps the account of
// costs, and turns screening on or off.
func (s *Screener[T]) shouldScreen(rows int) bool {
	m := float64(s.A.M)
	switch {
	case s.makeCopy == nil:
	case s.estimator == nil:
		if s.scanned += float64(rows); s.scanned > CopyCost*m {
			s.estimator, s.savings = newEstimator(s.System, s.makeCopy()), initialCredit*m
		}
	case s.savings < 0:
		*s = Screener[T]{Scanner: s.Scanner}
	}
	if s.estimator != nil {
		s.savings = min(s.savings+float64(rows)*(1-s.planeCost()), maxCredit*m)
	}
	return s.estimator != nil
}

// planeCost is that of bounding rows from one plane, as a share of reading them in A. Reading a real row
// and multiplying it cost about the same; a complex row has two products.
func (s *Screener[T]) planeCost() float64 {
	return float64(s.estimator.copy.width*(1+reals[T](1))/2+boundBytes) / s.A.RowBytes()
}

// resetReference computes the exact residual, at the cost of one scan.
func (s *Screener[T]) resetReference() (row int, c float64) {
	s.hasReference, s.now, s.rechecks, s.extraQueries = true, nil, 0, 0
	s.savings -= float64(s.A.M)
	row, s.last = s.estimator.resetReference()
	return row, s.last
}

// refineIfDue reads the fine plane if that is likely to spare enough recomputed rows.
func (s *Screener[T]) refineIfDue() {
	if cost := s.planeCost() * float64(s.A.M); s.rechecks > recheckBudget*cost && s.estimator.fineQueryPays() {
		s.estimator.boundAll(s.estimator.spareQuery(fine))
		s.rechecks, s.savings = 0, s.savings-cost
	}
}

// boundClosely bounds all rows at the current x, from both planes.
func (s *Screener[T]) boundClosely() {
	s.now = s.nextSpare()
	s.estimator.boundClosely(s.now)
	s.rechecks, s.extraQueries, s.savings = 0, 0, s.savings-screen.Planes*s.planeCost()*float64(s.A.M)
}

// nextSpare returns bounds for all rows, other than those of its last call.
func (s *Screener[T]) nextSpare() *bounds {
	if s.spare[0], s.spare[1] = s.spare[1], s.spare[0]; s.spare[0] == nil {
		s.spare[0] = newBounds(s.estimator.all)
	}
	return s.spare[0]
}

// needsReset reports whether the reference point is invalid or too far away.
func (s *Screener[T]) needsReset() bool {
	return !s.hasReference || s.rechecks > recheckBudget*float64(s.A.M)
}

// recheck computes the exact cᵢ of s.rows, and returns the largest.
func (s *Screener[T]) recheck() (row int, c float64) {
	s.rechecks += float64(len(s.rows) - 1)
	s.savings -= float64(len(s.rows) + 1)
	row, s.last = s.Scanner.LargestOf(s.rows)
	return row, s.last
}

// Speculate implements Speculator.
func (s *Screener[T]) Speculate(pick func(Residuals) int, omega float64) {
	if s.recent[1] == nil || s.needsReset() {
		return
	}
	if s.speculation == nil && speculationPays(s.estimator.copy) {
		s.speculation = newSpeculation(s.estimator)
	}
	if s.speculation != nil && !s.speculation.expects(s.X) {
		s.refineIfDue()
		s.speculation.renew(pick, omega, s.recent)
	}
}

// Largest implements Residuals.
func (s *Screener[T]) Largest() (int, float64) {
	switch {
	case !s.shouldScreen(s.A.M):
		return s.Scanner.Largest()
	case s.speculation != nil && s.speculation.expects(s.X):
		s.now = s.speculation.take()
	case s.needsReset():
		return s.resetReference()
	default:
		s.refineIfDue()
		s.now = s.nextSpare()
		s.estimator.aim(s.now, s.X)
		s.estimator.boundAll(s.now)
	}
	s.recent = [2]*bounds{s.now, s.recent[0]}
	if s.rows = survivors(&s.System, s.now, s.rows); float64(len(s.rows)) > maxSurvivors*float64(s.A.M) {
		return s.resetReference()
	}
	return s.recheck()
}

// LargestOf implements Residuals.
func (s *Screener[T]) LargestOf(list []int) (int, float64) {
	if len(list) < MinSample || !s.shouldScreen(len(list)) {
		return s.Scanner.LargestOf(list)
	}
	if s.needsReset() {
		s.resetReference()
	}
	if s.extraQueries > closeQueries*recheckBudget*float64(s.A.M) {
		s.boundClosely()
	}
	b, queries := s.estimator.boundSample(list, sampleTolerance*s.last)
	s.extraQueries += float64(max(queries-sharedQueries, 0) * len(list))
	s.rows = survivors(&s.System, b, s.rows)
	return s.recheck()
}

// At implements Residuals.
func (s *Screener[T]) At(i int) float64 {
	if s.now == nil {
		return s.Scanner.At(i)
	}
	s.rechecks++
	s.savings--
	return s.exactAt(i)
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
	return s.now.atLeast(c, rows)
}

// RMS implements Residuals.
func (s *Screener[T]) RMS(effort Effort) (lo, hi float64) {
	switch {
	case s.now == nil || effort == Rough:
	case effort == Refined && s.estimator.moved.rmsFloor() < s.now.rmsError/2: // or it would not narrow by half
		s.boundClosely()
	default:
		s.resetReference()
	}
	if s.now == nil {
		return s.Scanner.RMS(Exact)
	}
	return s.now.rms(s.estimator.zeroRows)
}

// MovedB implements Tracker.
func (s *Screener[T]) MovedB(alpha T, rows []int32, db []T) {
	if s.dropSpeculation(); s.hasReference {
		for k, i := range rows {
			s.estimator.movedB(int(i), alpha*db[k])
		}
	}
}

// Invalidate implements Tracker.
func (s *Screener[T]) Invalidate() {
	s.dropSpeculation()
	s.hasReference = false
}

// dropSpeculation discards the predicted bounds, which a change in b makes invalid.
func (s *Screener[T]) dropSpeculation() {
	if s.speculation != nil {
		s.speculation.drop()
	}
}
