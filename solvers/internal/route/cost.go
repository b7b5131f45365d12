package route

import (
	"cmp"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/errest"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
)

// Shape is all that the cost of a route depends on.
type Shape struct {
	A    operator.Shape
	Cols float64
	Goal errest.Goal
	Tol  float64 // the tolerance, or ε if that is more

	Complex, SingleData bool // the type of A
	Distributed         bool // the rows lie on several processes
	ColumnMajor         bool
	Ridge, Fitted       bool // there is a τ; there are weights or an intercept
	Real, Bounded       bool // x is kept real; it has bounds
	Penalties           problem.Penalties

	Pairs float64 // the products in a sparse Gram matrix; see operator.Operator.Pairs
	Fill  Fill    // of its factor

	FlopsPerByte float64 // the rate of the matrix products, over that of a pass
}

// ShapeOf returns that of a problem, on this back end.
func ShapeOf[T matrix.Scalar](p *problem.Problem[T]) Shape {
	g := &p.Given
	backend, _ := kernel.Backend()
	return Shape{
		A: p.Whole, Cols: float64(p.N), Goal: p.Goal(), Tol: max(g.Tol, p.Epsilon),
		Complex: number.IsComplex[T](), SingleData: number.IsSingle[T](), Distributed: p.Group != nil, ColumnMajor: p.A != nil && p.A.Gathers(),
		Ridge: g.Tau > 0, Fitted: g.Fitted(), Real: g.Real || g.Bounded(), Bounded: g.Bounded(), Penalties: g.Penalties(),
		FlopsPerByte: cmp.Or(map[string]float64{"avx512": 4.7, "go": 0.3}[backend], 2.5),
	}
}

// Parts returns how many real numbers make an entry.
func (s Shape) Parts() float64 {
	if s.Complex {
		return 2
	}
	return 1
}

// Penalised reports whether the objective has a penalty beside τ.
func (s Shape) Penalised() bool { return s.Penalties != problem.Penalties{} }

// Cost is that of a route at its best. Time is counted in passes over A, or in the bytes of a dense
// matrix that a pass would read. The rates were measured on two AVX-512 cores that read 15 GB/s.
// An error in them moves the point where two routes tie, at which the choice matters least.
type Cost struct {
	Passes       float64 // +Inf if the route does not take the shape
	Gram, Factor float64 // those of them that multiply dense rows, and that factor the result
	Bytes        float64 // of memory, beyond O(m + n)
}

// never is the cost of a route that does not take a shape.
var never = Cost{Passes: math.Inf(1)}

const (
	// packPasses is the cost of a Gram matrix beside its multiplications.
	packPasses = 1.3
	// singleShare is the cost of those in single precision.
	singleShare = 0.53
	// PairBytes is the cost of a product of two entries of a sparse row.
	PairBytes = 24
	// entryBytes is what each entry of a factor costs beside its multiplications: fresh
	// memory, pivoting and triangular solves.
	entryBytes = 200
	// refinePasses are the survey and the check, with a factor in double precision;
	// singlePasses those that one in single precision adds, to test it and to make up for it.
	refinePasses, singlePasses = 2.5, 6.5
	// squares of the size of the factor are in memory at once, at most.
	squares = 6
)

// flop returns the cost of a multiplication or an addition of two entries.
func (s Shape) flop() float64 { return s.Parts() * s.Parts() / s.FlopsPerByte / s.A.Pass }

// gramCost is that of refinement with the factor of a k×k Gram matrix, which is a sum over so many
// rows or columns, or else takes a product for each of its own.
func (s Shape) gramCost(k, length float64, byProducts, single bool) Cost {
	c := Cost{Factor: k*k*k/3*s.flop() + entryBytes*s.Parts()*k*k/s.A.Pass, Bytes: squares * 8 * s.Parts() * k * k}
	switch c.Passes = c.Factor + refinePasses; {
	case single && (byProducts || s.A.Sparse > 0):
		return never
	case byProducts:
		c.Passes += k
		return c
	}
	c.Gram = (s.A.Entries - s.A.Sparse) * k * s.flop()
	if c.Passes += packPasses + c.Gram + PairBytes*s.A.Sparse*s.A.Sparse/length/2/s.A.Pass; single {
		c.Passes += singlePasses - (1-singleShare)*c.Gram
	}
	return c
}

// columnCost is gramCost for AᴴA.
func (s Shape) columnCost(single bool) Cost {
	return s.gramCost(s.Cols, s.A.Rows, s.A.MatrixFree > 0, single)
}
