// Package vec has the elementwise loops of set-up and of the stopping tests. They
// run a few times in a solve, or over few elements, and would not repay assembly.
package vec

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
)

// Fill sets every element of v and returns v.
func Fill[E any](v []E, value E) []E {
	for i := range v {
		v[i] = value
	}
	return v
}

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite[T number.Scalar](v []T) int {
	if kernel.SquaredNorm(v) <= math.MaxFloat64 {
		return -1
	}
	for i, e := range v {
		if !number.IsFinite(e) {
			return i
		}
	}
	return -1
}

// Multiply sets dst[i] = s[i]·v[i].
func Multiply[T number.Scalar](dst []T, s []float64, v []T) {
	dst, s = dst[:len(v)], s[:len(v)]
	for i, e := range v {
		dst[i] = number.Scale(s[i], e)
	}
}

// Ldexp multiplies v by 2^exp, which need not be a finite number itself.
func Ldexp[T number.Scalar](v []T, exp int) {
	for exp != 0 {
		part := min(max(exp, -100), 100)
		kernel.Axpby(math.Ldexp(1, part), v, 0, v)
		exp -= part
	}
}

// Reciprocals sets dst[i] = 1/v[i], or 0 where v[i] is 0, and returns dst.
func Reciprocals(dst, v []float64) []float64 {
	for i, e := range v {
		if e != 0 {
			e = 1 / e
		}
		dst[i] = e
	}
	return dst
}

// Hypot sets dst[i] = √(v[i]² + c²) and returns dst.
func Hypot(dst, v []float64, c float64) []float64 {
	for i, e := range v {
		dst[i] = number.Abs(complex(e, c))
	}
	return dst
}

// Shares returns v[i]²/‖v‖², or equal shares if v is zero.
func Shares(v []float64) []float64 {
	shares, norm := make([]float64, len(v)), kernel.Norm(v)
	if norm == 0 {
		return Fill(shares, 1/float64(len(v)))
	}
	for i, e := range v {
		shares[i] = (e / norm) * (e / norm)
	}
	return shares
}

// Range returns the smallest and the largest positive element, or zeros.
func Range(v []float64) (smallest, largest float64) {
	smallest = math.Inf(1)
	for _, e := range v {
		if e > largest {
			largest = e
		}
		if e < smallest && e > 0 {
			smallest = e
		}
	}
	return min(smallest, largest), largest
}

// Largest returns the index and the value of the largest |v[i]|·w[i], at any
// scale. A nil w stands for ones.
func Largest[T number.Scalar](v []T, w []float64) (index int, largest float64) {
	for i, e := range v {
		a := number.Abs(e)
		if w != nil {
			a *= w[i]
		}
		if a > largest {
			index, largest = i, a
		}
	}
	return index, largest
}

// WeightedNorms returns the 1-norm and the 2-norm of the vector v[i]·w[i], at any
// scale.
func WeightedNorms[T number.Scalar](v []T, w []float64) (sum, norm float64) {
	var squares float64
	done := 0
	if number.KindOf[T]() == number.KindOf[float64]() {
		done = len(v) &^ 3
		sum, squares = weightedSums(number.View[float64](v)[:done], w)
	}
	for i, e := range v[done:] {
		a := number.Abs(e) * w[done+i]
		sum += a
		squares += a * a
	}
	if squares > 0x1p-900 && squares < 0x1p900 || sum == 0 || math.IsInf(sum, 0) {
		return sum, math.Sqrt(squares)
	}
	squares = 0
	for i, e := range v {
		a := number.Abs(e) * w[i] / sum
		squares += a * a
	}
	return sum, sum * math.Sqrt(squares)
}

// weightedSums is the loop of WeightedNorms for a multiple of four reals. Beside sparse rows it would take as
// long as a pass if each term waited for the last.
func weightedSums(v, w []float64) (sum, squares float64) {
	for w = w[:len(v)]; len(v) >= 4 && len(w) >= 4; v, w = v[4:], w[4:] {
		a, b, c, d := math.Abs(v[0])*w[0], math.Abs(v[1])*w[1], math.Abs(v[2])*w[2], math.Abs(v[3])*w[3]
		sum += (a + b) + (c + d)
		squares += (a*a + b*b) + (c*c + d*d)
	}
	return sum, squares
}

// WeightedNorm returns the 2-norm of the vector v[i]·w[i].
func WeightedNorm[T number.Scalar](v []T, w []float64) float64 {
	_, norm := WeightedNorms(v, w)
	return norm
}

// MeanAndDeviation returns the mean and the standard deviation, with divisor n,
// of the listed elements.
func MeanAndDeviation(v []float64, list []int) (mean, deviation float64) {
	var sum, squares float64
	origin := v[list[0]] // nearby values then cancel exactly
	for _, i := range list {
		d := v[i] - origin
		sum += d
		squares += d * d
	}
	n := float64(len(list))
	return origin + sum/n, math.Sqrt(max(squares-sum*sum/n, 0) / n)
}

// WeightedMean returns Σ s[i]²·v[i] / Σ s[i]², exactly so if v is constant.
func WeightedMean[T number.Scalar](v []T, s []float64) T {
	heaviest, top := Largest(s, nil)
	origin := complex(number.Parts(v[heaviest]))
	var sum, total, sumLost, totalLost complex128
	add := func(sum, lost, term complex128) (complex128, complex128) { // Kahan's sum
		next := sum + (term + lost)
		return next, (term + lost) - (next - sum)
	}
	for i, e := range v {
		w := (s[i] / top) * (s[i] / top)
		sum, sumLost = add(sum, sumLost, number.Scale(w, complex(number.Parts(e))-origin))
		total, totalLost = add(total, totalLost, complex(w, 0))
	}
	return number.Make[T](number.Parts(origin + sum/total))
}

// Subtract takes c from every element.
func Subtract[T number.Scalar](v []T, c T) {
	for i := range v {
		v[i] -= c
	}
}

// Conj conjugates v.
func Conj[T number.Scalar](v []T) {
	if !number.IsComplex[T]() {
		return
	}
	for i, e := range v {
		v[i] = number.Conj(e)
	}
}

// RealInner returns the real part of aᴴb, summed in double precision.
func RealInner[T number.Scalar](a, b []T) (sum float64) {
	for i := range a {
		ar, ai := number.Parts(a[i])
		br, bi := number.Parts(b[i])
		sum += ar*br + ai*bi
	}
	return sum
}

// AddScaled computes x += s·v for an s that T may be too narrow to hold.
func AddScaled[T number.Scalar](s float64, v, x []T) {
	for i, e := range v {
		x[i] += number.Scale(s, e)
	}
}

// Divide divides v by a positive d, whose reciprocal T may be too narrow to hold.
func Divide[T number.Scalar](v []T, d float64) {
	if d < 0x1p-100 || d > 0x1p100 {
		fraction, exp := math.Frexp(d)
		Ldexp(v, -exp)
		d = fraction
	}
	kernel.Axpby(1/d, v, 0, v)
}

// Ratio is a/b, with 0/0 = 0.
func Ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// Spread returns the ratio of the largest element to the smallest positive one.
func Spread(v []float64) float64 {
	smallest, largest := Range(v)
	return Ratio(largest, smallest)
}

// Difference sets dst = a − b and returns it.
func Difference[T number.Scalar](dst, a, b []T) []T {
	copy(dst, a)
	kernel.Axpy(-1, b, dst)
	return dst
}

// Count returns the numbers 0 to n-1.
func Count(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// Pick returns the listed elements.
func Pick[E any](v []E, list []int32) []E {
	picked := make([]E, len(list))
	for k, i := range list {
		picked[k] = v[i]
	}
	return picked
}

// Vectors returns k zero vectors of length n.
func Vectors[T number.Scalar](k, n int) [][]T {
	all, vectors := hugepage.Make[T](k*n), make([][]T, k)
	for i := range vectors {
		vectors[i] = all[i*n:][:n:n]
	}
	return vectors
}

// AppendAs appends v to dst, converted. A real To drops imaginary parts.
func AppendAs[To, From number.Scalar](dst []To, v []From) []To {
	dst = slices.Grow(dst, len(v))
	out := dst[len(dst):][:len(v)]
	for i, e := range v {
		out[i] = number.Make[To](number.Parts(e))
	}
	return dst[:len(dst)+len(v)]
}

// Mask zeroes the elements of v where keep is 0.
func Mask[T number.Scalar](v []T, keep []float64) {
	for i, k := range keep {
		if k == 0 {
			v[i] = 0
		}
	}
}

// DropImaginary leaves the real parts.
func DropImaginary[T number.Scalar](v []T) {
	for i, e := range v {
		re, _ := number.Parts(e)
		v[i] = number.Make[T](re, 0)
	}
}

// Random fills v with real numbers of mean 0 and variance 1, and returns it.
func Random[T number.Scalar](v []T, rng *sample.Source) []T {
	for i := range v {
		v[i] = number.Make[T](math.Sqrt(12)*(rng.Float64()-0.5), 0)
	}
	return v
}

// RoundToSingle cuts double-precision values to the digits of float32, at any scale.
func RoundToSingle[T number.Scalar](v []T) {
	parts := number.View[float64](v)
	for i, e := range parts {
		fraction, exp := math.Frexp(e)
		parts[i] = math.Ldexp(float64(float32(fraction)), exp)
	}
}

// Inner returns aᴴb.
func Inner[T number.Scalar](a, b []T) (sum T) {
	if !number.IsComplex[T]() {
		return kernel.Dot(a, b)
	}
	for i, e := range a {
		sum += number.Conj(e) * b[i]
	}
	return sum
}

// As returns v itself if it has the type To, and otherwise a converted copy.
func As[To, From number.Scalar](v []From) []To {
	if number.KindOf[To]() == number.KindOf[From]() {
		return number.View[To](v)
	}
	return AppendAs[To](nil, v)
}

// Change returns the largest |delta[j]|/|x[j] + delta[j]|.
func Change[T number.Scalar](x, delta []T) (largest float64) {
	for j, d := range delta {
		largest = max(largest, Ratio(number.Abs(d), number.Abs(x[j]+d)))
	}
	return largest
}
