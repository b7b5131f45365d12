package rowstep

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/sparse"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// RidgePRK is Algorithm 6: PRK on the rows of M = AAᴴ + τI. With estimate it
// chooses by the paper's estimate of their norms.
func (s Steps[T]) RidgePRK(estimate bool) drive.Plan {
	g, p := s.gram(estimate), s.Iterate.Of
	if !estimate {
		g.weights = p.Cache.GramRows.Get(p.Team, g.allWeights)
	}
	return g.follow(rule.PRK())
}

// RidgePRKS is Algorithm 7: PRKS on the rows of M, with no Z-test. A row's norm is
// computed no later than when it is first sampled.
func (s Steps[T]) RidgePRKS(eta float64, estimate bool) drive.Plan {
	g, it, p := s.gram(estimate), s.Iterate, s.Iterate.Of
	if !estimate {
		g.weights = p.Memory.Floats.Get(p.M)
	}
	weigh := g.sampledWeights()
	return g.follow(rule.PRKS(eta, p.M, p.Deck(), func(omega []int) bool {
		weigh(omega)
		return true
	}, &it.Rand))
}

// gram takes Kaczmarz steps on the rows of M. As M is Hermitian, the conjugate of
// its row i is v = A·conj(aᵢ) + τeᵢ, and a step is
//
//	α = (b − My)ᵢ/‖v‖²;  y += αv;  x += αAᴴv
type gram[T matrix.Scalar] struct {
	steps   Steps[T]
	d       *dual[T]
	a       *operator.Operator[T]
	weights []float64 // 1/‖v‖ for each row, exact or estimated; they choose the row only

	// For a CSR matrix, v and Aᴴv are sparse.
	adjoint          *kernel.Rows[T]
	sparseV, sparseZ *vec.Sparse[T]
	at               []int32 // the indices of v

	v, z, row []T     // z is Aᴴv, and row is −conj(aᵢ), or for a CSR matrix the entries of conj(aᵢ)
	power     float64 // the power of two by which v, z and row are scaled
}

func (s Steps[T]) gram(estimate bool) *gram[T] {
	d, p := s.dual(), s.Iterate.Of
	g := &gram[T]{steps: s, d: d, a: p.A}
	if p.A.IsCSR() {
		g.adjoint, g.sparseV, g.sparseZ = p.Adjoint().Stored, vec.NewSparse[T](p.M), vec.NewSparse[T](p.N)
	} else {
		g.v, g.z, g.row = p.Memory.Vectors.Get(p.M), p.Memory.Vectors.Get(p.N), p.Memory.Vectors.Get(p.N)
	}
	if estimate {
		g.weights = p.Cache.GramRows.Get(p.Team, g.estimatedWeights)
	}
	return g
}

// expand computes v for row i, and for a dense A also Aᴴv, and returns ‖v‖. Aᴴv is cubic in the
// entries of A, so both are scaled by a power of two against overflow and underflow.
func (g *gram[T]) expand(i int) float64 {
	d := g.d
	g.power = math.Ldexp(1, 2*problem.Rescaling[T](d.rows.Norms[i], 1))
	tau, row := number.Make[T](g.power*d.tau, 0), g.a.Row(i)
	if g.adjoint == nil {
		clear(g.row)
		clear(g.v)
		row.AxpyConj(number.Make[T](-g.power, 0), 0, g.row)
		g.v[i] = tau
		g.a.Normal(g.row, 1, d.ones, g.v, g.z)
		return kernel.Norm(g.v) / g.power
	}
	cols, values := row.Row(0)
	g.row = g.row[:0]
	for _, v := range values {
		g.row = append(g.row, number.Scale(g.power, number.Conj(v)))
	}
	g.at, g.v = g.sparseV.AdjointProduct(sparse.View(g.adjoint), cols, g.row)
	if k := slices.Index(g.at, int32(i)); k >= 0 {
		g.v[k] += tau
	} else {
		g.at, g.v = append(g.at, int32(i)), append(g.v, tau)
	}
	return kernel.Norm(g.v) / g.power
}

func (g *gram[T]) step(i int) (c, moved float64) {
	d, it, w := g.d, g.d.it, 1/g.expand(i)
	residual := number.Scale(w, d.c[i]-g.a.Dot(i, it.X))
	alpha := number.Scale(d.relax*w/g.power, residual)
	change := number.Scale(-d.tau, alpha)
	if g.adjoint == nil {
		kernel.Axpy(alpha, g.v, it.Y)
		kernel.Axpy(change, g.v, d.c)
		kernel.Axpy(alpha, g.z, it.X)
	} else {
		cols, z := g.sparseZ.AdjointProduct(sparse.View(g.a.Stored), g.at, g.v)
		vec.AddAt(alpha, g.at, g.v, it.Y)
		vec.AddAt(change, g.at, g.v, d.c)
		vec.AddAt(alpha, cols, z, it.X)
		d.tracker.MovedB(change, g.at, g.v)
		d.tracker.MovedX(alpha, cols, z)
	}
	c = number.Abs(residual)
	return c, g.steps.Distance.Travel(d.relax*c, alpha, g.at, g.v)
}

func (g *gram[T]) follow(r rule.Rule) drive.Plan {
	// A step moves x along every row that shares a column with the chosen one.
	d, it, p := g.d, g.d.it, g.d.it.Of
	d.tracker = g.steps.tracker(r, d.c, g.weights, func(updates float64) float64 { return updates * updates / 4 })
	bytes := g.a.PassBytes()
	if g.adjoint != nil {
		bytes = stepBytes(p, r) + g.a.RowBytes()*g.a.Entries*g.a.Entries/float64(p.M)/float64(p.N)
	}
	return d.plan(paceOf(it, r, bytes), func() (float64, float64) { return g.step(r.Pick(d.tracker)) })
}
