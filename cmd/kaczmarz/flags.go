package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// request is the command line of solve or ridge. A zero field was not given.
type request struct {
	ridge bool
	a, b  string
	inputFlags
	tableFlags
	target, exact, x0, min, max, weights string

	tau                            *tauFlag
	method                         solvers.Method
	order                          solvers.Order
	norms                          string
	tol, noise, theta              *float64
	errorTol, relax, eta, q, power float64
	quantile, l1, tv               float64
	intercept, noVerify, real      bool
	maxIter, threads, folds        int
	timeout                        time.Duration
	screenBytes, factorBytes       int64

	output, history, plot string
	shape                 shape
	json                  bool
}

// defineSharedFlags adds the flags that mean the same to solve and ridge.
func (r *request) defineSharedFlags(cmd *cobra.Command) {
	define(cmd, "--target COL", &r.target, parseName, "take b from this column of A: a name, a number from 1, or last", "last")
	r.defineTableFlags(cmd)
	define(cmd, "--x0 FILE", &r.x0, parseName, "start from this x, as saved by -o")
	define(cmd, "--min V|FILE", &r.min, parseName, "lower bound on x, for all elements or for each; -inf leaves one free")
	define(cmd, "--max V|FILE", &r.max, parseName, "upper bound on x")
	cmd.Flags().BoolVar(&r.real, "real", false, "find the best real x for complex data, as a bound does")
	define(cmd, "--tol T", &r.tol, parseOptional, "relative tolerance; 0 runs to a limit (default: auto goes on until x is right; other methods 1e-8)")
	define(cmd, "--max-iter N", &r.maxIter, parseCount, "stop after N row or column steps, or N passes of lsmr")
	define(cmd, "--timeout D", &r.timeout, parseTimeout, "stop after solving for this long, as in 30s or 2h")
	define(cmd, "--relax W", &r.relax, nonzero("above 0 and below 2"), "factor on each step, in (0, 2) (default 1)")
	define(cmd, "-o --output FILE", &r.output, parseName, "write x as .mtx, .npy, .csv or .png; - prints it")
	define(cmd, "--shape RxC", &r.shape, parseShape, "rows and columns of the image that x is, for -o FILE.png and --tv")
	cmd.Flags().BoolVar(&r.json, "json", false, "print the summary as one JSON object")
	define(cmd, "--history FILE", &r.history, parseName, "write the convergence curve as .csv")
	define(cmd, "--plot FILE", &r.plot, parseName, "draw the convergence curve, or the validation curve of τ, as .svg or .png")
	define(cmd, "--threads N", &r.threads, parseCount, "use at most N threads (default: all processors)")
	define(cmd, "--screen-memory SIZE|off", &r.screenBytes, parseMemoryCap,
		"cap on the 8-bit copy that speeds up greedy methods (default: half the free memory)", "off")
	define(cmd, "--factor-memory SIZE|off", &r.factorBytes, parseMemoryCap,
		"cap on the factor with which auto solves correlated problems (default: by the free memory)", "off")
	r.defineInputFlags(cmd)
}

var orders = []solvers.Order{solvers.OrderGiven, solvers.OrderSymmetric, solvers.OrderShuffled}

func (r *request) defineSolveFlags(cmd *cobra.Command) {
	defineChoice(cmd, "--method M", &r.method, "auto (default), cyclic, rk, grk, rgrk, rhk, prk, prks, rek, lsmr or quantile",
		solvers.Auto, solvers.Cyclic, solvers.RK, solvers.GRK, solvers.RGRK, solvers.RHK,
		solvers.PRK, solvers.PRKS, solvers.REK, solvers.LSMR, solvers.Quantile)
	define(cmd, "--eta E", &r.eta, nonzero("above 0 and at most 1"), "prks: share of the rows to sample (default 0.05, up to 300 rows)")
	define(cmd, "--q Q", &r.q, nonzero("positive"), "prks: Z-score at which a sample is redrawn (default 1.96)")
	define(cmd, "--theta T", &r.theta, parseOptional, "rgrk: greediness, in [0, 1] (default 0.75)")
	define(cmd, "--power T", &r.power, nonzero("at least 1"), "rhk: exponent on the residuals (default 2)")
	define(cmd, "--quantile Q", &r.quantile, nonzero("above 0 and below 1"), "quantile: share of the rows to trust, below that of the sound entries of b (default 0.7)")
	defineChoice(cmd, "--order O", &r.order, "cyclic: given (default), symmetric or shuffled", orders...)
	define(cmd, "--exact ones|FILE", &r.exact, parseName, "a known solution x*: b defaults to Ax*, and the error is reported")
	define(cmd, "--error-tol E", &r.errorTol, nonzero("positive"), "with --exact, stop at ‖x* − x‖²/‖x‖² < E instead of --tol")
	define(cmd, "--noise NORM", &r.noise, parseOptional, "stop at ‖b − Ax‖ ≤ NORM, the norm of the noise in b")
	cmd.Flags().BoolVar(&r.noVerify, "no-verify", false, "trust a sampled residual and skip the closing pass over A")
}

func (r *request) defineRidgeFlags(cmd *cobra.Command) {
	define(cmd, "--tau T|LIST|auto", &r.tau, parseTau,
		"the penalty τ, which is required; 0 gives plain least squares; a list or auto chooses by cross-validation", "auto")
	define(cmd, "--folds K", &r.folds, parseFolds, "parts into which the rows are split to choose τ (default 5)")
	define(cmd, "--l1 L", &r.l1, parseNumber, "add L·‖x‖₁, which sets elements of x to exactly 0")
	define(cmd, "--tv M", &r.tv, parseNumber, "add M times the total variation of x, an image of --shape")
	cmd.Flags().BoolVar(&r.intercept, "intercept", false, "fit an unpenalised constant")
	define(cmd, "--weights FILE", &r.weights, parseName, "a weight for each row's squared residual")
	defineChoice(cmd, "--method M", &r.method, "auto (default), prk, prks, vrk, vrgs, vgrk, avgrk or lsmr",
		solvers.Auto, solvers.PRK, solvers.PRKS, solvers.VRK, solvers.VRGS, solvers.VGRK, solvers.AVGRK, solvers.LSMR)
	define(cmd, "--eta E", &r.eta, nonzero("above 0 and at most 1"), "prks: share of the rows to sample (default 0.01, up to 300 rows)")
	define(cmd, "--theta T", &r.theta, parseOptional, "vgrk, avgrk: greediness, in [0, 1] (default 0.5)")
	defineChoice(cmd, "--order O", &r.order, "vrk: sweep in given, symmetric or shuffled order (default: random draws)", orders...)
	defineChoice(cmd, "--norms N", &r.norms, "prk, prks: choose rows by exact (default) norms or their estimate", "exact", "estimate")
}

// explainForeignFlag replaces "unknown flag" where a sibling command has the flag.
func explainForeignFlag(sibling, advice string) func(*cobra.Command, error) error {
	return func(cmd *cobra.Command, err error) error {
		unknown, ok := errors.AsType[*pflag.NotExistError](err)
		other, _, _ := cmd.Root().Find([]string{sibling})
		if !ok || other.Flags().Lookup(unknown.GetSpecifiedName()) == nil {
			return err
		}
		return fmt.Errorf("--%s is a flag of %s, not of %s; %s", unknown.GetSpecifiedName(), sibling, cmd.Name(), advice)
	}
}

// check refuses flags that are missing or at odds, whatever the data.
func (r *request) check() error {
	switch {
	case r.ridge && r.tau == nil:
		return usagef("ridge needs the penalty: add --tau T, where 0 gives plain least squares, or --tau auto")
	case r.folds != 0 && !r.choosesTau():
		return usagef("--folds serves the choice of τ; add --tau auto, or a list as in --tau 0.1,1,10")
	case r.tv != 0 && r.shape == (shape{}) && !isGallery(r.a):
		return errNoShapeForTV
	case r.errorTol != 0 && r.exact == "" && !strings.HasPrefix(r.a, "gallery:tomo:"):
		return usagef("--error-tol measures against a known solution; add --exact ones or --exact FILE")
	case r.target != "" && r.b != "" && slices.Contains(r.oneHot, everyText):
		return usagef("both %s and --target %s give b; leave one out, or write --one-hot=%[1]s to recode that column", r.b, r.target)
	case r.target != "" && r.b != "":
		return usagef("both %s and --target %s give b; leave one out", r.b, r.target)
	case r.target != "" && isGallery(r.a):
		return usagef("--target takes a column out of a file, and %s is none", r.a)
	}
	return nil
}

func (r *request) choosesTau() bool { return r.tau != nil && r.tau.choose }

// wantsRealX reports whether x is real even for complex data.
func (r *request) wantsRealX() bool { return r.real || r.min != "" || r.max != "" || r.tv != 0 }

// stepsOnRows reports whether the request is for row steps, which need the rows of a
// dense A to be contiguous.
func (r *request) stepsOnRows() bool {
	return r.method != "" && r.method != solvers.Auto && r.method != solvers.LSMR || r.noVerify || r.order != "" || r.relax != 0
}

// isDual reports whether the method solves the dual of a ridge problem, where
// the solver measures the error of y rather than of x.
func (r *request) isDual() bool {
	return r.ridge && r.method != "" && r.method != solvers.Auto && r.method != solvers.LSMR && r.method != solvers.VRGS
}
