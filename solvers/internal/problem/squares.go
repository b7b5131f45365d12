package problem

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/krylov"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Squares is a Problem as the methods that use gradients see it: minimise
// ‖C − Bx‖² + λ²‖x‖² for B = S(A − 1μ), C = Sb and λ² = τ, all times a power of two
// that brings B near 1. S holds the row weights, or normalises the rows.
type Squares[T matrix.Scalar] struct {
	Of    *Problem[T]
	B     *operator.Fitted[T]
	C     []T
	Damp  float64 // λ
	Power float64 // the power of two

	U, G []T // at the last evaluation, C − Bx and BᴴU − λ²x

	Rows     []float64 // the norms of the rows of B, or bounds on them
	Columns  []float64 // those of the columns of B with λI below it; 0 leaves one out
	Inverses []float64 // of Columns
	Terms    []float64 // Columns as a pass sums them, before μ is taken off

	Normalised bool      // S normalises the rows
	Norms      []float64 // of the rows that a pass reads
	Weights    []float64 // 1/norm after any weighting

	a       *operator.Operator[T]
	s       []float64
	mean    []T // μ, if a has not taken it off
	scratch []T
}

// NewSquares measures the problem, and evaluates it at X in the same read of A.
func NewSquares[T matrix.Scalar](p *Problem[T]) *Squares[T] {
	q := &Squares[T]{Of: p, a: p.A, Power: 1, U: p.Buffer(), G: p.Memory.Vectors.Get(p.N), C: p.B, Norms: p.Memory.Floats.Get(p.M)}
	q.s = vec.Fill(p.Memory.Floats.Get(p.M), 1)
	if p.Given.Intercept && !p.A.IsSparse() {
		q.a = p.A.Centred(p.Fit.S, p.Fit.Mean)
	} else if p.Fit != nil {
		q.mean = p.Fit.Mean
		copy(q.s, p.Fit.S)
	}
	q.survey()
	q.a.CheckNorms(q.Norms)
	q.Weights = p.Memory.Floats.Get(p.M)
	vec.Multiply(q.Weights, q.s, q.Norms)
	vec.Reciprocals(q.Weights, q.Weights)

	_, largest := vec.Range(q.Rows)
	largest = max(largest, q.Damp)
	if exp := Rescaling[T](largest, 1); p.Normalise(p.Reference, largest) || exp != 0 {
		q.Power, q.C = math.Ldexp(1, exp), p.Memory.Vectors.Clone(p.B)
		kernel.Axpby(q.Power, q.s, 0, q.s)
		vec.Ldexp(q.C, exp)
		q.survey()
	}
	return q
}

// WithNormalRows returns the problem with its rows normalised. It has the same
// solutions if the system is consistent. The two share U and G.
func (q *Squares[T]) WithNormalRows() *Squares[T] {
	r, p := *q, q.Of
	r.s, r.C, r.Normalised = p.Memory.Floats.Clone(q.Weights), p.Memory.Vectors.Get(p.M), true
	for i, w := range r.s {
		if w == 0 {
			r.s[i] = q.Power
		}
	}
	vec.Multiply(r.C, r.s, p.B)
	r.survey()
	return &r
}

// survey is Evaluate, and also measures the rows and columns.
func (q *Squares[T]) survey() {
	p := q.Of
	q.B, q.Damp = operator.Fit(q.a, q.s, q.mean), q.Power*math.Sqrt(p.Given.Tau)
	q.Rows, q.Terms = p.Memory.Floats.Get(p.M), p.Memory.Floats.Get(p.N)
	copy(q.U, q.C)
	q.B.Survey(p.X, q.U, q.G, q.Norms, q.Terms)
	vec.Multiply(q.Rows, q.s, q.Norms)
	q.Columns = vec.Hypot(q.Terms, q.Terms, q.Damp)
	if q.mean != nil {
		q.Columns = p.Memory.Floats.Clone(p.Fit.Deviations)
		kernel.Axpby(q.Power, q.Columns, 0, q.Columns)
		vec.Hypot(q.Columns, q.Columns, q.Damp)
		kernel.Axpby(kernel.Norm(q.mean), q.s, 1, q.Rows)
	}
	q.Inverses = vec.Reciprocals(make([]float64, p.N), q.Columns)
	q.finishEvaluation()
}

// Evaluate computes U, G and the problem's Residual from X.
func (q *Squares[T]) Evaluate() {
	copy(q.U, q.C)
	q.B.Normal(q.Of.X, 1, q.U, q.G)
	q.finishEvaluation()
}

func (q *Squares[T]) finishEvaluation() {
	if q.Damp > 0 {
		kernel.Axpby(-q.Damp*q.Damp, q.Of.X, 1, q.G)
	}
	if q.Of.Residual = kernel.Norm(q.U) / q.Power; q.Normalised {
		q.Of.Residual = kernel.Norm(q.Unscaled())
	}
}

// Unscaled returns b − Ax for a problem with normalised rows.
func (q *Squares[T]) Unscaled() []T {
	if q.scratch == nil {
		q.scratch = q.Of.Memory.Vectors.Get(q.Of.M)
	}
	for i, s := range q.s {
		q.scratch[i] = number.Scale(1/s, q.U[i])
	}
	return q.scratch
}

// Entries counts the values that a pass reads.
func (q *Squares[T]) Entries() float64 { return q.a.Entries }

// FactorCost returns the cost of a Cholesky factor, in passes.
func (q *Squares[T]) FactorCost() float64 {
	n := float64(q.Of.N)
	return q.a.ColumnProductsCost(n * n * n / 6)
}

// LSMR returns that method for q. The preconditioner may be nil.
func (q *Squares[T]) LSMR(p krylov.Preconditioner[T], goal krylov.Goal) *krylov.LSMR[T] {
	return krylov.New(krylov.System[T]{B: q.B, Damp: q.Damp, X: q.Of.X, U: q.U, G: q.G}, p, goal, q.Of.Memory.Vectors.Get)
}

// Pace is that of a method whose step is a pass. In exact arithmetic LSMR would end
// within min(m, n) of them.
func (q *Squares[T]) Pace() drive.Pace {
	return drive.Pace{Limit: 100*float64(min(q.Of.M, q.Of.N)) + 1e4, StepBytes: q.a.PassBytes()}
}
