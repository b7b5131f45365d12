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
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Spec is the problem as the caller gave it. Nothing changes its slices.
type Spec[T matrix.Scalar] struct {
	B, Start, Exact []T // the last two may be nil
	Tau             float64
	Weights         []float64
	Intercept       bool
	Weighted        bool // on some process
	Min, Max        []float64
	Real            bool
	L1, TV          float64
	Shape           [2]int

	Tol, Noise, ErrorTol float64
	// Guaranteed says that no tolerance was given, so that x itself must be right.
	Guaranteed bool
	Seed       uint64
}

// Bounded reports whether there are bounds beyond that x be real.
func (s *Spec[T]) Bounded() bool { return len(s.Min)+len(s.Max) > 0 }

// Problem is a Spec on its way to a solution.
type Problem[T matrix.Scalar] struct {
	Given   Spec[T]
	M, N    int                   // M counts the rows of this process
	Whole   operator.Shape        // of all processes, after Enter
	Linear  operator.Linear[T]    // A as it was given
	A       *operator.Operator[T] // its rows, if it has any; with the fit applied, after Flatten
	Epsilon float64               // of the data, which may be coarser than T
	Facts   *facts.Facts[T]
	Fit     *facts.Fit[T] // nil until the fit is entered, and without one
	Memory  *Workspace[T]
	Team    *team.Team
	Group   *ranks.Group
	Rand    sample.Source

	// These are the caller's values times 2^exp.
	exp       int
	B, X      []T
	Y         []T // of a dual method
	Exact     []T
	Box       *vec.Box[T] // nil if x may be anything
	Noise     float64
	Reference float64 // ‖B‖, to which residuals are relative
	Residual  float64

	Intercept T // set by Restore
	Findings  Findings

	bMean    T
	residual []T
	restored bool
	failure  error // of Restore
}

// Findings are what a method has learnt about its answer, as in solvers.Result.
type Findings struct {
	ErrorEstimate       float64
	Rank                int
	Constant, Dependent []int
	SetAside            int
}

// New starts a solve. The group may be nil.
func New[T matrix.Scalar](a matrix.Matrix[T], s Spec[T], f *facts.Facts[T], w *Workspace[T], t *team.Team, g *ranks.Group) *Problem[T] {
	m, n := a.Dims()
	if products, ok := a.(*matrix.Operator[T]); ok {
		return start[T](operator.NewProducts(products.Products, t), m, n, s, f, w, t, g)
	}
	return start[T](w.operator(a).Use(t), m, n, s, f, w, t, g)
}

func start[T matrix.Scalar](a operator.Linear[T], m, n int, s Spec[T], f *facts.Facts[T], w *Workspace[T], t *team.Team, g *ranks.Group) *Problem[T] {
	p := &Problem[T]{
		Given: s, M: m, N: n, Linear: a, Epsilon: number.Epsilon[T](), Facts: f, Memory: w, Team: t, Group: g, Rand: sample.NewSource(s.Seed),
		B: s.B, X: make([]T, n), Exact: s.Exact, Noise: s.Noise, Findings: Findings{Rank: -1},
	}
	p.A, _ = a.(*operator.Operator[T])
	copy(p.X, s.Start)
	return p
}

// Enter measures b, and moves X into the bounds. The fit is entered by the first
// method that needs it.
func (p *Problem[T]) Enter() {
	p.Whole = p.Linear.Shape().Over(p.Group)
	p.setBox()
	p.setReference()
}

func (p *Problem[T]) setReference() {
	if p.Reference = p.Norm(p.B); math.IsInf(p.Reference, 0) {
		p.Team.Fail(fault.Input("the norm of b overflows; rescale it"))
	}
	if p.Restart(); p.Reference == 0 && kernel.Norm(p.X) > 0 { // the bounds exclude 0
		p.Linear.Residual(p.X, p.B, p.Buffer())
		p.Reference = p.Norm(p.Buffer())
	}
	p.Residual = p.Reference
}

func (p *Problem[T]) setBox() {
	if p.Given.Bounded() || p.Given.Real {
		p.Box = vec.NewBox[T](p.N, p.Given.Min, p.Given.Max, p.exp)
	}
}

// Norm returns that of a vector with a value for each row, over all processes.
func (p *Problem[T]) Norm(v []T) float64 { return p.Group.Norm(kernel.Norm(v)) }

// WeightedNorm is Norm for the vector v[i]·w[i].
func (p *Problem[T]) WeightedNorm(v []T, w []float64) float64 {
	return p.Group.Norm(vec.WeightedNorm(v, w))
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

// Deck returns the numbers of the rows, to be dealt at random.
func (p *Problem[T]) Deck() *sample.Deck { return sample.NewDeck(p.Memory.Indices.Get(p.M)) }
