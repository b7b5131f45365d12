//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"errors"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

var statuses = map[solvers.Status]C.int32_t{
	solvers.Converged:     C.KACZMARZ_STATUS_CONVERGED,
	solvers.LeastSquares:  C.KACZMARZ_STATUS_LEAST_SQUARES,
	solvers.Estimated:     C.KACZMARZ_STATUS_ESTIMATED,
	solvers.MaxIterations: C.KACZMARZ_STATUS_MAX_ITERATIONS,
	solvers.Timeout:       C.KACZMARZ_STATUS_TIMEOUT,
	solvers.Interrupted:   C.KACZMARZ_STATUS_INTERRUPTED,
}

// describe translates a result, and the error that came with it.
func describe[T matrix.Scalar](res *solvers.Result[T], err error) *C.kaczmarz_result {
	re, im := number.Parts(res.Intercept)
	result := &C.kaczmarz_result{
		status:         statuses[res.Status],
		iterations:     C.int64_t(res.Iterations),
		residual:       C.double(res.Residual),
		error:          C.double(res.Error),
		intercept:      [2]C.double{C.double(re), C.double(im)},
		error_estimate: C.double(res.ErrorEstimate),
		rank:           C.int64_t(res.Rank),
		tau:            C.double(res.Tau),
		path_len:       C.int64_t(len(res.Path)),
		set_aside:      C.int64_t(res.SetAside),
		eta:            C.double(res.Eta),
	}
	putText(result.method[:], string(res.Method))
	if errors.Is(err, solvers.ErrStalled) {
		result.stalled = 1
	}
	for i, stage := range res.Stages {
		i = min(i, len(result.stages)-1)
		putText(result.stages[i].method[:], string(stage.Method))
		result.stages[i].iterations += C.int64_t(stage.Iterations)
		result.stages_len = C.int64_t(i + 1)
	}
	return result
}
