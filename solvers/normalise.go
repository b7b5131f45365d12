package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// safeExponent bounds the scales at which squares and products of a few factors
// neither overflow nor vanish.
func safeExponent[T matrix.Scalar]() int {
	if number.IsSingle[T]() {
		return 16
	}
	return 100
}

// isExtreme reports whether the scale 2^exp lies beyond safeExponent.
func isExtreme[T matrix.Scalar](exp int) bool { return max(exp, -exp) > safeExponent[T]() }

// leastExponent is that of the smallest number that has all of its digits.
func leastExponent[T matrix.Scalar]() int {
	if number.IsSingle[T]() {
		return -126
	}
	return -1022
}

// normalise scales x and b by a power of two, which changes no digit, if x is
// expected to have a size near top/bottom and that is far from 1.
func (r *run[T]) normalise(top, bottom float64) {
	if top == 0 || bottom == 0 || !number.IsFinite(top) || !number.IsFinite(bottom) {
		return
	}
	exp := math.Ilogb(bottom) - math.Ilogb(top)
	if start := kernel.Norm(r.x); start > 0 {
		exp = min(exp, max(-math.Ilogb(start), -4*safeExponent[T]()-math.Ilogb(top))) // but b must not vanish
	}
	if !isExtreme[T](exp) {
		return
	}
	r.exp += exp
	r.b, r.exact = r.vectors.clone(r.b), r.vectors.clone(r.exact)
	for _, v := range [][]T{r.b, r.x, r.exact} {
		vec.Ldexp(v, exp)
	}
	r.noise, r.reference = math.Ldexp(r.noise, exp), math.Ldexp(r.reference, exp)
	if r.box != nil {
		r.box = vec.NewBox[T](r.n, r.Min, r.Max, r.exp)
	}
}

// normaliseRows is normalise by the hyperplane that lies farthest from 0.
func (r *run[T]) normaliseRows(rows *sizes) {
	i, _ := vec.Largest(r.b, rows.weights)
	r.normalise(number.Abs(r.b[i]), rows.norms[i])
}
