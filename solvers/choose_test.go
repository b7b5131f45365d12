package solvers_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/solvers/internal/crossval"
)

// validationErrors returns the mean squared error on held-out rows for each τ, in rising order, by
// the reference solver. The regression has weights and an intercept.
func validationErrors(r regression, complexData bool, taus []float64, folds [][]int32) []float64 {
	squares, total := make([]float64, len(taus)), real(plain{widen(r.weights)}.mul(constant(len(r.b), 1))[0])
	for _, fold := range folds {
		rest := r
		rest.weights = slices.Clone(r.weights)
		for _, i := range fold {
			rest.weights[i] = 0
		}
		for k, tau := range slices.Sorted(slices.Values(taus)) {
			rest.tau = tau
			misfit := minus(r.b, r.a.mul(rest.solve(complexData, nil).x))
			var intercept, weight complex128
			for i, w := range rest.weights {
				intercept, weight = intercept+complex(w, 0)*misfit[i], weight+complex(w, 0)
			}
			for _, i := range fold {
				squares[k] += r.weights[i] * math.Pow(cmplx.Abs(misfit[i]-intercept/weight), 2) / total
			}
		}
	}
	return squares
}

func pathIsThatOfPlainFits[T matrix.Scalar](t *testing.T) {
	const folds = 3
	taus, rng := []float64{30, 0.1, 3}, seeded(1)
	for _, shape := range [][2]int{{31, 6}, {10, 300}} {
		m, n := shape[0], shape[1]
		r := regression{a: gaussianRows[T](rng, m, n), real: !number.IsComplex[T](), intercept: true}
		r.b = widen(narrow[T](minus(minus(r.a.mul(gaussian[T](rng, n)), gaussian[T](rng, m)), constant(m, 5))))
		for i := range m {
			r.weights = append(r.weights, 1+float64(i%3))
		}
		want := validationErrors(r, number.IsComplex[T](), taus, crossval.Folds(m, folds, 7))
		for _, s := range append(everyStorage, "products") {
			for _, limit := range []int64{0, -1} {
				o := &Options[T]{Folds: folds, Seed: 7, Weights: r.weights, Intercept: true, FactorBytes: limit}
				res := must(RidgeCV(t.Context(), build[T](r.a, s), narrow[T](r.b), taus, o))
				for k, point := range res.Path {
					if math.Abs(point.Error/want[k]-1) > 2e-3 || !(point.StdErr > 0 && point.StdErr < point.Error) {
						t.Errorf("%d×%d %s, FactorBytes %d: %+v, want an error of %g", m, n, s, limit, point, want[k])
					}
				}
				o.Folds = 0
				if best := must(Ridge(t.Context(), build[T](r.a, s), narrow[T](r.b), res.Tau, o)); len(res.Path) != 3 || !slices.Equal(res.X, best.X) ||
					want[slices.Index([]float64{0.1, 3, 30}, res.Tau)] > 1.004*slices.Min(want) {
					t.Errorf("%d×%d %s: τ = %g was chosen from %v", m, n, s, res.Tau, res.Path)
				}
			}
		}
	}
}

func TestThePathIsThatOfPlainFits(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes hundreds of solves")
	eachType(t, pathIsThatOfPlainFits[float32], pathIsThatOfPlainFits[float64], pathIsThatOfPlainFits[complex64], pathIsThatOfPlainFits[complex128])
}

// With x of variance 1 and noise of variance 9, the best τ is near 9, whatever the units.
func TestTheDefaultRangeHoldsTheBestTau(t *testing.T) {
	testenv.SkipIfEmulated(t, "it takes hundreds of factors")
	rng := seeded(2)
	a := gaussianRows[float64](rng, 150, 100)
	b := narrow[float64](minus(a.mul(gaussian[float64](rng, 100)), times(3, gaussian[float64](rng, 150))))
	for _, unit := range []float64{1, 1e-40} {
		scaled := make(plain, len(a))
		for i := range a {
			scaled[i] = times(complex(unit, 0), a[i])
		}
		res := must(RidgeCV(t.Context(), build[float64](scaled, "dense"), b, nil, nil))
		if tau := res.Tau / unit / unit; tau < 2 || tau > 40 || res.Tau == res.Path[0].Tau || res.Tau == res.Path[len(res.Path)-1].Tau {
			t.Errorf("τ = %g was chosen from %v", res.Tau, res.Path)
		}
	}
}

// powers returns powers 1 to 9 of 200 points in [0, 1], standardised, and sin 12t.
func powers() (a plain, curve []complex128) {
	const m, n = 200, 9
	a = tabulate(m, n, func(i, j float64) float64 { return math.Pow(i/(m-1), j+1) })
	mean := a.mulAdjoint(constant(m, 1.0/m))
	for j := range n {
		deviation := complex(norm(column(m, func(i float64) float64 { return real(a[int(i)][j] - mean[j]) }))/math.Sqrt(m), 0)
		for _, row := range a {
			row[j] = (row[j] - mean[j]) / deviation
		}
	}
	return a, column(m, func(i float64) float64 { return math.Sin(12 * i / (m - 1)) })
}

// The Gram matrix of a fold's other rows is singular, or as good as, beside these τ.
func TestThePathIsRightAtATinyTau(t *testing.T) {
	testenv.SkipIfInstrumented(t, "the reference solves take long")
	rng := seeded(1)
	wide, rare, repeated := gaussianRows[float64](rng, 12, 30), gaussianRows[float64](rng, 40, 6), gaussianRows[float64](rng, 10, 400)
	polynomial, _ := powers()
	var huge plain
	for _, row := range wide {
		huge = append(huge, times(0x1p24, row))
	}
	for i, row := range rare { // a repeated column, and two that differ in one row
		if row[1], row[3] = 4*row[0], row[2]; i == 7 {
			row[3]++
		}
	}
	repeated[1] = repeated[0]
	for name, a := range map[string]plain{"wide": wide, "huge": huge, "rare": rare, "repeated rows": repeated, "polynomial": polynomial} {
		taus := []float64{0, 1e-14, 1e-9, 0.1, 10, 1e16}
		if name == "huge" { // the root of a smaller τ is at the rounding of A, where a solve may stop short
			taus = slices.Delete(taus, 1, 3)
		}
		r := regression{a: a, real: true, intercept: true, weights: slices.Repeat([]float64{1}, len(a))}
		r.b = minus(a.mul(gaussian[float64](rng, len(a[0]))), gaussian[float64](rng, len(a)))
		want := validationErrors(r, false, taus, crossval.Folds(len(a), 4, 0))
		for _, s := range []storage{"dense", "csr"} {
			res, err := RidgeCV(t.Context(), build[float64](a, s), narrow[float64](r.b), taus, &Options[float64]{Folds: 4, Intercept: true})
			if err != nil {
				t.Errorf("%s, %s: %v", name, s, err)
				continue
			}
			for k, point := range res.Path {
				if !(math.Abs(point.Error/want[k]-1) < 1e-4) {
					t.Errorf("%s, %s: %+v, want an error of %g", name, s, point, want[k])
				}
			}
		}
	}
}

// A band reduction serves these many values of τ, but for the smallest, and a Cholesky factor each one
// alone. With the huge column, the reduction's solutions have only a few digits until they are refined.
func bandPathIsThatOfFactors[T matrix.Scalar](t *testing.T) {
	rng, taus := seeded(1), []float64{1e-9, 0.01, 0.1, 1, 10, 100, 1e9}
	for _, shape := range [][2]int{{120, 34}, {70, 300}} {
		m, n := shape[0], shape[1]
		a := gaussianRows[T](rng, m, n)
		b := narrow[T](minus(a.mul(gaussian[T](rng, n)), gaussian[T](rng, m)))
		for _, row := range a {
			if row[0], row[5], row[6] = 3, row[4], row[6]*0x1p-20; m > n {
				row[20] *= 0x1p14
			}
		}
		path := func(threads int, taus ...float64) []PathPoint {
			return must(RidgeCV(t.Context(), build[T](a, "dense"), b, taus, &Options[T]{Folds: 2, Intercept: true, Threads: threads})).Path
		}
		threaded := path(3, taus...)
		for k, point := range path(1, taus...) {
			if want := path(1, point.Tau)[0].Error; !(math.Abs(point.Error/want-1) < 1e-11) || point != threaded[k] {
				t.Errorf("%d×%d: %+v, and on three threads %+v; want an error of %v", m, n, point, threaded[k], want)
			}
		}
	}
}

func TestThePathByBandReductionIsThatOfFactors(t *testing.T) {
	t.Run("float64", bandPathIsThatOfFactors[float64])
	t.Run("complex128", bandPathIsThatOfFactors[complex128])
}

// The sums of a fold cannot give so small a residual.
func TestThePathIsRightForANearlyExactFit(t *testing.T) {
	rng, taus := seeded(1), []float64{1e-9, 1}
	r := regression{a: gaussianRows[float64](rng, 40, 4), real: true, intercept: true, weights: slices.Repeat([]float64{1}, 40)}
	r.b = minus(r.a.mul(gaussian[float64](rng, 4)), times(1e-6, gaussian[float64](rng, 40)))
	want := validationErrors(r, false, taus, crossval.Folds(40, 5, 0))
	for k, point := range must(RidgeCV(t.Context(), build[float64](r.a, "dense"), narrow[float64](r.b), taus, &Options[float64]{Intercept: true})).Path {
		if !(math.Abs(point.Error/want[k]-1) < 1e-8) {
			t.Errorf("%+v, want an error of %g", point, want[k])
		}
	}
}

// The sums over the other rows are then a small difference of large ones.
func TestThePathIsRightWhenOneRowHasMostOfTheWeight(t *testing.T) {
	rng, taus := seeded(1), []float64{1e-6, 1e-3, 3}
	for _, heavy := range []float64{1e4, 1e8, 1e10} {
		r := regression{a: gaussianRows[float64](rng, 10, 10), b: gaussian[float64](rng, 10), real: true, intercept: true}
		r.weights = append(slices.Repeat([]float64{1}, 9), heavy)
		want := validationErrors(r, false, taus, crossval.Folds(10, 5, 0))
		res := must(RidgeCV(t.Context(), build[float64](r.a, "dense"), narrow[float64](r.b), taus, &Options[float64]{Intercept: true, Weights: r.weights}))
		for k, point := range res.Path {
			if !(math.Abs(point.Error/want[k]-1) < 1e-3) {
				t.Errorf("weight %g: %+v, want an error of %g", heavy, point, want[k])
			}
		}
	}
}

func TestTheChoiceDoesNotDependOnTheScaleOfB(t *testing.T) {
	rng := seeded(1)
	a, b, taus := build[float64](gaussianRows[float64](rng, 30, 20), "dense"), gaussian[float64](rng, 30), []float64{1e-4, 1, 100}
	for _, scale := range []complex128{1e-170, 1, 1e170} {
		if res := must(RidgeCV(t.Context(), a, narrow[float64](times(scale, b)), taus, nil)); res.Tau != 100 {
			t.Errorf("scale %g: τ = %g", scale, res.Tau)
		}
	}
}

func TestTheDefaultRangeFollowsTheSpectrum(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes hundreds of solves")
	a, curve := powers()
	b := narrow[float64](minus(curve, times(0.01, gaussian[float64](seeded(1), len(a)))))
	for _, s := range []storage{"dense", "csr"} {
		for _, limit := range []int64{0, -1} {
			res := must(RidgeCV(t.Context(), build[float64](a, s), b, nil, &Options[float64]{Intercept: true, FactorBytes: limit}))
			if miss := norm(minus(minus(curve, constant(len(a), complex(res.Intercept, 0))), a.mul(widen(res.X)))) / math.Sqrt(float64(len(a))); miss > 0.006 {
				t.Errorf("%s, FactorBytes %d: τ = %g leaves the fit %g off", s, limit, res.Tau, miss)
			}
		}
	}
}

func TestAFoldThatStopsShortIsReported(t *testing.T) {
	a, curve := powers()
	o := &Options[float64]{Intercept: true, Method: LSMR, MaxIter: 4}
	res, err := RidgeCV(t.Context(), build[float64](a, "dense"), narrow[float64](curve), []float64{1e-3, 1e6, 1e7}, o)
	if !errors.Is(err, ErrStoppedShort) || res.Status != MaxIterations || !math.IsNaN(res.Path[0].Error) || !(res.Path[2].Error > 0) {
		t.Errorf("got %+v, %v", res, err)
	}
	// Far from the choice, it leaves only a gap. No τ can fit a curve that is orthogonal to the columns.
	rest := minus(curve, a.mul(a.direct(curve, 0, 0)))
	res, err = RidgeCV(t.Context(), build[float64](a, "dense"), narrow[float64](rest), []float64{1e-3, 1e6, 1e7}, o)
	if err != nil || !math.IsNaN(res.Path[0].Error) || res.Tau != 1e7 {
		t.Errorf("got %+v, %v", res, err)
	}
}

func TestBadValidation(t *testing.T) {
	a, b := build[float64](identity(3), "dense"), []float64{1, 2, 3}
	for want, c := range map[string]struct {
		taus []float64
		Options[float64]
	}{
		"Folds: 4 is out of range; it must be from 2 to the 3 rows": {nil, Options[float64]{Folds: 4}},
		"tau: -1 is out of range":                                   {taus: []float64{1, -1}},
		"Method: vrgs cannot hold rows out":                         {nil, Options[float64]{Method: VRGS}},
	} {
		if _, err := RidgeCV(t.Context(), a, b, c.taus, &c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if res, err := RidgeCV(ctx, a, b, nil, &Options[float64]{Method: LSMR}); res == nil || res.Status != Interrupted || !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation: %+v, %v", res, err)
	}
}
