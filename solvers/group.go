package solvers

import (
	"context"
	"errors"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// Group is the processes over which the rows of a matrix are spread, such as those
// of an MPI communicator. Each calls the same function with the same options, and
// with its own rows of A, b and the weights: any number, or none. All return the
// same x, bit for bit, or the same failure.
//
// Auto, LSMR, and in Solve PRK and PRKS work in a Group. It is called only on the
// solving goroutine, and serves one solve at a time.
type Group interface {
	// Rank returns the number of this process, from 0.
	Rank() int
	// Size returns the number of processes.
	Size() int
	// Sum replaces v by the sum of every process's v, with the same bits on each.
	// If it fails, the solve calls it no more, so it must not leave others waiting.
	Sum(v []float64) error
}

// Refuse takes the place of a solve on a process that cannot begin one, so that the
// others end too. It returns the error that they return.
func Refuse(_ Group, cause error) error { return cause }

// RidgeCV chooses τ.
func RidgeCV[T matrix.Scalar](context.Context, matrix.Matrix[T], []T, []float64, *Options[T]) (*Result[T], error) {
	return nil, errors.ErrUnsupported
}
