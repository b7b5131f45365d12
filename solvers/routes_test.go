package solvers_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
)

// Problems that are large enough for each of auto's ways to pay.

// gramSolve solves the normal equations by gonum, and refines.
func gramSolve(a *matrix.Dense[float64], b []float64, tau float64) []float64 {
	m, n := a.Dims()
	d := mat.NewDense(m, n, nil)
	for i := range m {
		d.SetRow(i, a.Row(i))
	}
	var g mat.SymDense
	var factor mat.Cholesky
	g.SymOuterK(1, d.T())
	for j := range n {
		g.SetSym(j, j, g.At(j, j)+tau)
	}
	factor.Factorize(&g)
	x := mat.NewVecDense(n, nil)
	for range 3 {
		var r, gradient mat.VecDense
		r.MulVec(d, x)
		r.SubVec(mat.NewVecDense(m, b), &r)
		gradient.MulVec(d.T(), &r)
		gradient.AddScaledVec(&gradient, -tau, x)
		_ = factor.SolveVecTo(&gradient, &gradient) // a warning of the condition is no failure
		x.AddVec(x, &gradient)
	}
	return x.RawVector().Data
}

func noisyB(a matrix.Matrix[float64], seed int) []float64 {
	b := randomB(a, seed)
	must(gallery.AddNoise(b, 0.01, uint64(seed)))
	return b
}

func methodsOf[T matrix.Scalar](res *Result[T]) (methods []Method) {
	for _, stage := range res.Stages {
		methods = append(methods, stage.Method)
	}
	return methods
}

// isFactor allows for either, since the choice follows the speed of the back end.
func isFactor(m Method) bool { return m == Cholesky || m == Sketch }

func TestAPreparedSolverReusesItsFactorAtOnce(t *testing.T) {
	testenv.SkipIfEmulated(t, "the matrix is large")
	a := must(gallery.Correlated[float64](6000, 150, 1e4, 1))
	b := noisyB(a, 1)
	want := widen(gramSolve(a, b, 0))
	for _, tol := range []float64{0, 1e-10} {
		var first *Result[float64]
		for _, threads := range []int{1, 3} {
			solver := must(New(a, &Options[float64]{Tol: tol, Threads: threads}))
			res, again := must(solver.Solve(t.Context(), b)), must(solver.Solve(t.Context(), b))
			if first = cmp.Or(first, res); !reflect.DeepEqual(res, first) || !slices.Equal(again.X, res.X) {
				t.Errorf("tol %g: the bits depend on the threads or on the solve before", tol)
			}
			if e := relativeError(widen(res.X), want); !(e < 1e-8) || res.Rank != 150 || !isFactor(res.Method) || !slices.Equal(again.Stages, res.Stages[len(res.Stages)-1:]) {
				t.Errorf("tol %g: error %g after %v, and then %v", tol, e, res.Stages, again.Stages)
			}
		}
	}
}

// One direction of a matrix that row steps otherwise like is far too weak for them to see.
func TestRowStepsDoNotMissAWeakDirection(t *testing.T) {
	testenv.SkipIfEmulated(t, "the matrix is large")
	const m, n = 20000, 100
	a, want := must(gallery.Randn[float64](m, n, 1)), gaussian[float64](seeded(1), n)
	for weak := range 2 {
		for i := 0; weak == 1 && i < m; i++ {
			a.Row(i)[1] = a.Row(i)[0] + 0x1p-27*a.Row(i)[1]
		}
		res := must(Solve(t.Context(), a, must(matrix.Mul(a, narrow[float64](want))), nil))
		if e := relativeError(widen(res.X), want); !(e < 1e-6) || isFactor(res.Method) != (weak == 1) || weak == 0 && !(e < res.ErrorEstimate) {
			t.Errorf("error %g, estimated as %g, after %v", e, res.ErrorEstimate, res.Stages)
		}
	}
}

func TestAFactorThatDoesNotFitMeansIteration(t *testing.T) {
	a := must(gallery.Correlated[float64](2000, 60, 300, 1))
	b := noisyB(a, 1)
	for _, tau := range []float64{0, 1e-3} {
		res := must(Ridge(t.Context(), a, b, tau, &Options[float64]{FactorBytes: 60 * 60 * 8}))
		if e := relativeError(widen(res.X), widen(gramSolve(a, b, tau))); !(e <= res.ErrorEstimate) || res.ErrorEstimate > 1e-6 || res.Method != LSMR {
			t.Errorf("τ %g: error %g, estimated as %g, after %v", tau, e, res.ErrorEstimate, res.Stages)
		}
	}
}

// Unscaled, LSMR would take as many steps as the columns' norms are apart.
func TestLargeSparseRidgeIsScaled(t *testing.T) {
	testenv.SkipIfInstrumented(t, "plain LSMR takes hundreds of passes")
	const m, n = 30000, 6000
	rng := seeded(1)
	zipf, rows, cols := rand.NewZipf(rng, 1.3, 1, n-1), make([]int, 4*m), make([]int, 4*m)
	for k := range rows {
		rows[k], cols[k] = k/4, int(zipf.Uint64())
	}
	a := must(matrix.FromTriplets(m, n, rows, cols, narrow[float64](gaussian[float64](rng, 4*m))))
	b := noisyB(a, 1)
	res, plain := must(Ridge(t.Context(), a, b, 1, nil)), must(Ridge(t.Context(), a, b, 1, &Options[float64]{Method: LSMR, Tol: 1e-12}))
	if e := relativeError(widen(res.X), widen(plain.X)); !(e < 1e-6) || !slices.Equal(methodsOf(res), []Method{LSMR}) || res.Iterations > plain.Iterations/5 {
		t.Errorf("%g apart, after %v and %v", e, res.Stages, plain.Stages)
	}
}

func manyMatchSingles[T matrix.Scalar](t *testing.T) {
	const m, n = 900, 24
	rng := seeded(1)
	a, weights := rounded[T](conditioned[T](rng, m, n, n, 100)), make([]float64, m)
	for i := range a {
		a[i][1], weights[i] = a[i][0], float64(i%3)
	}
	bs := [][]T{narrow[T](a.mul(gaussian[T](rng, n))), make([]T, m), {1}}
	for range 4 {
		bs = append(bs, narrow[T](gaussian[T](rng, m)))
	}
	for k, o := range []Options[T]{{}, {Tol: 1e-4}, {Intercept: true}, {Intercept: true, Weights: weights}} {
		for _, s := range everyStorage[:3] {
			stored, tau := build[T](a, s), float64(k%2)/100
			results, err := must(NewRidge(stored, tau, &o)).SolveMany(t.Context(), bs)
			wantInputError(t, err, "right-hand side 3")
			for l, res := range results {
				want, _ := Ridge(t.Context(), stored, bs[l], tau, &o)
				if l == 2 && res == nil {
					continue
				}
				if e := relativeError(widen(res.X), widen(want.X)); !(e <= max(accuracy[T](), 1e3*o.Tol)) || res.Status != want.Status || o.Tol == 0 && l != 1 && res.Rank != want.Rank {
					t.Errorf("options %d, %s, side %d: %s and %g from its own solve, which is %s", k, s, l+1, res.Status, e, want.Status)
				}
				checkResidual(t, a, widen(bs[l]), res)
			}
		}
	}
}

func TestManyRightHandSidesMatchSingleSolves(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes hundreds of solves")
	eachType(t, manyMatchSingles[float32], manyMatchSingles[float64], manyMatchSingles[complex64], manyMatchSingles[complex128])
}

func TestManyRightHandSidesShareThePasses(t *testing.T) {
	const m, n, sides = 2000, 30, 40
	stored, reads := must(gallery.Correlated[float64](m, n, 100, 1)), 0
	a := must(matrix.NewFunc(m, n, func(i int, row []float64) {
		reads++
		copy(row, stored.Row(i))
	}))
	var bs [][]float64
	for k := range sides {
		bs = append(bs, noisyB(stored, k))
	}
	if must(must(New(a, nil)).SolveMany(t.Context(), bs)); reads > 4*m {
		t.Errorf("%d right-hand sides took %.1f passes", sides, float64(reads)/m)
	}
}

// Some of these sides need no evaluation. Others do, for the condition of A or their small residuals.
func manyKeepThePromise[T matrix.Scalar](t *testing.T) {
	const m, n, sides = 400, 6, 9
	rng := seeded(1)
	for k, condition := range []float64{3, 3, 3, 100, 1e6} {
		if condition*number.Epsilon[T]() > 1e-4 {
			continue
		}
		r := regression{a: rounded[T](conditioned[T](rng, m, n, n, condition)), real: !number.IsComplex[T](), tau: float64(k%2) / 100, intercept: k == 1}
		for i := 2 * n; i < m && k == 2; i++ { // the errors of repeated rows add up
			r.a[i] = r.a[i%(2*n)]
		}
		var bs [][]T
		for l := range sides {
			fit := r.a.mul(gaussian[T](rng, n))
			bs = append(bs, narrow[T](minus(fit, times(complex(norm(fit)*math.Pow(0.2, float64(l+1)), 0), gaussian[T](rng, m)))))
		}
		bs[1][m/2], bs[2][0] = number.Make[T](math.NaN(), 0), number.Make[T](math.Inf(1), 0)
		results, err := must(NewRidge(build[T](r.a, "dense"), r.tau, &Options[T]{Intercept: r.intercept})).SolveMany(t.Context(), bs)
		wantInputError(t, err, "right-hand side 2")
		for l, res := range results {
			if (res == nil) != (l == 1 || l == 2) {
				t.Fatalf("case %d, side %d: %+v", k, l+1, res)
			} else if res == nil {
				continue
			}
			r.b = widen(bs[l])
			e := relativeError(widen(res.X), r.solve(number.IsComplex[T](), nil).x)
			residual := norm(minus(minus(r.b, constant(m, complex(number.Parts(res.Intercept)))), r.a.mul(widen(res.X)))) / norm(r.b)
			if !(e <= 10*res.ErrorEstimate && e <= accuracy[T]() && math.Abs(res.Residual-residual) <= 1e-8*residual+10*number.Epsilon[T]()) {
				t.Errorf("case %d, side %d: an error of %g for %g, and a residual of %v for %v", k, l+1, e, res.ErrorEstimate, residual, res.Residual)
			}
		}
	}
}

func TestManyRightHandSidesKeepThePromise(t *testing.T) {
	testenv.SkipIfInstrumented(t, "the reference solves take long")
	eachType(t, manyKeepThePromise[float32], manyKeepThePromise[float64], manyKeepThePromise[complex64], manyKeepThePromise[complex128])
}

type faulty struct {
	products[float64]
	adjointFactor float64
	err           error
}

func (f faulty) Adjoint(dst, u []float64) error {
	_ = f.products.Adjoint(dst, u) // it cannot fail
	dst[0] *= f.adjointFactor
	return f.err
}

func TestAFaultyOperatorIsNamed(t *testing.T) {
	a, cause := products[float64]{gaussianRows[float64](seeded(1), 9, 3)}, errors.New("out of paper")
	for want, p := range map[string]faulty{"is not the conjugate transpose": {a, 1.001, nil}, "Aᴴ has NaN at position 1": {a, math.NaN(), nil}, "out of paper": {a, 1, cause}} {
		res, err := Solve(t.Context(), must(matrix.FromProducts[float64](p)), make([]float64, 9), nil)
		if wantInputError(t, err, want); res != nil || errors.Is(err, cause) != (p.err != nil) {
			t.Errorf("%s: %v, %v", want, res, err)
		}
	}
}
