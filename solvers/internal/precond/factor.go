package precond

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Matrix is the B of a factor, known by sums over its rows.
type Matrix[T matrix.Scalar] interface {
	// Gram returns the upper triangle of DBᴴBD, for D = diag(scale).
	Gram(scale []float64, single bool) dense.Mat[T]
	// Block sets gs[k] = −BᴴB·xs[k] and norms[k] = ‖B·xs[k]‖, given a nil cs.
	Block(xs, cs, gs [][]T, norms []float64)
}

// Columns describes those of K = [B; Damp·I].
type Columns struct {
	Terms    []float64 // their norms as they are summed; 0 leaves one out
	Sizes    []float64 // the norms that set their own rounding
	Damp     float64
	Length   float64 // the number of rows
	Rounding float64 // the ε of the data
	Epsilon  float64 // that of the arithmetic in a product
}

// Factor is the preconditioner P = D·R⁻¹, for which KP has nearly orthonormal columns,
// and the null space of K. R is a pivoted Cholesky factor of the scaled Gram matrix as
// far as rounding lets that be trusted; deepen finds the rest from K itself.
// T is float64 or complex128.
type Factor[T matrix.Scalar] struct {
	// Rank counts the columns that are independent beyond their own rounding.
	Rank int
	// Contraction bounds ‖PᴴKᴴKP − I‖: what a step of refinement leaves of the error.
	Contraction float64
	// Null spans the x with Kx = 0, apart from the columns that are left out.
	Null  NullSpace[T]
	Gains Gains

	columns Columns
	scale   []float64    // D
	order   []int        // the columns that are not left out, in the order of R
	r       dense.Mat[T] // its first Rank rows are [R₁₁ R₁₂]
	masked  bool         // the rounding of a pivot may hide a direction among finer columns
}

const (
	// trusted is the most Contraction that a factor may have.
	trusted = 0.25
	// evident is a Contraction in the worst case that is too small to be worth measuring.
	evident = 0.01
	// margin is how far above its rounding error a factor is cut if more is to be built
	// on it, since its errors would swamp what comes next.
	margin = 1e3
	// panelRows bounds the rows whose products are summed before that sum joins the others.
	panelRows = 256
	// doubtfulShare of the columns cost as much to settle in deepen as a Gram matrix does.
	doubtfulShare = 0.2
)

// NewFactor factors the Gram matrix of b. It returns nil if it cannot tell the rank; and
// with single, which forms it in single precision, if that does not pay.
func NewFactor[T matrix.Scalar](t *team.Team, b Matrix[T], c Columns, single bool) *Factor[T] {
	f := newFactor(t, b, c, single, false)
	if f != nil && f.masked {
		if finer := newFactor(t, b, c, false, true); finer != nil && finer.Rank > f.Rank {
			return finer
		}
	}
	return f
}

// newFactor scales the columns by their norms; or bySizes, which takes the coarsely rounded ones
// last, but leaves more to deepen.
func newFactor[T matrix.Scalar](t *team.Team, b Matrix[T], c Columns, single, bySizes bool) *Factor[T] {
	n := float64(len(c.Terms))
	// Rounding errors that are independent have a 2-norm near the first bound. Those of
	// repeated values are not, and can reach the second.
	likely, worst := 2*math.Sqrt(n)*c.Epsilon, (c.Length+panelRows*n)*c.Epsilon
	if single {
		likely, worst = 2*number.Epsilon[float32](), 1
	}
	// A direction within the rounding of the data must look no larger than those errors.
	f, share := &Factor[T]{columns: c, scale: make([]float64, len(c.Terms))}, c.Rounding*(4+math.Sqrt(n))/math.Sqrt(likely)
	if bySizes {
		share = max(share, 1)
	}
	for j, term := range c.Terms {
		f.scale[j] = math.Hypot(term, share*c.Sizes[j])
	}
	f.r = b.Gram(vec.Reciprocals(f.scale, f.scale), single)
	for j, s := range f.scale {
		f.r.Row(j)[j] += number.Make[T]((c.Damp*s)*(c.Damp*s), 0)
	}
	f.Rank, f.order = dense.Cholesky(t, f.r, likely)
	f.dropLeftOut()

	for least := likely; ; least *= 16 {
		var lowest float64
		f.Rank, lowest = cutBack(t, f.r, f.Rank, len(f.order), least)
		if single && float64(len(f.order)-f.Rank) > doubtfulShare*n {
			return nil
		}
		if f.Contraction = worst / lowest; f.Contraction > evident {
			f.Contraction = f.measure(t, b)
		}
		if f.Contraction <= trusted {
			break
		} else if least > 1 {
			return nil
		}
	}
	if !f.deepen(t, b) {
		return nil
	}
	f.Gains = f.gains(t)
	return f
}

// dropLeftOut takes the columns without a scale out of the order.
func (f *Factor[T]) dropLeftOut() {
	var kept []int
	for k, j := range f.order[f.Rank:] {
		if f.scale[j] != 0 {
			kept = append(kept, k)
		}
	}
	f.permuteTail(kept)
}

// permuteTail keeps the listed columns of those beyond the rank, in that order.
func (f *Factor[T]) permuteTail(list []int) {
	old := make([]T, len(f.order)-f.Rank)
	for i := range f.Rank {
		tail := f.r.Row(i)[f.Rank:]
		copy(old, tail)
		for k, from := range list {
			tail[k] = old[from]
		}
	}
	order := f.order[:f.Rank:f.Rank]
	for _, from := range list {
		order = append(order, f.order[f.Rank+from])
	}
	f.order = order
}

// cutBack returns how many of the k leading columns of a Cholesky factor stand clear of
// errors of the size least, and the least eigenvalue that they then have. Unless all of
// the width does, the cut keeps a margin, if that leaves anything.
func cutBack[T matrix.Scalar](t *team.Team, r dense.Mat[T], k, width int, least float64) (rank int, lowest float64) {
	if k == width && k > 0 {
		if lowest = leastEigenvalue(t, r.Sub(0, 0, k, k)); lowest > least {
			return k, lowest
		}
	}
	if rank, lowest = above(t, r, k, margin*least); rank > 0 {
		return rank, lowest
	}
	return above(t, r, k, least)
}

// above is cutBack with no margin. The pivots alone can all be large when the least
// eigenvalue is tiny, but it goes roughly as the last of them.
func above[T matrix.Scalar](t *team.Team, r dense.Mat[T], k int, least float64) (rank int, lowest float64) {
	pivot := func(i int) float64 { return number.Abs(r.Row(i)[i]) * number.Abs(r.Row(i)[i]) }
	for k > 0 {
		if lowest = leastEigenvalue(t, r.Sub(0, 0, k, k)); lowest > least {
			return k, lowest
		}
		wanted, half := pivot(k-1)*2*least/lowest, k/2
		for k--; k > half && !(pivot(k-1) > wanted); {
			k--
		}
	}
	return 0, math.Inf(1)
}

// leastEigenvalue estimates that of RᴴR.
func leastEigenvalue[T matrix.Scalar](t *team.Team, r dense.Mat[T]) float64 {
	return 1 / kernel.SquaredNorm(weakest(t, r))
}

// weakest returns R⁻ᴴv for the unit vector v that R shrinks most, by inverse iteration.
func weakest[T matrix.Scalar](t *team.Team, r dense.Mat[T]) []T {
	rng := sample.NewSource(0)
	v := [][]T{vec.Random(make([]T, r.Rows), &rng)}
	for range 2 {
		vec.Divide(v[0], kernel.Norm(v[0]))
		dense.SolveAdjoint(t, r, v)
		dense.Solve(t, r, v)
	}
	vec.Divide(v[0], kernel.Norm(v[0]))
	dense.SolveAdjoint(t, r, v)
	return v[0]
}

// probes are the random vectors by which a Frobenius norm is estimated. Eight fall short
// of it by a factor of four once in five thousand times.
const probes = 8

// random returns the probes, of length n.
func random[T matrix.Scalar](n int) [][]T {
	vs, rng := vec.Vectors[T](probes, n), sample.NewSource(1)
	for _, v := range vs {
		vec.Random(v, &rng)
	}
	return vs
}

// typical returns the root mean square of the norms.
func typical[T matrix.Scalar](vs [][]T) (norm float64) {
	for _, v := range vs {
		norm = math.Hypot(norm, kernel.Norm(v)/math.Sqrt(float64(len(vs))))
	}
	return norm
}

// measure estimates ‖PᴴKᴴKP − I‖, in one pass over b. A direction that only rounding keeps
// from being null is most likely the weakest, so that is one of the probes.
func (f *Factor[T]) measure(t *team.Team, b Matrix[T]) float64 {
	if f.Rank == 0 {
		return 0
	}
	ys, starts, xs := random[T](f.Rank), random[T](f.Rank), vec.Vectors[T](probes, len(f.scale))
	starts[0] = weakest(t, f.r.Sub(0, 0, f.Rank, f.Rank))
	vec.Divide(starts[0], kernel.Norm(starts[0]))
	copy(ys[0], starts[0])
	f.expand(t, ys, xs)
	hs, _ := f.products(b, xs)
	misses := f.reduce(t, hs)
	for k, y := range starts {
		kernel.Axpy(-1, y, misses[k])
	}
	return max(kernel.Norm(misses[0]), typical(misses[1:]))
}

// products returns KᴴKx and ‖Kx‖ for each x.
func (f *Factor[T]) products(b Matrix[T], xs [][]T) (hs [][]T, norms []float64) {
	hs, norms = vec.Vectors[T](len(xs), len(f.scale)), make([]float64, len(xs))
	b.Block(xs, nil, hs, norms)
	for k, x := range xs {
		kernel.Axpby(f.columns.Damp*f.columns.Damp, x, -1, hs[k])
		norms[k] = math.Hypot(norms[k], f.columns.Damp*kernel.Norm(x))
	}
	return hs, norms
}

// reduce returns Pᴴg for each g.
func (f *Factor[T]) reduce(t *team.Team, gs [][]T) [][]T {
	ys := vec.Vectors[T](len(gs), f.Rank)
	for k, g := range gs {
		for i, j := range f.order[:f.Rank] {
			ys[k][i] = number.Scale(f.scale[j], g[j])
		}
	}
	dense.SolveAdjoint(t, f.r.Sub(0, 0, f.Rank, f.Rank), ys)
	return ys
}

// expand sets each x to Py, and overwrites y.
func (f *Factor[T]) expand(t *team.Team, ys, xs [][]T) {
	dense.Solve(t, f.r.Sub(0, 0, f.Rank, f.Rank), ys)
	for k, x := range xs {
		clear(x)
		for i, j := range f.order[:f.Rank] {
			x[j] = number.Scale(f.scale[j], ys[k][i])
		}
	}
}

// Solve replaces each g by PPᴴg, a solution of KᴴKx = g, and returns each ‖Pᴴg‖ ≈ ‖Kx‖.
func (f *Factor[T]) Solve(t *team.Team, gs ...[]T) []float64 {
	ys, energies := f.reduce(t, gs), make([]float64, len(gs))
	for k, y := range ys {
		energies[k] = kernel.Norm(y)
	}
	f.expand(t, ys, gs)
	return energies
}

// Gains are the sizes that errors reach, if each element of them is independent.
type Gains struct {
	Residual float64 // in x, of errors of 1 in the residual: ‖K⁺‖_F
	Gradient float64 // in x, of errors in the gradient the size of each column
	Scaled   float64 // in Kx, of the same
}

// gradientNoise returns the probes, times the size of each column.
func (f *Factor[T]) gradientNoise() [][]T {
	gs := random[T](len(f.scale))
	for _, g := range gs {
		vec.Multiply(g, f.columns.Terms, g)
	}
	return gs
}

func (f *Factor[T]) gains(t *team.Team) (g Gains) {
	xs, gs := vec.Vectors[T](probes, len(f.scale)), f.gradientNoise()
	f.expand(t, random[T](f.Rank), xs)
	g.Scaled = kernel.Norm(f.Solve(t, gs...)) / math.Sqrt(probes)
	for k := range probes {
		f.Null.Remove(xs[k])
		f.Null.Remove(gs[k])
	}
	g.Residual, g.Gradient = typical(xs), typical(gs)
	return g
}

// Upper returns the rows of R, their columns' numbers in K, and the diagonal of D.
func (f *Factor[T]) Upper() (r dense.Mat[T], order []int, scale []float64) {
	return f.r.Sub(0, 0, f.Rank, len(f.order)), f.order, f.scale
}
