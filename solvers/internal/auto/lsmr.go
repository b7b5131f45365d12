package auto

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/krylov"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

const (
	// Rows or columns whose norms differ by more than these are scaled. For
	// large columns that takes a test of the rank, so the bar is higher.
	rowSpread, columnSpread, freeColumnSpread = 1e3, 4, 1e3
	// squareBytes bounds a Cholesky factor, and the vectors kept for reorthogonalisation.
	squareBytes = 32 << 20
	// tinyEntries make a problem so cheap that LSMR goes on to the rounding error.
	tinyEntries = 1 << 14
	// factorSteps are those that a solve still takes with a Cholesky preconditioner.
	factorSteps = 3
)

// LeastSquares runs LSMR, with whatever scaling leaves the answer the same.
func LeastSquares[T matrix.Scalar](loop *drive.Loop, p *problem.Problem[T]) drive.Outcome {
	loop.Begin(lsmrStage)
	q := problem.NewSquares(p)
	if loop.Iterations > 0 && p.Residual > p.Reference { // the row steps did harm
		p.Restart()
		q = problem.NewSquares(p)
	}
	if p.Noise > 0 { // LSMR's early iterates are regularised only in the problem's own scale
		return loop.Run(newWatch(q, nil).plan())
	}
	// Normalising the rows changes a least-squares solution, so only an exact one counts.
	if p.Given.Tau == 0 && p.Fit == nil && vec.Spread(q.Norms) > rowSpread {
		out := scaledLSMR(loop, q.WithNormalRows())
		if out.Status != drive.LeastSquares && out.Status != drive.MaxIterations || loop.Iterations == loop.MaxIter && out.Err != nil {
			return out
		}
		p.Restart()
		q.Evaluate()
	}
	return scaledLSMR(loop, q)
}

func scaledLSMR[T matrix.Scalar](loop *drive.Loop, q *problem.Squares[T]) drive.Outcome {
	p, n := q.Of, float64(q.Of.N)
	w := newWatch(q, columnScaling(loop, q))
	if w.test.Thorough = w.keeping && q.Entries() <= tinyEntries; w.test.Thorough {
		w.test.Caution = func(krylov.State) float64 { return 0 }
	}
	if p.M >= p.N && n*n*float64(number.Size[T]()) <= squareBytes {
		w.factorCost = q.FactorCost()
	}
	return loop.Run(w.plan())
}

// columnScaling returns nil, or a scaling that leads to the same solution.
//
// Scaling dependent columns unequally puts a part of x in the null space, where only
// the penalty acts on it. The stopping test sees that part in columns that are
// small beside the penalty. Larger ones share one scale unless they are independent.
func columnScaling[T matrix.Scalar](loop *drive.Loop, q *problem.Squares[T]) krylov.Preconditioner[T] {
	p := q.Of
	if p.M < p.N { // scaling would spread the n − m singular values that equal λ
		return nil
	}
	small := q.Damp / math.Sqrt(math.Sqrt(max(p.Given.Tol, number.Epsilon[T]())))
	shared, large := p.Memory.Floats.Get(p.N), p.Memory.Floats.Get(p.N)
	for j, norm := range q.Columns {
		if shared[j] = min(norm, small); norm > small {
			large[j] = q.Inverses[j]
		}
	}
	switch {
	case vec.Spread(large) > freeColumnSpread && areIndependent(loop, q, large):
		return precond.Diagonal[T](q.Inverses)
	case vec.Spread(shared) > columnSpread:
		return precond.Diagonal[T](vec.Reciprocals(shared, shared))
	}
	return nil
}

// watch is LSMR that turns to a factor, or to reorthogonalisation, when it is slow.
type watch[T matrix.Scalar] struct {
	q          *problem.Squares[T]
	lsmr       *krylov.LSMR[T]
	test       *stop.Tolerance[T]
	keeping    bool    // a basis
	basisAfter int     // the length of a cycle that calls for one; 0 for never
	factorCost float64 // the steps that a Cholesky preconditioner is worth; 0 for never
}

// newWatch reorthogonalises at once if the basis is as small as the other
// vectors. If it merely fits, that waits until plain LSMR has proved slow.
func newWatch[T matrix.Scalar](q *problem.Squares[T], scaling krylov.Preconditioner[T]) *watch[T] {
	p := q.Of
	w := &watch[T]{q: q, test: stop.NewTolerance(stop.NewOptimality(q, true))}
	// The residual of an ill-conditioned problem can be far from least when its gradient is already small.
	w.test.Caution = func(s krylov.State) float64 { return min(1e3*s.Least/s.Norm, 1) }
	w.lsmr = q.LSMR(scaling, w.test)
	vectors := min(p.M+1, p.N)
	switch size := float64(vectors) * float64(p.N); {
	case size*float64(number.Size[T]()) > squareBytes:
	case size <= max(2*float64(p.M), 4096):
		w.keepBasis()
	case size <= q.Entries()/2:
		w.basisAfter = min(50, vectors)
	default:
		w.basisAfter = vectors
	}
	return w
}

func (w *watch[T]) keepBasis() {
	w.lsmr.KeepBasis(min(w.q.Of.M+1, w.q.Of.N))
	w.keeping, w.basisAfter = true, 0
}

func (w *watch[T]) plan() drive.Plan {
	return drive.Plan{Stepper: w, Criterion: w.test, Pace: w.q.Pace()}
}

func (w *watch[T]) Advance(limit int, reach float64) drive.Stride {
	st, s := w.lsmr.Advance(limit, reach), w.lsmr.State
	switch {
	case st.Due:
	case w.factorCost > 0 && float64(s.Steps) >= max(w.factorCost/4, 2) && w.factorCost+factorSteps < w.test.StepsLeft(s):
		w.factorCost = 0
		if c := w.cholesky(); c != nil {
			w.lsmr.Precondition(c)
			w.basisAfter, st.Due = 0, true
		}
	case w.basisAfter > 0 && s.Steps >= w.basisAfter:
		w.keepBasis()
		st.Due = true
	}
	return st
}

func (w *watch[T]) cholesky() *precond.Cholesky[T] {
	q, p := w.q, w.q.Of
	known := &p.Facts.Cholesky
	if q.Normalised {
		known = &p.Facts.NormalisedCholesky
	}
	return known.Get(p.Team, func() *precond.Cholesky[T] {
		return precond.NewCholesky(q.B.Gram(squareBytes), p.M, q.Damp, q.Columns, q.Terms)
	})
}

// toRounding ends a cycle when rounding leaves it nothing to do.
type toRounding float64

func (epsilon toRounding) Reached(s krylov.State) (bool, float64) {
	return !(s.Gradient > 4*float64(epsilon)*s.Norm*s.Residual) || s.Residual <= float64(epsilon)*s.FirstResidual, 0
}

// areIndependent reports whether the columns with a nonzero inverse norm are. If so,
// LSMR on Bz = 0 with them normalised takes a random z to 0; if not, its part in the
// null space stays.
func areIndependent[T matrix.Scalar](loop *drive.Loop, q *problem.Squares[T], inverses []float64) bool {
	p := q.Of
	defer q.Evaluate()
	z := p.Memory.Vectors.Get(p.N)
	for j, inverse := range inverses {
		z[j] = number.Make[T](inverse*(p.Rand.Float64()-0.5), 0)
	}
	probe := krylov.New(krylov.System[T]{B: q.B, X: z, U: q.U, G: q.G}, precond.Diagonal[T](inverses), toRounding(number.Epsilon[T]()), p.Memory.Vectors.Get)
	if vectors := min(p.M+1, p.N); float64(vectors)*float64(p.N*number.Size[T]()) <= squareBytes {
		probe.KeepBasis(vectors)
	}
	size := math.Inf(1)
	return loop.Run(drive.Plan{Stepper: probe, Pace: drive.Pace{Limit: 10*float64(p.N) + 1000, StepBytes: p.A.PassBytes()}, Criterion: drive.Test(func() drive.Verdict {
		before := size
		size = vec.WeightedNorm(z, q.Columns)
		v := drive.Verdict{Excess: size / math.Sqrt(number.Epsilon[T]()), Status: drive.Converged, Residual: p.Relative()}
		if !(size < before/2) {
			v.Futile = "the columns are dependent"
		}
		clear(q.U)
		q.B.Normal(z, 1, q.U, q.G)
		return v
	})}).Err == nil
}
