package solvers_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
	. "github.com/kaczmarz/kaczmarz/solvers"
)

// On a diagonal matrix the first step shows which row was drawn.
func TestRulesDrawWithTheStatedProbabilities(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes many thousands of draws")
	const tau = 3.0
	norms, b := []float64{1, 2, 0.5, 3, 1.1, 2.1}, []float64{3, 5.8, 0.5, 8.4, 0.2, 5}
	a := identity(len(b))
	var c, dualNorms []float64
	for i, n := range norms {
		a[i][i] = complex(n, 0)
		c, dualNorms = append(c, b[i]/n), append(dualNorms, math.Sqrt(n*n+tau))
	}
	inGreedySet := func(theta float64, norms []float64) func(int) float64 {
		var top, rSquared, fSquared float64
		for i, n := range norms {
			top, rSquared, fSquared = max(top, b[i]*b[i]/n/n), rSquared+b[i]*b[i], fSquared+n*n
		}
		return func(i int) float64 {
			if b[i]*b[i]/norms[i]/norms[i] < theta*top+(1-theta)*rSquared/fSquared {
				return 0
			}
			return b[i] * b[i]
		}
	}
	type options = Options[float64]
	for name, want := range map[string]struct {
		options
		ridge  bool
		weight func(i int) float64
	}{
		"rk":      {options{Method: RK}, false, func(i int) float64 { return norms[i] * norms[i] }},
		"grk":     {options{Method: GRK}, false, inGreedySet(0.5, norms)},
		"rgrk 0":  {options{Method: RGRK, Theta: new(0.0)}, false, inGreedySet(0, norms)},
		"rhk 2":   {options{Method: RHK}, false, func(i int) float64 { return c[i] * c[i] }},
		"rhk 8":   {options{Method: RHK, Power: 8}, false, func(i int) float64 { return math.Pow(c[i], 8) }},
		"shuffle": {options{Method: Cyclic, Order: OrderShuffled}, false, func(int) float64 { return 1 }},
		// Of the pairs, a row wins those with a smaller c; no pair fails this Z-test.
		"prks": {options{Method: PRKS, Eta: 0.3, Q: 1e9}, false, func(i int) float64 {
			return float64(slices.Index(slices.Sorted(slices.Values(c)), c[i]))
		}},
		"vrk":  {options{Method: VRK}, true, func(i int) float64 { return dualNorms[i] * dualNorms[i] }},
		"vrgs": {options{Method: VRGS}, true, func(i int) float64 { return dualNorms[i] * dualNorms[i] }},
		"vgrk": {options{Method: VGRK, Theta: new(0.0)}, true, inGreedySet(0, dualNorms)},
	} {
		for _, s := range storages[:2] {
			draws := 500.0
			if testenv.Sweep() {
				draws = 3000
			}
			stored, counts, total := build[float64](a, s), make([]float64, len(b)), 0.0
			for want.Seed = range uint64(draws) {
				want.MaxIter = 1
				var solver *Solver[float64]
				if want.ridge {
					solver = must(NewRidge(stored, tau, &want.options))
				} else {
					solver = must(New(stored, &want.options))
				}
				res, _ := solver.Solve(t.Context(), b)
				counts[slices.IndexFunc(res.X, func(v float64) bool { return v != 0 })]++
			}
			for i := range b {
				total += want.weight(i)
			}
			for i, count := range counts {
				if p := want.weight(i) / total; math.Abs(count-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
					t.Errorf("%s on %s: row %d was drawn %g times, want about %.0f", name, s, i, count, draws*p)
				}
			}
		}
	}
}

func followsPRK[T matrix.Scalar](t *testing.T) {
	rng := seeded(6)
	for _, a := range []plain{gaussianRows[T](rng, 80, 20), sparseRows[T](rng, 600, 500)} {
		b := narrow[T](a.mul(gaussian[T](rng, len(a[0]))))
		for _, s := range storages[:2] {
			stored := build[T](a, s)
			want, _ := Solve(t.Context(), stored, b, &Options[T]{Method: PRK, MaxIter: 40})
			for _, o := range []Options[T]{{Method: RGRK, Theta: new(1.0), MaxIter: 40}, {Method: PRKS, Eta: 1, MaxIter: 40}} {
				if got, _ := Solve(t.Context(), stored, b, &o); !slices.Equal(got.X, want.X) {
					t.Errorf("%s on %s left the path of prk", o.Method, s)
				}
			}
		}
	}
}

func TestLimitsOfRGRKAndPRKSArePRK(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes many scans")
	eachType(t, followsPRK[float32], followsPRK[float64], followsPRK[complex64], followsPRK[complex128])
}

// The dense steps use other kernels and trackers. The tall matrix has its residuals scanned, and the
// square one has them in a tree.
func sparseStepsAreDenseSteps[T matrix.Scalar](t *testing.T) {
	rng := seeded(9)
	for _, shape := range [][2]int{{300, 60}, {700, 700}} {
		a, b := make(plain, shape[0]), narrow[T](gaussian[T](rng, shape[0]))
		for i := range a {
			a[i] = make([]complex128, shape[1])
			for _, v := range gaussian[T](rng, i%4) { // some rows are empty
				a[i][rng.IntN(shape[1])] = v
			}
		}
		for name, solve := range map[string]func(matrix.Matrix[T]) (*Result[T], error){
			"solve": func(a matrix.Matrix[T]) (*Result[T], error) {
				return Solve(t.Context(), a, b, &Options[T]{Method: PRK, Relax: 0.9, MaxIter: 40})
			},
			"ridge": func(a matrix.Matrix[T]) (*Result[T], error) {
				return Ridge(t.Context(), a, b, 2, &Options[T]{Method: PRK, MaxIter: 40})
			},
		} {
			want, _ := solve(build[T](a, "dense"))
			got, _ := solve(build[T](a, "csr"))
			if e := relativeError(widen(slices.Concat(got.X, got.Y)), widen(slices.Concat(want.X, want.Y))); !(e < accuracy[T]()) {
				t.Errorf("%s on %v: the iterates are %g apart", name, shape, e)
			}
		}
	}
}

func TestSparseStepsAreDenseSteps(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes many scans")
	eachType(t, sparseStepsAreDenseSteps[float32], sparseStepsAreDenseSteps[float64], sparseStepsAreDenseSteps[complex64], sparseStepsAreDenseSteps[complex128])
}

func TestDefaultSampleHasAtMost300Rows(t *testing.T) {
	for _, c := range []struct {
		m            int
		solve, ridge float64
	}{{6000, 0.05, 0.01}, {12000, 0.025, 0.01}, {60000, 0.005, 0.005}} {
		rng := seeded(8)
		a, b := must(matrix.NewDense(c.m, 2, narrow[float64](gaussian[float64](rng, 2*c.m)))), narrow[float64](gaussian[float64](rng, c.m))
		for tau, want := range []float64{c.solve, c.ridge} {
			run := func(method Method, eta float64) (res *Result[float64]) {
				if o := (&Options[float64]{Method: method, Eta: eta, MaxIter: 3}); tau == 0 {
					res, _ = Solve(t.Context(), a, b, o)
				} else {
					o.EstimateNorms = true // the exact ones take m² products
					res, _ = Ridge(t.Context(), a, b, float64(tau), o)
				}
				return res
			}
			if got := run(PRKS, 0); got.Eta != want || !slices.Equal(got.X, run(PRKS, want).X) {
				t.Errorf("%d rows, τ = %d: η is %g, or the steps are not those of %g", c.m, tau, got.Eta, want)
			}
			if given, none := run(PRKS, 0.05).Eta, run(PRK, 0).Eta; given != 0.05 || none != 0 {
				t.Errorf("%d rows, τ = %d: η is %g for a given 0.05, and %g for prk", c.m, tau, given, none)
			}
		}
	}
}

// The paper's (3.14): after the first, each step of PRK multiplies the squared
// error by at most 1 − λ_min/γ, where γ is ‖A‖_F² less the smallest ‖aᵢ‖².
func TestPRKObeysItsBound(t *testing.T) {
	rng := seeded(7)
	a, want := gaussianRows[complex128](rng, 40, 10), gaussian[complex128](rng, 10)
	norms := narrow[float64](a.rowNorms())
	gamma := math.Pow(norm(a.rowNorms()), 2) - math.Pow(slices.Min(norms), 2)
	factor := 1 - math.Pow(slices.Min(a.svd().Values(nil)), 2)/gamma
	previous := math.Inf(1)
	for steps := 1; steps <= 80; steps++ {
		res, _ := Solve(t.Context(), build[complex128](a, "dense"), a.mul(want), &Options[complex128]{Method: PRK, MaxIter: steps, RunToLimit: true})
		squared := math.Pow(norm(minus(res.X, want)), 2)
		if res.Iterations != steps || squared > factor*previous {
			t.Fatalf("step %d took the squared error from %g to %g; the bound is a factor of %g", steps, previous, squared, factor)
		}
		previous = squared
	}
}

// plainPRK is Algorithm 4 as printed, on the nonzero entries.
func plainPRK(a *matrix.CSR[complex128], b []complex128, steps int) []complex128 {
	rows, norms := plainOf[complex128](a), must(matrix.RowNorms(a))
	x := make([]complex128, len(rows[0]))
	for range steps {
		best, top := 0, -1.0
		for i := range b {
			r := b[i]
			cols, values := a.Row(i)
			for k, j := range cols {
				r -= values[k] * x[j]
			}
			if c := cmplx.Abs(r) / norms[i]; c > top {
				best, top = i, c
			}
		}
		rows.project(best, b, x)
	}
	return x
}

func TestPRKTakesTheStepsOfAPlainLoop(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes many scans")
	a := must(matrixio.ReadMatrix[complex128](t.Context(), shareddata.Path(t, "lsq/young1c.mtx"), nil)).(*matrix.CSR[complex128])
	b := must(matrix.Mul(a, gaussian[complex128](seeded(1), 841))) // a solution of ones would tie many rows
	for _, steps := range []int{1, 50, 2000} {
		res, _ := Solve(t.Context(), a, b, &Options[complex128]{Method: PRK, MaxIter: steps})
		if e := relativeError(res.X, plainPRK(a, b, steps)); !(e < 1e-12) {
			t.Errorf("after %d steps the iterates differ by %g", steps, e)
		}
	}
}

// The paper's rule is tested only now and then, yet must fire at the first step.
// The dual methods measure the rule on y, and on a sparse A follow it step by step.
func TestErrorTolStopsADualMethodAtTheFirstStep(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes many steps")
	rng := seeded(8)
	a, y := sparseRows[complex128](rng, 30, 60), gaussian[complex128](rng, 30)
	b := minus(a.mul(a.mulAdjoint(y)), times(-1, y))
	for _, method := range []Method{PRK, PRKS, VRK} {
		first := 0
		o := &Options[complex128]{Method: method, Exact: y, ErrorTol: 1e-6, ProgressEvery: 1, Progress: func(p Progress) {
			if first == 0 && p.Error < 1e-6 {
				first = p.Iterations
			}
		}}
		if res := must(Ridge(t.Context(), build[complex128](a, "csr"), b, 1, o)); res.Iterations != first {
			t.Errorf("%s: the rule first held at step %d, and the solve ended at %d", method, first, res.Iterations)
		}
	}
}

func TestErrorTolStopsAtTheFirstStep(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes many steps")
	rng := seeded(8)
	a, want := gaussianRows[float64](rng, 100, 20), gaussian[float64](rng, 20)
	b := narrow[float64](a.mul(want))
	eachMethod(t, solveMethods(), func(t *testing.T, m method, s storage) {
		var history []Progress
		o := &Options[float64]{Method: m.name, Exact: narrow[float64](want), ErrorTol: 1e-6}
		quiet := must(Solve(t.Context(), build[float64](a, s), b, o))
		o.ProgressEvery, o.Progress = 1, func(p Progress) { history = append(history, p) }
		res := must(Solve(t.Context(), build[float64](a, s), b, o))
		first := history[slices.IndexFunc(history, func(p Progress) bool { return p.Error < 1e-6 })].Iterations
		if len(history) != res.Iterations+1 || first != res.Iterations || !slices.Equal(res.X, quiet.X) {
			t.Errorf("%d reports; the rule first held at step %d, and the solves ended at %d and %d", len(history), first, res.Iterations, quiet.Iterations)
		}
		if e := math.Pow(relativeError(want, widen(res.X)), 2); math.Abs(res.Error/e-1) > 1e-9 {
			t.Errorf("the error is reported as %g, and is %g", res.Error, e)
		}
	})
}
