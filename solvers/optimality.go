package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// optimality is the test that x minimises ‖Ax − b‖² + λ²‖x‖², which is that the
// gradient g = Aᴴr − λ²x has cancelled. The usual ‖g‖ ≤ tol·‖A‖_F·‖r‖ lets one large
// row or column hide the others, so it is split into two stricter tests:
//
//	by rows:    ‖g‖ ≤ tol·(Σ ‖aᵢ‖|rᵢ| + λ²‖x‖)
//	by columns: the root mean square of gⱼ/‖Āⱼ‖ is at most tol·‖r̄‖
//
// Ā and r̄ are A and r with λI and −λx below them.
type optimality[T matrix.Scalar] struct {
	damp     float64   // λ
	rowNorms []float64 // of A
	colNorms []float64 // of Ā; 0 leaves a column out
	// termNorms are colNorms before any centring: the sizes of what was summed.
	termNorms []float64
	inverses  []float64 // of colNorms
	bNorm     float64
	frobenius float64 // of A
}

func newOptimality[T matrix.Scalar](damp, bNorm float64, rowNorms, colNorms []float64) *optimality[T] {
	return &optimality[T]{
		damp: damp, rowNorms: rowNorms, colNorms: colNorms, termNorms: colNorms, bNorm: bNorm,
		inverses:  vec.Reciprocals(make([]float64, len(colNorms)), colNorms),
		frobenius: min(kernel.Norm(rowNorms), kernel.Norm(colNorms)), // either can be just a bound
	}
}

// findings are excesses of the test.
type findings struct {
	// aim allows nothing for rounding, and has √Σ(‖aᵢ‖|rᵢ|)² for the sum: the size
	// of Aᴴr for a residual that has nothing to do with A.
	aim float64
	// allowed lets r be wrong by the rounding error of computing it.
	allowed  float64
	rounding float64 // that error
}

func (o *optimality[T]) test(tol float64, x, r, g []T) findings {
	rNorm, penalty := kernel.Norm(r), o.damp*kernel.Norm(x)
	sum, root := vec.WeightedNorms(r, o.rowNorms)
	frobenius, augmented := o.frobenius, math.Hypot(rNorm, penalty)
	byRows := kernel.Norm(g)
	byColumns := vec.WeightedNorm(g, o.inverses) / math.Sqrt(float64(len(g)))

	_, cancellation := vec.Largest(o.termNorms, o.inverses)
	f := findings{rounding: number.Epsilon[T]() * (o.bNorm + vec.WeightedNorm(x, o.termNorms) + cancellation*rNorm)}
	rowBound := func(size float64) float64 { return tol * (min(size, frobenius*rNorm) + o.damp*penalty) }
	f.aim = max(ratio(byRows, rowBound(root)), ratio(byColumns, tol*augmented))
	f.allowed = max(ratio(byRows, rowBound(sum)+frobenius*f.rounding+number.Epsilon[T]()*o.damp*penalty), ratio(byColumns, tol*augmented+f.rounding))
	return f
}

// optimalStatus is the status of an x that passes the optimality test.
func (r *run[T]) optimalStatus() Status {
	if r.tau > 0 {
		return Converged
	}
	return LeastSquares
}

// unaided returns the verdict for a method that has only these findings to go by.
// The rounding allowance counts if the residual is far above that error, since
// near it a consistent system would pass for a least-squares one.
func (r *run[T]) unaided(f findings) verdict {
	if r.Tol > 0 && (r.tau > 0 || r.residual > 1024*f.rounding) {
		return verdict{f.allowed, r.optimalStatus()}
	}
	return verdict{f.aim, r.optimalStatus()}
}
