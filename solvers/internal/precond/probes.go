package precond

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Probes are the random vectors by which a Frobenius norm is estimated. Eight fall short
// of it by a factor of four once in five thousand times.
const Probes = 8

// random returns the probes, of length n, each after a call of change unless that is nil.
func random[T matrix.Scalar](t *team.Team, n int, change func([]T)) [][]T {
	vs := vec.Vectors[T](Probes, n)
	eachOf(t, Probes, n, func(k int) {
		rng := sample.NewSource(uint64(1 + k))
		if vec.Random(vs[k], &rng); change != nil {
			change(vs[k])
		}
	})
	return vs
}

// rms returns the root mean square of the norms.
func rms[T matrix.Scalar](vs [][]T) (norm float64) {
	for _, v := range vs {
		norm = math.Hypot(norm, kernel.Norm(v)/math.Sqrt(float64(len(vs))))
	}
	return norm
}

// measureContraction estimates the 2-norm of E = PᴴKᴴKP − I by ‖E‖_F, in one pass over b. A direction that only
// rounding keeps from being null is most likely the weakest, so that is one of the probes. If the result is too
// large but shows no such direction, twice allows a second pass to estimate ‖E²‖_F^½. That too is at least the
// 2-norm, and much closer to it where E has many eigenvalues of about one size.
func (f *Factor[T]) measureContraction(t *team.Team, b Matrix[T], weakest []T, twice bool) float64 {
	if f.Rank == 0 {
		return 0
	}
	probes := f.p.probes(t)
	probes[0] = weakest
	vec.Divide(weakest, kernel.Norm(weakest))
	multiply := func() float64 {
		ys, xs := vec.Vectors[T](Probes, len(weakest)), vec.Vectors[T](Probes, len(f.columns.Summed))
		for k, y := range probes {
			copy(ys[k], y)
		}
		f.p.expand(t, ys, xs)
		hs, _ := f.products(b, xs)
		for k, y := range f.p.reduce(t, hs) {
			kernel.Axpby(1, y, -1, probes[k])
		}
		return max(kernel.Norm(probes[0]), rms(probes[1:]))
	}
	norm := multiply()
	if twice && norm > maxContraction && norm < 1 {
		return math.Sqrt(multiply())
	}
	return norm
}

// gradientErrors returns the probes, times the norm of each column.
func (f *Factor[T]) gradientErrors(t *team.Team) [][]T {
	return random(t, len(f.columns.Summed), func(g []T) { vec.Multiply(g, f.columns.Summed, g) })
}

// finish takes the remainders for null, with ‖Kz‖/‖Dz‖ up to residual, and measures the sensitivities.
func (f *Factor[T]) finish(t *team.Team, residual float64) {
	xs, gs := vec.Vectors[T](Probes, len(f.columns.Summed)), f.gradientErrors(t)
	f.p.expand(t, f.p.probes(t), xs)
	f.Evidence.Scaled = kernel.Norm(f.Solve(t, gs...)) / math.Sqrt(Probes)
	if f.setNullSpace(t, residual); f.Null.HasBasis() {
		both := slices.Concat(xs, gs)
		eachOf(t, len(both), len(f.Null.basis)*len(xs[0]), func(k int) { vec.RemoveAll(f.Null.basis, both[k]) })
	}
	f.Evidence.Residual, f.Evidence.Gradient = rms(xs), rms(gs)
}
