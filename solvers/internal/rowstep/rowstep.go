// Package rowstep takes steps on single rows and columns: Kaczmarz steps on Ax = b,
// steps on a ridge problem's dual, and the methods that mix in columns. Each function
// returns a plan for the loop; which row comes next is up to a rule.
package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

// Steps is an iterate with the options that the methods of this package share.
type Steps[T matrix.Scalar] struct {
	Iterate     *problem.Iterate[T]
	Findings    *problem.Findings // where a method leaves its own
	Distance    *stop.Distance[T]
	Relax       float64   // ω
	NoVerify    bool      // accept a residual estimated from sampled rows, without a full check
	ScreenBytes int64     // caps the 8-bit copy; 0 leaves it to the available memory
	Batch       *Batch[T] // nil for a solve on its own
}

// pace returns the schedule of checks and the iteration limit for a method. A step reads
// stepBytes, window steps give one estimate of the residual, and sweep steps visit about every
// row.
func pace[T matrix.Scalar](it *problem.Iterate[T], window, sweep int, stepBytes float64) drive.Pace {
	span := max(float64(sweep), min(it.Of.Whole.Rows, float64(it.Of.N)))
	return drive.Pace{
		Window: window, StepBytes: stepBytes, PassSteps: int(min(it.Of.Whole.Pass/stepBytes, span, math.MaxInt32/16)) + 1,
		// Beyond ten thousand sweeps another method is the better choice.
		Limit: 1e4*span + 1e6, WarmUp: int(min(10*span+1000, math.MaxInt/4)),
		Semiconvergent: it.Noise > 0,
	}
}

// A round of the loop costs a good part of a step on a very sparse matrix. So up to maxWindow steps
// share one, as long as they are a small part of the pass that a check costs anyway.
const maxWindow, windowsInPass = 16, 32

// paceOf is pace for a rule.
func paceOf[T matrix.Scalar](it *problem.Iterate[T], r rule.Rule, bytes float64) drive.Pace {
	window, sweep := int(min(max(it.Of.Whole.Pass/bytes/windowsInPass, 1), maxWindow)), 1
	if r.Sample > 0 { // a window samples at least 32 rows
		window, sweep = (31+r.Sample)/r.Sample, it.Of.M/r.Sample
	}
	return pace(it, window, sweep, bytes)
}

// stepBytes is the rough cost of picking a row and stepping on it.
func stepBytes[T matrix.Scalar](p *problem.Problem[T], r rule.Rule) float64 {
	switch {
	case r.Sample > 0:
		return float64(r.Sample+2) * p.A.RowBytes()
	case p.A.IsCSR(): // the rows that share a column
		return 16 * p.A.RowBytes() * max(p.A.Entries/float64(p.N)/16, 1)
	}
	return p.A.PassBytes() / 8 // the 8-bit copy
}

// plan adds the residual test, and the likely cause of a stall, to a method for Ax = b.
func (s Steps[T]) plan(stepper drive.Stepper, pace drive.Pace) drive.Plan {
	cause := "the system may be inconsistent or ill-conditioned, or the tolerance below the rounding error; " +
		"the methods auto and lsmr find a least-squares solution"
	if s.Iterate.Box != nil {
		cause = "no x within the bounds may solve the system, or it is ill-conditioned; " +
			"the method auto finds a least-squares solution within them"
	}
	return drive.Plan{Stepper: stepper, Criterion: stop.Residual(s.Iterate, s.NoVerify), Pace: pace, Cause: cause}
}

// clampAfter projects x onto the bounds after a step on row i.
func clampAfter[T matrix.Scalar](it *problem.Iterate[T], i int) {
	switch {
	case it.Box == nil:
	case it.Of.A.IsSparse():
		row := it.Of.A.Row(i)
		cols, _ := row.Row(0)
		it.Box.ClampAt(it.X, cols)
	default:
		it.Box.Clamp(it.X)
	}
}
