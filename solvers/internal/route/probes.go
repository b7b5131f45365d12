package route

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rowstep"
)

// The probes measure A and leave x as it is.

// Survey measures the norms of the rows and columns, and the residual, in one pass.
type Survey struct{}

// Cost implements Route.
func (Survey) Cost(Shape) Cost { return Cost{Passes: 1} }

// RowProbe tells from a few row steps whether A is well conditioned; see rowstep.Probe.
type RowProbe struct{}

// TallRatio is the m/n from which a matrix may be so well conditioned that row steps converge
// within a few passes.
const TallRatio = 4

// columnEntries are the fewest for each column of a sparse matrix with which some tens of n row steps, each a
// cache miss, take less time than LSMR.
const columnEntries = 200

// SuitsRowSteps reports whether A is that tall.
func (s Shape) SuitsRowSteps() bool {
	return s.A.Rows >= TallRatio*s.Cols && (s.A.Sparse == 0 || s.A.Entries >= min(columnEntries, s.Cols)*s.Cols)
}

// Cost implements Route. The probe takes a tall matrix whose rows are quick to get.
func (RowProbe) Cost(s Shape) Cost {
	if !s.SuitsRowSteps() || s.A.MatrixFree > 0 || s.A.Sparse > 0 && s.Fitted {
		return never
	}
	// Some 25n steps make z vanish, and one thread takes them.
	return Cost{Passes: 40 * s.Cols / s.A.Rows}
}

// halvingSteps is how many row steps may go by, after so many, without halving the squared
// error. A well-conditioned system takes 0.7n. The taller it is, the more row steps
// a pass is worth.
func halvingSteps(m, n, steps int) int { return max(2*n+64, min(max(m/32, steps/4), m/2)) }

func (t *Task[T]) rowProbe() *rowstep.Probe[T] {
	if p := t.iterate.Of; t.probe == nil {
		patience := halvingSteps(p.M, p.N, 0)
		if p.Given.Tau > 0 { // no bound needs σ_min then, and only a well-conditioned A keeps the plan from a factor
			patience = halvingSteps(0, p.N, 0)
		}
		t.probe = rowstep.NewProbe(p.ProbeRows(), patience, p.Given.Seed)
	}
	return t.probe
}

// sigmaMinByRows returns a low estimate of the least singular value, or 0 if row steps are too slow
// to tell. The squares of those of several processes add up to a lower bound.
func (t *Task[T]) sigmaMinByRows() float64 {
	p := t.iterate.Of
	return p.Cache.SigmaMin.Get(p.Team, func() (own float64) {
		if t.probe != nil || p.M >= p.N {
			own = t.rowProbe().Finish()
		}
		return p.Group.Norm(own)
	})
}

// SampleSpectrum factors a few evenly spaced rows, to see how the singular values decay.
type SampleSpectrum struct{}

// sampleRows for each column show that roughly.
const sampleRows = 1.5

// Cost implements Route.
func (SampleSpectrum) Cost(s Shape) Cost {
	if s.Distributed || s.A.MatrixFree > 0 {
		return never
	}
	c := s.columnCost(false)
	return Cost{Passes: c.Gram*sampleRows*s.Cols/s.A.Rows + c.Factor, Bytes: c.Bytes}
}

// Decay is how the singular values fall, with the columns normalised.
type Decay int

// The kinds of decay. The zero value is unknown.
const (
	Gentle   Decay = iota + 1 // a Gram matrix in single precision shows nearly all of them
	Moderate                  // one in double precision does, but for some that are 0
	Steep                     // they run on below what that shows
)

const (
	// A spectrum that falls evenly ends above the rounding of single precision if
	// leadingShare of the pivots lie above leadingPivot.
	leadingPivot, leadingShare = 2e-4, 0.7
	// Single precision also serves if the predicted contraction leaves some room below the ¼ that a factor may have.
	likelyContraction = 0.2
	// A spectrum runs on below lastPivot if trailingShare of them lie between that and trailingPivot.
	// Columns that are dependent in the sampled rows leave none there.
	trailingPivot, lastPivot, trailingShare = 1e-9, 1e-14, 0.1
)

func sampleSpectrum[W matrix.Scalar](t *Task[W], f *Factors[W], s Step) Report {
	t.loop.Begin(CholeskyStage)
	q := t.leastSquares(s)
	return Report{Decay: f.decay.At(s.UnitRows).Get(q.Of.Team, func() Decay { return decayOf(q) })}
}

// decayOf takes no notice of columns that are zero in the sample.
func decayOf[W matrix.Scalar](q *problem.LeastSquares[W]) Decay {
	p := q.Of
	list := make([]int32, min(int(sampleRows*float64(p.N)), p.M))
	for k := range list {
		i, _ := operator.Span(k, len(list), p.M, 1)
		list[k] = int32(i)
	}
	scale := slices.Clone(q.Inverses)
	kernel.Axpby(math.Sqrt(float64(p.M)/float64(len(list))), scale, 0, scale)
	g := operator.NewBlocked(q.B).Subset(list).Gram(scale, false)
	above := func(k int, least float64) (count float64) {
		for j := range k {
			if number.Abs(g.Row(j)[j]) > least {
				count++
			}
		}
		return count
	}
	for j, inverse := range q.Inverses {
		g.Row(j)[j] += number.Make[W]((q.Damp*inverse)*(q.Damp*inverse), 0)
	}
	seen, correlation := above(p.N, leadingPivot), math.Sqrt2*kernel.Norm(g.Data)/float64(p.N)
	rank, _ := dense.Cholesky(p.Team, g, lastPivot)
	switch {
	case above(rank, math.Sqrt(leadingPivot)) >= leadingShare*seen,
		float64(rank) >= seen && singleContraction(g, rank, correlation, p.Whole.Rows) <= likelyContraction:
		return Gentle
	case float64(rank) < seen && float64(rank)-above(rank, math.Sqrt(trailingPivot)) >= trailingShare*seen:
		return Steep
	}
	return Moderate
}

// singleContraction predicts what a factor of all m rows in single precision would measure, from the factor r of the
// sample. The rounding errors of the entries are independent, and in proportion to the partial sums: those follow the
// typical correlation of two columns, or else a random walk. Scaled by the pivots' reciprocals w, they form a
// Wigner matrix E with ‖E²‖_F² ≈ 2·error⁴·Σw²·(Σw)².
func singleContraction[W matrix.Scalar](r dense.Mat[W], rank int, correlation, m float64) float64 {
	var sum, squares float64
	for j := range rank {
		w := math.Pow(number.Abs(r.Row(j)[j]), -2)
		sum, squares = sum+w, squares+w*w
	}
	const terms = 64 // in one sum with the same rounding error as the runs of package gemm
	entryError := 0x1p-24 * terms * math.Sqrt((correlation*correlation+1.0/terms)/m)
	return entryError * math.Sqrt(sum*math.Sqrt(2*squares))
}

// SigmaMin estimates the least singular value that is not 0, or returns +Inf. It tries the probe of
// LSMR for so many passes, or for 0 to its limit; and then the factor of r, unless that is nil.
func SigmaMin[W matrix.Scalar](t *Task[W], f *Factors[W], budget float64, r Route) float64 {
	q := t.Surveyed()
	if sigma := probeExtremes(q, unscaled(q), nil, budget).SigmaMin; sigma > 0 || r == nil {
		return cmp.Or(sigma, math.Inf(1))
	}
	if factor := f.factorOf(t, r)(q); factor != nil {
		return 1 / factor.Evidence.Residual
	}
	return math.Inf(1)
}
