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
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/solvers/internal/crossval"
)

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
		want, total := make([]float64, len(taus)), 0.0
		for _, fold := range crossval.Folds(m, folds, 7) {
			rest := r
			rest.weights = slices.Clone(r.weights)
			for _, i := range fold {
				rest.weights[i], total = 0, total+r.weights[i]
			}
			for k, tau := range slices.Sorted(slices.Values(taus)) {
				rest.tau = tau
				misfit := minus(r.b, r.a.mul(rest.solve(number.IsComplex[T](), nil).x))
				var intercept, weight complex128
				for i, w := range rest.weights {
					intercept, weight = intercept+complex(w, 0)*misfit[i], weight+complex(w, 0)
				}
				for _, i := range fold {
					want[k] += r.weights[i] * math.Pow(cmplx.Abs(misfit[i]-intercept/weight), 2)
				}
			}
		}
		for _, s := range append(everyStorage, "products") {
			for _, limit := range []int64{0, -1} {
				o := &Options[T]{Folds: folds, Seed: 7, Weights: r.weights, Intercept: true, FactorBytes: limit}
				res := must(RidgeCV(t.Context(), build[T](r.a, s), narrow[T](r.b), taus, o))
				for k, point := range res.Path {
					if math.Abs(point.Error/(want[k]/total)-1) > 2e-3 || !(point.StdErr > 0 && point.StdErr < point.Error) {
						t.Errorf("%d×%d %s, FactorBytes %d: %+v, want an error of %g", m, n, s, limit, point, want[k]/total)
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
	eachType(t, pathIsThatOfPlainFits[float32], pathIsThatOfPlainFits[float64], pathIsThatOfPlainFits[complex64], pathIsThatOfPlainFits[complex128])
}

// With x of variance 1 and noise of variance 9, the best τ is near 9, whatever the units.
func TestTheDefaultRangeHoldsTheBestTau(t *testing.T) {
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
