package main

import (
	"cmp"
	"errors"
	"regexp"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// options returns the solver's options for a request and the problem that it names.
func options[T matrix.Scalar](r *request, p *problem[T]) *solvers.Options[T] {
	opts := &solvers.Options[T]{
		Method: r.method, Order: r.order, EstimateNorms: r.norms == "estimate",
		Relax: r.relax, Eta: r.eta, Q: r.q, Theta: r.theta, Power: r.power, Quantile: r.quantile, L1: r.l1, TV: r.tv,
		MaxIter: r.maxIter, ErrorTol: r.errorTol, NoVerify: r.noVerify, Intercept: r.intercept, Real: r.real,
		Seed: r.seed, Threads: r.threads, ScreenBytes: r.screenBytes, FactorBytes: r.factorBytes, Folds: r.folds,
		Exact: p.exact, Min: p.min, Max: p.max, Weights: p.weights,
	}
	if r.tol != nil {
		opts.Tol, opts.RunToLimit = *r.tol, *r.tol == 0
	}
	if r.noise != nil {
		opts.Noise = *r.noise
	} else if !r.ridge {
		opts.Noise = p.noise
	}
	if len(p.starts) > 0 {
		opts.X0 = p.starts[0]
	}
	if r.tv != 0 {
		opts.Shape = [2]int{p.image.rows, p.image.cols}
	}
	if p.mapped != nil {
		opts.Sampling = (&pager{setReadAhead: p.mapped.SetReadAhead}).sampling
	}
	return opts
}

// newSolver prepares the solver of a request that chooses no τ.
func newSolver[T matrix.Scalar](r *request, a matrix.Matrix[T], opts *solvers.Options[T]) (s *solvers.Solver[T], err error) {
	if r.ridge {
		s, err = solvers.NewRidge(a, r.tau.values[0], opts)
	} else {
		s, err = solvers.New(a, opts)
	}
	return s, inFlagTerms(err)
}

// checkOptions has the solver judge the options on a stand-in of one element,
// so that a mistake in them shows before a long read.
func checkOptions(r *request) error {
	a, err := matrix.NewDense(1, 1, []float64{1})
	if err != nil {
		return err
	}
	oneIf := func(given bool) []float64 {
		if given {
			return []float64{1}
		}
		return nil
	}
	p := &problem[float64]{
		exact: oneIf(r.errorTol != 0), starts: [][]float64{oneIf(r.x0 != "")},
		min: oneIf(r.min != ""), max: oneIf(r.max != ""), weights: oneIf(r.weights != ""), image: shape{1, 1},
	}
	opts := options(r, p)
	if !r.choosesTau() {
		_, err = newSolver(r, a, opts)
		return err
	}
	opts.Folds = 0
	for _, tau := range append([]float64{1}, r.tau.values...) {
		if _, err := solvers.NewRidge(a, tau, opts); err != nil {
			return inFlagTerms(err)
		}
	}
	return nil
}

// flagOf gives the flag for each field of solvers.Options.
var flagOf = map[string]string{
	"Method": "--method", "Tol": "--tol", "RunToLimit": "--tol 0", "MaxIter": "--max-iter",
	"Noise": "--noise", "NoVerify": "--no-verify", "Exact": "--exact", "ErrorTol": "--error-tol",
	"X0": "--x0", "Min": "--min", "Max": "--max", "Relax": "--relax", "Order": "--order",
	"Eta": "--eta", "Q": "--q", "Theta": "--theta", "Power": "--power", "EstimateNorms": "--norms estimate",
	"Intercept": "--intercept", "Weights": "--weights", "Seed": "--seed", "Threads": "--threads",
	"ScreenBytes": "--screen-memory", "FactorBytes": "--factor-memory", "Real": "--real", "Folds": "--folds",
	"L1": "--l1", "TV": "--tv", "Shape": "--shape", "Quantile": "--quantile", "tau": "--tau", "taus": "--tau",
}

var word = regexp.MustCompile(`\w+`)

// withFlags rewrites a message of package solvers to name flags in place of fields.
func withFlags(message string) string {
	return word.ReplaceAllStringFunc(message, func(w string) string { return cmp.Or(flagOf[w], w) })
}

// inFlagTerms turns an error of package solvers into one of the command.
func inFlagTerms(err error) error {
	if option, ok := errors.AsType[*solvers.OptionError](err); ok {
		return usagef("%s", withFlags(option.Error()))
	}
	if err != nil {
		return errors.New(withFlags(err.Error()))
	}
	return nil
}
