package solvers

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// On a tall problem that LSMR is slow on, auto must end in a few steps with the
// direct solution. If the columns are dependent, it must keep the least norm.
func choleskyIsSafe[T matrix.Scalar](t *testing.T) {
	const m, n = 200, 24
	condition, tol := 1e3, 1e-11
	if number.IsSingle[T]() {
		condition, tol = 30, 1e-5
	}
	for _, c := range []struct {
		rank      int
		tau       float64
		intercept bool
	}{{n, 0, false}, {n, 1e-7, true}, {n - 1, 0, false}, {n - 1, 0, true}} {
		rng := seeded(c.rank)
		a, b := rounded[T](conditioned[T](rng, m, n, c.rank, condition)), gaussian[T](rng, m)
		centred, mean := slices.Clone(a), conjugate(a.mulAdjoint(constant(m, 1.0/m)))
		for i := 0; c.intercept && i < m; i++ {
			centred[i] = minus(a[i], mean)
		}
		want := centred.direct(b, c.tau, 0.01/condition)
		for _, s := range storages {
			solver := must(NewRidge(build[T](a, s), c.tau, &Options[T]{Tol: tol, Intercept: c.intercept}))
			res := must(solver.Solve(t.Context(), narrow[T](b)))
			e, used := relativeError(widen(res.X), want), solver.facts.Cholesky.Known() && solver.facts.Cholesky.Get(nil, nil) != nil
			if !(e <= math.Sqrt(tol)) || used != (c.rank == n) || used && res.Iterations > 12 {
				t.Errorf("%s %+v: error %g after %d steps; with the factor: %v", s, c, e, res.Iterations, used)
			}
		}
	}
}

func TestCholeskyPreconditioner(t *testing.T) {
	eachType(t, choleskyIsSafe[float32], choleskyIsSafe[float64], choleskyIsSafe[complex64], choleskyIsSafe[complex128])
}
