package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// ridgePRK is Algorithm 6: PRK on the rows of M = AAᴴ + τI.
func (r *run[T]) ridgePRK() (Status, error) {
	g, err := r.newGram()
	if err != nil {
		return "", err
	}
	if !r.EstimateNorms {
		if g.weights, err = r.known.gramRows.get(g.allWeights); err != nil {
			r.residual = r.reference // x is still 0
			return r.interruption()
		}
	}
	return g.follow(needs{}, largest)
}

// ridgePRKS is Algorithm 7: PRKS on the rows of M, with no Z-test. A row's norm is
// computed when it is first sampled.
func (r *run[T]) ridgePRKS() (Status, error) {
	g, err := r.newGram()
	if err != nil {
		return "", err
	}
	if !r.EstimateNorms {
		g.weights = r.floats.get(r.m)
	}
	return g.follow(needs{sample: r.sampleSize()}, r.largestOfSample(func(omega []int) bool {
		for _, i := range omega {
			if g.weights[i] == 0 && r.ctx.Err() == nil {
				g.weights[i] = 1 / g.norm(i)
			}
		}
		return true
	}))
}

// gram takes Kaczmarz steps on the rows of M. As M is Hermitian, the conjugate of
// its row i is v = A·conj(aᵢ) + τeᵢ, and a step is
//
//	α = (b − My)ᵢ/‖v‖²;  y += αv;  x += αAᴴv
type gram[T matrix.Scalar] struct {
	*dual[T]
	weights []float64 // 1/‖v‖ for each row, exact or estimated; they choose the row only

	// For a sparse A, v and Aᴴv are sparse.
	adjoint          *kernel.Rows[T]
	sparseV, sparseZ *vec.Sparse[T]
	at               []int32 // the indices of v
	sums             [][]T   // m zeros for each worker, made when needed

	v, z, row []T     // z is Aᴴv, and row is −conj(aᵢ)
	power     float64 // they are stored times this
}

func (r *run[T]) newGram() (*gram[T], error) {
	d, err := r.newDual()
	if err != nil {
		return nil, err
	}
	g := &gram[T]{dual: d}
	if r.op.IsSparse() {
		adjoint, err := r.columns()
		if err != nil {
			return nil, err
		}
		g.adjoint, g.sparseV, g.sparseZ = adjoint.Stored, vec.NewSparse[T](r.m), vec.NewSparse[T](r.n)
		g.sums = make([][]T, r.team.Size())
	} else {
		g.v, g.z, g.row = r.vectors.get(r.m), r.vectors.get(r.n), r.vectors.get(r.n)
	}
	if r.EstimateNorms {
		g.weights, err = r.known.gramRows.get(g.estimatedWeights)
	}
	return g, err
}

// expand computes v for row i, and for a dense A also Aᴴv, both times a power of
// two that keeps their three factors of A in range. It returns ‖v‖.
func (g *gram[T]) expand(i int) float64 {
	g.power = 1
	if exp := math.Ilogb(g.rows.norms[i]); isExtreme[T](exp) {
		g.power = math.Ldexp(1, -2*exp)
	}
	tau, row := number.Make[T](g.power*g.tau, 0), g.op.Row(i)
	if g.adjoint == nil {
		clear(g.row)
		clear(g.v)
		row.AxpyConj(number.Make[T](-g.power, 0), 0, g.row)
		g.v[i] = tau
		g.op.Normal(g.row, 1, g.ones, g.v, g.z)
		return kernel.Norm(g.v) / g.power
	}
	cols, values := row.Row(0)
	for k, j := range cols {
		rows, column := g.adjoint.Row(int(j))
		g.sparseV.AddConj(number.Scale(g.power, number.Conj(values[k])), rows, column)
	}
	g.index[0] = int32(i)
	g.sparseV.AddConj(tau, g.index[:], g.unit[:])
	g.at, g.v = g.sparseV.Take()
	return kernel.Norm(g.v) / g.power
}

func (g *gram[T]) step(i int) (c, moved float64) {
	w := 1 / g.expand(i)
	residual := number.Scale(w, g.c[i]-g.op.Dot(i, g.x))
	alpha := number.Scale(g.Relax*w/g.power, residual)
	change := number.Scale(-g.tau, alpha)
	if g.adjoint == nil {
		kernel.Axpy(alpha, g.v, g.y)
		kernel.Axpy(change, g.v, g.c)
		kernel.Axpy(alpha, g.z, g.x)
	} else {
		g.sparseZ.AddRows(g.op.Stored, g.at, g.v)
		cols, z := g.sparseZ.Take()
		vec.AddAt(alpha, g.at, g.v, g.y)
		vec.AddAt(change, g.at, g.v, g.c)
		vec.AddAt(alpha, cols, z, g.x)
		g.tracker.MovedB(change, g.at, g.v)
		g.tracker.MovedX(alpha, cols, z)
	}
	c = number.Abs(residual)
	return c, g.travel(g.Relax*c, alpha, g.at, g.v)
}

func (g *gram[T]) follow(n needs, pick rule) (Status, error) {
	// A step moves x along every row that shares a column with the chosen one.
	reach := func(updates float64) float64 { return updates * updates / 4 }
	if err := g.track(n, g.weights, reach); err != nil {
		return "", err
	}
	it := g.iteration(n, func() (float64, float64) { return g.step(pick(g.tracker)) })
	if g.adjoint == nil {
		it.stepBytes = g.op.RowBytes() * float64(g.m)
	} else {
		it.stepBytes += g.op.RowBytes() * g.op.Entries * g.op.Entries / float64(g.m) / float64(g.n)
	}
	return g.iterate(it)
}
