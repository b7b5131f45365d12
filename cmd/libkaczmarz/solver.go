//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// solver is a prepared problem of any element type.
type solver interface {
	run(request *C.kaczmarz_request, result *C.kaczmarz_result) error
}

// prepare returns the solver of Ax = b or, with a tau, of the ridge regression.
func prepare(p *C.kaczmarz_matrix, tau *float64, options *C.kaczmarz_options) (solver, error) {
	if _, err := backend(); err != nil {
		return nil, err
	}
	a, err := load("a", p, leastMatrix)
	if err != nil {
		return nil, err
	}
	switch a._type {
	case C.KACZMARZ_FLOAT64:
		return prepareTyped[float64](a, tau, options)
	case C.KACZMARZ_FLOAT32:
		return prepareTyped[float32](a, tau, options)
	case C.KACZMARZ_COMPLEX128:
		return prepareTyped[complex128](a, tau, options)
	case C.KACZMARZ_COMPLEX64:
		return prepareTyped[complex64](a, tau, options)
	}
	return nil, fail(codeArgument, fmt.Sprintf("a.type is %d; it must be KACZMARZ_FLOAT64, _FLOAT32, _COMPLEX128 or _COMPLEX64", a._type))
}

type typedSolver[T matrix.Scalar] struct {
	prepared   *solvers.Solver[T]
	rows, cols int
}

func prepareTyped[T matrix.Scalar](a *C.kaczmarz_matrix, tau *float64, options *C.kaczmarz_options) (solver, error) {
	m, errMatrix := viewMatrix[T](a)
	opts, errOptions := copyOptions[T](options)
	err := cmp.Or(errMatrix, errOptions)
	if err != nil {
		return nil, err
	}
	s := new(typedSolver[T])
	s.rows, s.cols = m.Dims()
	if tau == nil {
		s.prepared, err = solvers.New(m, opts)
	} else {
		s.prepared, err = solvers.NewRidge(m, *tau, opts)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// run checks every argument before it solves, and writes only afterwards.
func (s *typedSolver[T]) run(p *C.kaczmarz_request, result *C.kaczmarz_result) error {
	request, err := load("request", p, leastRequest)
	if err != nil {
		return err
	}
	v, err := s.vectors(request)
	if err != nil {
		return err
	}
	var resultBytes []byte
	if result != nil {
		if resultBytes, err = extent("result", result, leastResult); err != nil {
			return err
		}
	}
	ctx, cancel, err := requestContext(request)
	if err != nil {
		return err
	}
	defer cancel()
	defer listen(listener{request, cancel})()

	res, err := s.prepared.SolveFrom(ctx, v.b, v.x0)
	if res != nil {
		copy(v.x, res.X)
		hasY := copy(v.y, res.Y) > 0
		store(resultBytes, describe(res, hasY, errors.Is(err, solvers.ErrStalled)))
	}
	return err
}

// vectors are the arrays of a request. Package solvers checks the lengths of the
// inputs.
type vectors[T matrix.Scalar] struct{ b, x0, x, y []T }

func (s *typedSolver[T]) vectors(request *C.kaczmarz_request) (v vectors[T], _ error) {
	var errB, errX0, errX, errY error
	v.b, errB = view[T]("request.b", &request.b)
	v.x0, errX0 = view[T]("request.x0", &request.x0)
	v.x, errX = viewOutput[T]("request.x", &request.x, s.cols, "column")
	if request.y.len != 0 {
		v.y, errY = viewOutput[T]("request.y", &request.y, s.rows, "row")
	}
	return v, cmp.Or(errB, errX0, errX, errY)
}

var statuses = map[solvers.Status]C.int32_t{
	solvers.Converged:     C.KACZMARZ_STATUS_CONVERGED,
	solvers.LeastSquares:  C.KACZMARZ_STATUS_LEAST_SQUARES,
	solvers.Estimated:     C.KACZMARZ_STATUS_ESTIMATED,
	solvers.MaxIterations: C.KACZMARZ_STATUS_MAX_ITERATIONS,
	solvers.Timeout:       C.KACZMARZ_STATUS_TIMEOUT,
	solvers.Interrupted:   C.KACZMARZ_STATUS_INTERRUPTED,
}

func describe[T matrix.Scalar](res *solvers.Result[T], hasY, stalled bool) *C.kaczmarz_result {
	re, im := number.Parts(res.Intercept)
	result := &C.kaczmarz_result{
		status:     statuses[res.Status],
		iterations: C.int64_t(res.Iterations),
		residual:   C.double(res.Residual),
		error:      C.double(res.Error),
		intercept:  [2]C.double{C.double(re), C.double(im)},
	}
	putText(result.method[:], string(res.Method))
	if hasY {
		result.has_y = 1
	}
	if stalled {
		result.stalled = 1
	}
	return result
}
