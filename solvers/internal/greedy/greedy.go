// Package greedy answers the question of the greedy row rules: which rows have
// the largest weighted residual cᵢ = |bᵢ − aᵢx|·wᵢ? It has three ways, with the
// same answers to rounding: scan the matrix, screen the rows with an 8-bit copy,
// or keep the residual up to date through a column index. They are [Scanner],
// [Screener] and [Incremental].
//
// A Screener decides when screening pays, and leaves the rest to these:
//
//   - [Copy] is the matrix in 8 bits.
//   - screen turns an x into queries for it, and has the proof of the bounds.
//   - roster multiplies rows by those queries, and gives bounds on their residuals.
//   - forecast lets several steps share that pass, after a rehearsal on a few rows.
package greedy

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// Residuals is what a row rule may ask about the present x.
type Residuals interface {
	// Largest returns the first row with the largest cᵢ, and that value.
	Largest() (row int, c float64)
	// LargestOf is Largest among the listed rows.
	LargestOf(list []int) (row int, c float64)

	// The others need System.Whole, and a call of Largest since x last changed.

	// At returns cᵢ.
	At(row int) float64
	// Bound returns cᵢ or more, and never reads the matrix.
	Bound(row int) float64
	// AtLeast appends, in order, the rows whose Bound is c or more.
	AtLeast(c float64, rows []int) []int
	// Typical returns an interval around ‖r‖/‖A‖_F: a point, if exact is set.
	Typical(exact bool) (lo, hi float64)
}

// Tracker is Residuals for the owner of x and b, who reports their changes.
type Tracker[T matrix.Scalar] interface {
	Residuals
	// MovedX says that x[cols[k]] has grown by alpha·dx[k]. Only the tracker of
	// a sparse matrix needs to be told.
	MovedX(alpha T, cols []int32, dx []T)
	// MovedB says that b[rows[k]] has grown by alpha·db[k].
	MovedB(alpha T, rows []int32, db []T)
	// Forget says that x and b may have changed in any way.
	Forget()
}

// Foreseer is a Tracker that is faster if it knows what will be asked next.
type Foreseer interface {
	// Foresee says, before each step, that the coming steps will project x onto
	// the rows that pick gives, with this relaxation. It may try pick on made-up
	// residuals, so the caller must restore any random state afterwards. What
	// the tracker answers does not depend on whether this comes true.
	Foresee(pick func(Residuals) int, omega float64)
}

// System is the system whose residual is tracked.
type System[T matrix.Scalar] struct {
	A    *operator.Operator[T]
	X, B []T
	W    []float64
	R    []T // memory for the residual

	// Whole says that the rule asks for more than the largest residual.
	Whole bool
	// Frobenius is the ‖A‖_F of Typical, or 0 if the rule never calls it.
	Frobenius float64
}

// LargestOf reads the listed rows, as Residuals.LargestOf may.
func (s *System[T]) LargestOf(list []int) (int, float64) {
	k, c := s.A.ScanList(list, s.X, s.B, s.W)
	return list[k], c
}

// exactly returns cᵢ with the bits that a scan gives it.
func (s *System[T]) exactly(i int) float64 {
	row := s.A.Stored.Slice(i, i+1)
	var r [1]T
	row.MaxResidual(s.X, s.B[i:i+1], s.W[i:i+1], r[:])
	return number.Abs(r[0]) * s.W[i]
}

// share turns cᵢ into |rᵢ|/‖A‖_F. It is 0 for a row of zeros.
func (s *System[T]) share(i int) float64 {
	if s.W[i] == 0 {
		return 0
	}
	return 1 / (s.W[i] * s.Frobenius)
}

// stored answers from a residual that is at hand in R.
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
