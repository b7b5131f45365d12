// Package problem states one solve: minimise ‖Ax − b‖² + τ‖x‖² to some tolerance,
// perhaps within bounds. It brings the caller's problem into that plain form, at a
// safe scale, and takes the answer back. It has data and no policy: a method changes
// X, and a stopping test leaves the norm of its residual in Residual.
package problem

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Spec is the problem as the caller gave it. Nothing changes its slices.
type Spec[T matrix.Scalar] struct {
	B, Start, Exact []T // the last two may be nil
	Tau             float64
	Weights         []float64
	Intercept       bool
	Min, Max        []float64
	L1, TV          float64
	Shape           [2]int

	Tol, Noise, ErrorTol float64
}

// Problem is a Spec on its way to a solution.
type Problem[T matrix.Scalar] struct {
	Given  Spec[T]
	M, N   int
	A      *operator.Operator[T] // with the fit applied, after Flatten
	Facts  *facts.Facts[T]
	Fit    *facts.Fit[T] // nil until the fit is entered, and without one
	Memory *Workspace[T]
	Team   *team.Team
	Rand   sample.Source

	// These are the caller's values times 2^exp.
	exp       int
	B, X      []T
	Y         []T // of a dual method
	Exact     []T
	Box       *vec.Box[T] // nil without bounds
	Noise     float64
	Reference float64 // ‖B‖, to which residuals are relative
	Residual  float64

	Intercept T   // set by Restore
	SetAside  int // rows that the method took for corrupt

	raw      *operator.Operator[T] // A as it was given
	bMean    T
	residual []T
}

// New starts a solve.
func New[T matrix.Scalar](a matrix.Matrix[T], s Spec[T], f *facts.Facts[T], w *Workspace[T], t *team.Team, seed uint64) *Problem[T] {
	p := &Problem[T]{
		Given: s, A: w.operator(a).Use(t), Facts: f, Memory: w, Team: t, Rand: sample.NewSource(seed),
		B: s.B, Exact: s.Exact, Noise: s.Noise,
	}
	p.M, p.N = a.Dims()
	p.raw, p.X = p.A, make([]T, p.N)
	copy(p.X, s.Start)
	return p
}

// Enter applies the weights and the intercept to B, and moves X into the bounds.
func (p *Problem[T]) Enter() {
	if p.Given.Intercept || len(p.Given.Weights) > 0 {
		p.enterFit()
	}
	if p.Reference = kernel.Norm(p.B); math.IsInf(p.Reference, 0) {
		p.Team.Fail(fault.Input("the norm of b overflows; rescale it"))
	}
	p.setBox()
	if p.Restart(); p.Reference == 0 && kernel.Norm(p.X) > 0 { // the bounds exclude 0
		p.A.Scan(p.X, p.B, p.Memory.Floats.Get(p.M), p.Buffer())
		p.Reference = kernel.Norm(p.Buffer())
	}
	p.Residual = p.Reference
}

func (p *Problem[T]) setBox() {
	if len(p.Given.Min)+len(p.Given.Max) > 0 {
		p.Box = vec.NewBox[T](p.N, p.Given.Min, p.Given.Max, p.exp)
	}
}

// Restart takes X back to where the solve began. For b = 0 that is 0: no start is
// better, and none could meet a tolerance relative to 0.
func (p *Problem[T]) Restart() {
	if clear(p.X); p.Reference > 0 {
		copy(p.X, p.Given.Start)
		vec.Ldexp(p.X, p.exp)
	}
	if p.Box != nil {
		p.Box.Clamp(p.X)
	}
}

// Relative returns Residual as a share of Reference. It is finite if Residual is.
func (p *Problem[T]) Relative() float64 {
	if !number.IsFinite(p.Residual) {
		return p.Residual
	}
	return min(vec.Ratio(p.Residual, p.Reference), math.MaxFloat64)
}

// Buffer returns m values, for a residual, that the stages of a solve share.
func (p *Problem[T]) Buffer() []T {
	if p.residual == nil {
		p.residual = p.Memory.Vectors.Get(p.M)
	}
	return p.residual
}

// RowSizes reads A if need be, and so finds any NaN in it.
func (p *Problem[T]) RowSizes() *facts.Sizes {
	return p.Facts.Rows.Get(p.Team, func() *facts.Sizes { return facts.NewSizes(p.Team, p.A.CheckedNorms(), p.Given.Tau) })
}

// Adjoint returns Aᴴ, whose rows are the conjugated columns, for a stored A.
func (p *Problem[T]) Adjoint() *operator.Operator[T] {
	return p.Memory.operator(p.Facts.Adjoint.Get(p.Team, p.A.Adjoint)).Use(p.Team)
}

// ColumnSizes is RowSizes for the Adjoint.
func (p *Problem[T]) ColumnSizes() *facts.Sizes {
	p.RowSizes() // names a NaN by its place in A
	return p.Facts.Columns.Get(p.Team, func() *facts.Sizes { return facts.NewSizes(p.Team, p.Adjoint().CheckedNorms(), p.Given.Tau) })
}

// Restore takes X, Y and Residual back to the caller's scale, and sets Intercept.
// It does not read A.
func (p *Problem[T]) Restore() error {
	if norm := kernel.Norm(p.X); p.exp > 0 && norm > 0 && math.Ilogb(norm)-p.exp < leastExponent[T]() {
		return fault.Input("the solution underflows %T; rescale A or b", p.Intercept)
	}
	vec.Ldexp(p.X, -p.exp)
	vec.Ldexp(p.Y, -p.exp)
	p.Residual, p.Reference, p.exp = math.Ldexp(p.Residual, -p.exp), math.Ldexp(p.Reference, -p.exp), 0
	if p.Fit != nil && p.Given.Intercept {
		p.Intercept = p.bMean - kernel.Dot(p.Fit.Mean, p.X)
	}
	if vec.FirstNonFinite(p.X) >= 0 || !number.IsFinite(p.Intercept) {
		return fault.Input("the solution overflows %T; rescale A or b", p.Intercept)
	}
	return nil
}

// Remeasure sets Residual to ‖b − Ax − Intercept‖, unweighted, after Restore. It
// works on a team of its own choice, since the solve's may have been halted.
func (p *Problem[T]) Remeasure(t *team.Team) {
	r := p.Buffer()
	p.raw.Use(t).Scan(p.X, p.Given.B, p.Memory.Floats.Get(p.M), r)
	vec.Subtract(r, p.Intercept)
	p.Residual = kernel.Norm(r)
}

// Overflow fails the team with the cause of a NaN or an infinity in the arithmetic.
func (p *Problem[T]) Overflow(iterations int) {
	p.raw.CheckedNorms()
	p.Team.Fail(fault.Input("the arithmetic overflowed %T after %d iterations; rescale A or b", p.Intercept, iterations))
}

// Deck returns the numbers of the rows, to be dealt at random.
func (p *Problem[T]) Deck() *sample.Deck { return sample.NewDeck(p.Memory.Indices.Get(p.M)) }
