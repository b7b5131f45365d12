package kernel

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// ArgMax returns the first i with the largest |r[i]|·w[i], and that value; for
// empty slices it returns -1 and 0. The weights are not negative. Complex values
// are compared by their squares in double precision, so they are told apart
// only between 1e-150 and 1e150.
func ArgMax[T Scalar](r []T, w []float64) (index int, value float64) {
	needLen("w", len(w), len(r))
	reads(r)
	reads(w)
	best := newLeader()
	for lo := 0; lo < len(r); lo += chunk[T]() {
		i, s := argMax(&r[lo], &w[lo], min(chunk[T](), len(r)-lo))
		best.offer(lo+i, s)
	}
	return result[T](best)
}

// score orders weighted residuals: it is |r|·w, squared for a complex T.
func score[T Scalar](r T, w float64) float64 {
	re, im := number.Parts(r)
	re *= w
	if !number.IsComplex[T]() {
		return math.Abs(re)
	}
	im *= w
	return float64(re*re) + float64(im*im) // the conversions forbid fusing, as in the assembly
}

// leader is the best score so far, and where it was met.
type leader struct {
	index int
	score float64
}

func newLeader() leader { return leader{-1, -1} }

// offer keeps the first maximum, or the first NaN.
func (l *leader) offer(index int, score float64) {
	if !(score <= l.score) && !math.IsNaN(l.score) {
		l.index, l.score = index, score
	}
}

// result undoes the squaring in score.
func result[T Scalar](l leader) (int, float64) {
	switch {
	case l.index < 0:
		return -1, 0
	case number.IsComplex[T]():
		return l.index, math.Sqrt(l.score)
	}
	return l.index, l.score
}
