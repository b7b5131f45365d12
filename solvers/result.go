package solvers

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
)

// Result is the outcome of a solve.
type Result[T matrix.Scalar] struct {
	// X is the solution, or the last iterate of a solve that stopped short.
	X []T
	// Y is the dual solution, (AAᴴ + τI)y = b, from a dual ridge method: PRK,
	// PRKS, VRK, VGRK or AVGRK. It is nil otherwise.
	Y []T
	// Intercept is the constant fitted under Options.Intercept.
	Intercept T

	// Status says why the solve ended.
	Status Status
	// Method is the method that ran last. It is never Auto.
	Method Method
	// Stages lists the methods that ran, in order. Only Auto has several.
	Stages []Stage
	// Iterations is the sum over the stages.
	Iterations int

	// Residual is ‖b − Ax − Intercept‖/‖b‖, unweighted, recomputed from X; for
	// b = 0 it is the numerator. Under Options.NoVerify, or after the context has
	// cut off a long pass, it can be an estimate. SolveMany may take it from the
	// normal equations, where that gives it to eight digits.
	Residual float64
	// Error is the paper's measure ‖Exact − x‖²/‖x‖² if Options.Exact is set,
	// and otherwise 0. It is +Inf while x = 0.
	Error float64

	// ErrorEstimate estimates ‖X − x*‖/‖X‖ for the exact solution x*. It is 0 if there
	// is none. Auto makes one when it factors, and for every success under the promise
	// of [Options].Tol.
	ErrorEstimate float64
	// Rank is the number of columns that are independent beyond their own rounding,
	// after any centring. It is −1 where it is unknown, as it is for a τ above 0.
	Rank int
	// Constant lists the columns that are zero, or constant beside an intercept, and
	// Dependent those known to take part in a dependence. Both count from 0.
	Constant, Dependent []int

	// Tau is the τ of a ridge regression, given or chosen.
	Tau float64
	// Path holds what [RidgeCV] found for each τ, in rising order.
	Path []PathPoint
	// SetAside counts the rows that Quantile took for corrupt.
	SetAside int
	// Eta is the share of the rows that PRKS sampled, given or by default. It is 0
	// for the other methods.
	Eta float64
}

// PathPoint is the validation of one τ.
type PathPoint struct {
	Tau float64
	// Error is the mean squared error, weighted, on the rows that were held out. It and StdErr
	// are NaN if the solve for some fold stopped short.
	Error  float64
	StdErr float64 // its standard error over the folds
}

// Stage is one method's share of a solve.
type Stage struct {
	Method     Method
	Iterations int
}

// Status says why a solve ended. The values are the names in the command's JSON.
type Status string

// The first three statuses come with a nil error, the others with one that
// wraps [ErrStoppedShort].
const (
	// Converged means that a stopping test holds for the returned X.
	Converged Status = "converged"
	// LeastSquares means that X misses the residual tolerance and passes the
	// least-squares optimality test: it minimises the residual for a matrix within
	// Tol·‖A‖_F of A, or within rounding.
	LeastSquares Status = "least-squares"
	// Estimated means that a sample of the rows met the tolerance and that
	// Options.NoVerify skipped the others.
	Estimated Status = "estimated"
	// MaxIterations means that the limit was reached, or was out of reach.
	MaxIterations Status = "max-iterations"
	// Timeout means that the context's deadline passed.
	Timeout Status = "timeout"
	// Interrupted means that the context was cancelled.
	Interrupted Status = "interrupted"
)

var (
	// ErrStoppedShort is wrapped by every error that comes with a Result. After
	// a timeout or a cancellation the error wraps the context's error too.
	ErrStoppedShort = fault.ErrStoppedShort
	// ErrStalled is also wrapped when a solve gave up before its limit for lack
	// of progress, so that more iterations are unlikely to help.
	ErrStalled = fault.ErrStalled
	// ErrInput is wrapped by errors about A, b or a vector in the options: a
	// wrong length, a NaN or an infinity, or numbers that overflow.
	ErrInput = fault.ErrInput
)

// OptionError reports an option that is out of range, or that the method or
// the matrix does not support.
type OptionError struct {
	Option string // the field of Options, or "tau"
	Reason string // the value, and what is allowed
}

func (e *OptionError) Error() string { return e.Option + ": " + e.Reason }

func optionError(option, format string, args ...any) error {
	return &OptionError{Option: option, Reason: fmt.Sprintf(format, args...)}
}
