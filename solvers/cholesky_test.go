package solvers

import (
	"math"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// On a tall problem that LSMR is slow on, auto must end in a few steps with the
// direct solution. If the columns are dependent, it must keep the least norm.
func choleskyIsSafe[T matrix.Scalar](t *testing.T) {
	const m, n = 300, 40
	condition, tol := 1e3, 1e-11
	if number.IsSingle[T]() {
		condition, tol = 30, 1e-5
	}
	for _, s := range storages {
		for _, c := range []struct {
			rank      int
			tau       float64
			intercept bool
		}{{n, 0, false}, {n, 1e-7, false}, {n, 1e-7, true}, {n - 1, 0, false}, {n - 1, 0, true}} {
			rng := seeded(c.rank)
			a, b := rounded[T](conditioned[T](rng, m, n, c.rank, condition)), gaussian[T](rng, m)
			solver := must(NewRidge(build[T](a, s), c.tau, &Options[T]{Tol: tol, Intercept: c.intercept}))
			res, err := solver.Solve(t.Context(), narrow[T](b))
			if err != nil {
				t.Fatalf("%s %+v: %v", s, c, err)
			}
			if c.intercept {
				sums := conjugate(a.mulAdjoint(constant(m, 1.0/m)))
				for i := range a {
					a[i] = minus(a[i], sums)
				}
			}
			e := relativeError(widen(res.X), a.direct(b, c.tau, 0.01/condition))
			used := solver.known.cholesky.value != nil
			if !(e <= math.Sqrt(tol)) || used != (c.rank == n) || used && res.Iterations > 12 {
				t.Errorf("%s %+v: error %g after %d steps; with the factor: %v", s, c, e, res.Iterations, used)
			}
		}
	}
}

func TestCholeskyPreconditioner(t *testing.T) {
	eachType(t, choleskyIsSafe[float32], choleskyIsSafe[float64], choleskyIsSafe[complex64], choleskyIsSafe[complex128])
}
