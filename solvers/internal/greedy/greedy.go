// Package greedy finds the rows with the largest weighted residuals cᵢ = |bᵢ − aᵢx|·wᵢ, for the
// greedy row rules. Its three trackers agree to rounding: [Scanner] reads the whole matrix,
// [Incremental] updates the residual of a sparse matrix through a column index, and [Screener]
// rules out most rows of a dense one with bounds from an 8-bit copy.
//
// A Screener decides when screening pays. Its parts are:
//
//   - [Copy], the matrix quantised to two planes of 8 bits;
//   - displacement, which quantises the steps of x, and derives the error bounds;
//   - rowSet, which multiplies rows by the quantised steps, and so bounds each cᵢ;
//   - estimator, which runs those two on all rows or on a sample;
//   - speculation, which shares that pass among several predicted steps.
package greedy

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// Residuals is what a row rule may ask about the residual at the current x.
type Residuals interface {
	// Largest returns the first row with the largest cᵢ, and that value.
	Largest() (row int, c float64)
	// LargestOf is Largest among the listed rows.
	LargestOf(list []int) (row int, c float64)

	// The methods below need System.AllRows, and a call of Largest since x last changed.

	// At returns cᵢ.
	At(row int) float64
	// Bound returns an upper bound on cᵢ without reading the matrix.
	Bound(row int) float64
	// AtLeast appends, in order, the rows whose Bound is c or more.
	AtLeast(c float64, rows []int) []int
	// RMS encloses ‖r‖/‖A‖_F, the root mean square of the cᵢ under the weights ‖aᵢ‖²/‖A‖_F². More
	// effort may narrow the interval, and tighten Bound.
	RMS(effort Effort) (lo, hi float64)
}

// Effort is what an answer may cost.
type Effort int

// The efforts, from the least.
const (
	Rough   Effort = iota // no read of all rows
	Refined               // a read of the copy
	Exact                 // a read of A; lo then equals hi
)

// Tracker provides Residuals. The method that changes x and b must report the changes.
type Tracker[T matrix.Scalar] interface {
	Residuals
	// MovedX says that x[cols[k]] has grown by alpha·dx[k]. Only the tracker of
	// a sparse matrix needs to be told.
	MovedX(alpha T, cols []int32, dx []T)
	// MovedB says that b[rows[k]] has grown by alpha·db[k].
	MovedB(alpha T, rows []int32, db []T)
	// Invalidate says that x and b may have changed in any way.
	Invalidate()
}

// Speculator is a Tracker that is faster if it can predict the next iterates.
type Speculator interface {
	// Speculate announces, before each step, that the coming steps project x onto the rows that
	// pick chooses, with the relaxation omega. It may call pick on predicted residuals, so the
	// caller must restore any random state afterwards. A wrong prediction changes none of the
	// tracker's answers.
	Speculate(pick func(Residuals) int, omega float64)
}

// System is the system whose residual is tracked.
type System[T matrix.Scalar] struct {
	A    *operator.Operator[T]
	X, B []T
	W    []float64
	R    []T // memory for the residual

	// AllRows says that the rule needs more than Largest and LargestOf.
	AllRows bool
	// Frobenius is ‖A‖_F, or 0 if the rule never calls RMS.
	Frobenius float64
}

// LargestOf implements Residuals by reading every listed row.
func (s *System[T]) LargestOf(list []int) (int, float64) {
	k, c := s.A.ScanList(list, s.X, s.B, s.W)
	return list[k], c
}

// exactAt computes cᵢ from A, with the same rounding as a full scan.
func (s *System[T]) exactAt(i int) float64 {
	row := s.A.Stored.Slice(i, i+1)
	var r [1]T
	row.MaxResidual(s.X, s.B[i:i+1], s.W[i:i+1], r[:])
	return number.Abs(r[0]) * s.W[i]
}

// rmsWeight returns ‖aᵢ‖/‖A‖_F, which turns cᵢ into |rᵢ|/‖A‖_F. It is 0 for a zero row.
func (s *System[T]) rmsWeight(i int) float64 {
	if s.W[i] == 0 {
		return 0
	}
	return 1 / (s.W[i] * s.Frobenius)
}

// stored implements the queries that only read R, which must be the current residual.
type stored[T matrix.Scalar] struct{ System[T] }

func (s *stored[T]) At(i int) float64    { return number.Abs(s.R[i]) * s.W[i] }
func (s *stored[T]) Bound(i int) float64 { return s.At(i) }

func (s *stored[T]) AtLeast(c float64, rows []int) []int {
	w := s.W[:len(s.R)]
	for i, r := range s.R {
		if number.Abs(r)*w[i] >= c {
			rows = append(rows, i)
		}
	}
	return rows
}
