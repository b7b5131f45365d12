//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// loadOptions is load for the options, which may be nil.
func loadOptions(p *C.kaczmarz_options) (*C.kaczmarz_options, error) {
	if p == nil {
		return new(C.kaczmarz_options), nil
	}
	return load("options", p, leastOptions)
}

// copyOptions returns options that share no memory with the caller's, and have no
// group yet. Their ranges are left to package solvers.
func copyOptions[T matrix.Scalar](o *C.kaczmarz_options) (*solvers.Options[T], error) {
	exact, errExact := view[T]("options.exact", &o.exact)
	lower, errMin := view[float64]("options.min", &o.min)
	upper, errMax := view[float64]("options.max", &o.max)
	weights, errWeights := view[float64]("options.weights", &o.weights)
	theta, errTheta := copyOptional("options.theta", o.theta)
	if err := cmp.Or(errExact, errMin, errMax, errWeights, errTheta); err != nil {
		return nil, err
	}
	return &solvers.Options[T]{
		Method:        solvers.Method(C.GoString(o.method)),
		Tol:           float64(o.tol),
		MaxIter:       saturate(o.max_iter),
		Noise:         float64(o.noise),
		RunToLimit:    o.run_to_limit != 0,
		NoVerify:      o.no_verify != 0,
		Exact:         slices.Clone(exact),
		ErrorTol:      float64(o.error_tol),
		Min:           slices.Clone(lower),
		Max:           slices.Clone(upper),
		Weights:       slices.Clone(weights),
		Intercept:     o.intercept != 0,
		EstimateNorms: o.estimate_norms != 0,
		Relax:         float64(o.relax),
		Order:         solvers.Order(C.GoString(o.order)),
		Eta:           float64(o.eta),
		Q:             float64(o.q),
		Theta:         theta,
		Power:         float64(o.power),
		Seed:          uint64(o.seed),
		Threads:       saturate(o.threads),
		ScreenBytes:   int64(o.screen_bytes),
		Progress:      forwardProgress(o.progress),
		ProgressEvery: saturate(o.progress_every),
		Real:          o.real != 0,
		Folds:         int(o.folds),
		L1:            float64(o.l1),
		TV:            float64(o.tv),
		Shape:         [2]int{saturate(o.shape[0]), saturate(o.shape[1])},
		Quantile:      float64(o.quantile),
		FactorBytes:   int64(o.factor_bytes),
	}, nil
}

func copyOptional(name string, p *C.double) (*float64, error) {
	if p == nil {
		return nil, nil
	}
	if err := checkPointer(name, p); err != nil {
		return nil, err
	}
	return new(float64(*p)), nil
}

// saturate keeps a count from wrapping around where int has 32 bits.
func saturate(count C.int64_t) int { return int(max(math.MinInt, min(count, math.MaxInt))) }
