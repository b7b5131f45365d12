package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

const (
	// sampleRows give the norm of a Gaussian residual with a standard error of
	// 4.4%, and sampleMargin is more than three of those.
	sampleRows   = 256
	sampleMargin = 0.85
)

// residualExcess is the excess of ‖r‖ ≤ Tol·‖b‖, as it stands and with the rows
// weighted by w. The second test makes small rows count.
func (r *run[T]) residualExcess(residual, b []T, w []float64) float64 {
	excess := ratio(kernel.Norm(residual), r.Tol*r.reference)
	if weighted := vec.WeightedNorm(b, w); weighted > 0 {
		excess = max(excess, ratio(vec.WeightedNorm(residual, w), r.Tol*weighted))
	}
	return excess
}

// verifier is the check of the row methods on Ax = b.
type verifier[T matrix.Scalar] struct {
	*run[T]
	// Samples spare passes early in a solve, until one has misled.
	sampling bool
	// The sampled rows' values.
	sampleB, sampleR []T
	sampleW          []float64
}

func (r *run[T]) verifier() *verifier[T] {
	k := min(sampleRows, r.m)
	return &verifier[T]{r, r.m >= 8*k, r.vectors.get(k), r.vectors.get(k), r.floats.get(k)}
}

func (v *verifier[T]) check(final bool) verdict {
	if v.NoVerify {
		return v.bySample()
	}
	if v.sampling && !final && v.iterations < 2*v.m {
		if estimate := v.bySample(); estimate.excess > 1 {
			return estimate
		}
		v.sampling = false
	}
	return v.byPass()
}

// byPass reads A once, and finds the row norms too if they are not yet known.
func (v *verifier[T]) byPass() verdict {
	r, computed := v.residualBuffer(), false
	rows, err := v.known.rows.get(func() (*sizes, error) {
		norms := make([]float64, v.m)
		v.op.ResidualAndNorms(v.x, v.b, r, norms)
		computed = true
		return newSizes(v.op, norms, 0)
	})
	if err != nil {
		v.residual = math.NaN() // overflow finds the cause again
		return verdict{excess: math.Inf(1)}
	}
	if !computed {
		v.op.Scan(v.x, v.b, rows.weights, r)
	}
	v.residual = kernel.Norm(r)
	return v.withNoise(verdict{v.residualExcess(r, v.b, rows.weights), Converged})
}

// bySample judges by fresh random rows, or by all if they are few.
func (v *verifier[T]) bySample() verdict {
	k := len(v.sampleR)
	for s := range k {
		i := s
		if k < v.m {
			i = v.rng.IntN(v.m)
		}
		row := v.op.Row(i)
		row.Norms(v.sampleW[s : s+1])
		v.sampleB[s], v.sampleR[s] = v.b[i], v.b[i]-row.Dot(0, v.x)
	}
	scale := math.Sqrt(float64(v.m) / float64(k))
	v.residual = scale * kernel.Norm(v.sampleR)
	excess := ratio(v.residual, v.Tol*v.reference)
	vec.Reciprocals(v.sampleW, v.sampleW)
	if weighted := vec.WeightedNorm(v.sampleB, v.sampleW); weighted > 0 && number.IsFinite(weighted) {
		excess = max(excess, ratio(vec.WeightedNorm(v.sampleR, v.sampleW), v.Tol*weighted))
	}
	if excess /= sampleMargin; v.residual == 0 && kernel.Norm(v.sampleB) == 0 && v.reference > 0 && v.NoVerify {
		// These rows would look the same for x = 0, so they say nothing.
		return v.byPass()
	}
	return verdict{v.withNoise(verdict{excess: excess}).excess, Estimated}
}
