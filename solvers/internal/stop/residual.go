// Package stop holds the stopping tests: a small residual, optimality, the noise
// level and the paper's distance from a known solution. Each is recomputed from x,
// and none knows how x is moved.
package stop

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

const (
	// sampleRows give the norm of a Gaussian residual with a standard error of
	// 4.4%, and sampleMargin is more than three of those.
	sampleRows   = 256
	sampleMargin = 0.85
)

// ResidualExcess is the excess of ‖r‖ ≤ Tol·‖b‖, as it stands and with the rows
// weighted by w. The second test makes small rows count.
func ResidualExcess[T matrix.Scalar](p *problem.Problem[T], r []T, w []float64) float64 {
	excess := vec.Ratio(p.Norm(r), p.Given.Tol*p.Reference)
	if weighted := p.WeightedNorm(p.B, w); weighted > 0 {
		excess = max(excess, vec.Ratio(p.WeightedNorm(r, w), p.Given.Tol*weighted))
	}
	return excess
}

// Converged returns the verdict of a test with this excess, or of the noise level,
// once the problem's Residual is up to date.
func Converged[T matrix.Scalar](p *problem.Problem[T], excess float64) drive.Verdict {
	v := drive.Verdict{Excess: excess, Status: drive.Converged, Residual: p.Relative()}
	if p.Noise > 0 {
		return v.Or(p.Residual/p.Noise, drive.Converged)
	}
	return v
}

// verifier is the criterion of the row methods on Ax = b.
type verifier[T matrix.Scalar] struct {
	p        *problem.Problem[T]
	trusting bool // a sample is enough
	sampling bool // samples spare passes early in a solve, until one has misled

	b, r []T // of the sampled rows
	w    []float64
}

// Residual returns the test of ‖b − Ax‖. A trusting one accepts the word of a sample.
func Residual[T matrix.Scalar](p *problem.Problem[T], trusting bool) drive.Criterion {
	k := min(sampleRows, p.M)
	return &verifier[T]{p, trusting, p.M >= 8*k && p.Group == nil, p.Memory.Vectors.Get(k), p.Memory.Vectors.Get(k), p.Memory.Floats.Get(k)}
}

func (v *verifier[T]) Check(steps int, final bool) drive.Verdict {
	if v.trusting {
		return v.bySample()
	}
	if v.sampling && !final && steps < 2*v.p.M {
		if estimate := v.bySample(); estimate.Excess > 1 {
			return estimate
		}
		v.sampling = false
	}
	return v.byPass()
}

// byPass reads A once, and finds the row norms too if they are not yet known.
func (v *verifier[T]) byPass() drive.Verdict {
	p, r, computed := v.p, v.p.Buffer(), false
	rows := p.Facts.Rows.Get(p.Team, func() *facts.Sizes {
		norms := make([]float64, p.M)
		p.A.ResidualAndNorms(p.X, p.B, r, norms)
		p.A.CheckNorms(norms)
		computed = true
		return facts.NewSizes(p.Team, norms, 0)
	})
	if !computed {
		p.A.Scan(p.X, p.B, rows.Weights, r)
	}
	p.Residual = p.Norm(r)
	return Converged(p, ResidualExcess(p, r, rows.Weights))
}

// bySample judges by fresh random rows, or by all if they are few.
func (v *verifier[T]) bySample() drive.Verdict {
	p, k := v.p, len(v.r)
	for s := range k {
		i := s
		if k < p.M {
			i = p.Rand.IntN(p.M)
		}
		row := p.A.Row(i)
		row.Norms(v.w[s : s+1])
		v.b[s], v.r[s] = p.B[i], p.B[i]-row.Dot(0, p.X)
	}
	p.Residual = math.Sqrt(float64(p.M)/float64(k)) * kernel.Norm(v.r)
	if p.Residual == 0 && kernel.Norm(v.b) == 0 && p.Reference > 0 && v.trusting {
		return v.byPass() // these rows would look the same for x = 0, so they say nothing
	}
	excess := vec.Ratio(p.Residual, p.Given.Tol*p.Reference)
	vec.Reciprocals(v.w, v.w)
	if weighted := vec.WeightedNorm(v.b, v.w); weighted > 0 && number.IsFinite(weighted) {
		excess = max(excess, vec.Ratio(vec.WeightedNorm(v.r, v.w), p.Given.Tol*weighted))
	}
	verdict := Converged(p, excess/sampleMargin)
	verdict.Status = drive.Estimated
	return verdict
}
