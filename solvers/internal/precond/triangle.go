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

// triangle is the preconditioner P = D·R₁₁⁻¹, for a dense, pivoted Cholesky factor R.
type triangle[T matrix.Scalar] struct {
	scale []float64    // D
	order []int        // the columns that are not left out, in the order of R
	r     dense.Mat[T] // its first rank rows are [R₁₁ R₁₂]
	rank  int
}

const (
	// slightContraction is a bound on the contraction which is too small to be worth a measurement.
	slightContraction = 0.01
	// margin is how far above its rounding error a factor is cut if more is to be built
	// on it, since its errors would swamp what comes next.
	margin = 1e3
	// schurShare of the columns cost as much to settle in refactorSchur as a Gram matrix does.
	schurShare = 0.2
)

// NewFactor factors the Gram matrix of b. It returns nil if it cannot tell the rank; and
// with single, which forms it in single precision, if that does not pay.
func NewFactor[T matrix.Scalar](t *team.Team, b Matrix[T], c Columns, single bool) *Factor[T] {
	n := float64(len(c.Summed))
	// Rounding errors that are independent have a 2-norm near the first bound. Those of
	// repeated values are not, and can reach the second.
	likely, worst := 2*math.Sqrt(n)*c.Unit, (c.Length+panelRows*n)*c.Unit
	if single { // sums of a fixed length, whose errors average out over the rows; the contraction is always measured
		likely, worst = number.Epsilon[float32]()*math.Sqrt(min(n/c.Length, 1)), 1
	}
	// A direction within the rounding of the data must look no larger than those errors.
	p, share := new(triangle[T]), c.Epsilon*(4+math.Sqrt(n))/math.Sqrt(likely)
	f := &Factor[T]{columns: c, p: p}
	p.cholesky(t, b, c.Damp, c.scale(share), c.scale(max(share, 1)), single, likely)
	for least := likely; ; least *= 16 {
		var lowest float64
		p.rank, lowest = cutBack(t, p.r, p.rank, len(p.order), least)
		if f.Rank = p.rank; single && float64(len(p.order)-p.rank) > schurShare*n {
			return nil
		}
		if f.Evidence.Contraction = worst / lowest; f.Evidence.Contraction > slightContraction {
			f.Evidence.Contraction = f.measureContraction(t, b, weakest(t, p.r.Sub(0, 0, p.rank, p.rank)), single)
		}
		if f.Evidence.Contraction <= maxContraction {
			break
		} else if least > 1 {
			return nil
		}
	}
	f.Evidence.Whole = !single && p.rank == len(p.order)
	residual, ok := f.refactorSchur(t, b)
	if !ok {
		return nil
	}
	f.finish(t, residual)
	return f
}

// Upper returns the rows of R, their columns' numbers in K, and the diagonal of D, for a Factor from NewFactor.
func (f *Factor[T]) Upper() (r dense.Mat[T], order []int, scale []float64) {
	p := f.p.(*triangle[T])
	return p.r.Sub(0, 0, p.rank, len(p.order)), p.order, p.scale
}

// cholesky sets D to scale, and R from the Gram matrix as far as its pivots exceed least. They are
// chosen in the scale byRounding: a coarsely rounded pivot would enter several null vectors, and a
// combination of them without it might not be null.
func (f *triangle[T]) cholesky(t *team.Team, b Matrix[T], damp float64, scale, byRounding []float64, single bool, least float64) {
	f.scale, f.r = scale, b.Gram(byRounding, single)
	ratios, largest := make([]float64, len(scale)), 1.0
	for j, s := range byRounding {
		f.r.Row(j)[j] += number.Make[T]((damp*s)*(damp*s), 0)
		largest = max(largest, vec.Ratio(scale[j], s))
	}
	rank, order := dense.Cholesky(t, f.r, least/largest/largest)
	for k, j := range order {
		ratios[k] = vec.Ratio(scale[j], byRounding[j])
	}
	for f.order = order; f.rank < rank; f.rank++ {
		row := f.r.Row(f.rank)[f.rank:]
		if largest > 1 {
			vec.Multiply(row, ratios[f.rank:], row)
		}
		if !(number.Abs(row[0]) > math.Sqrt(least)) {
			break
		}
	}
	f.dropLeftOut()
}

// dropLeftOut takes the columns without a scale out of the order.
func (f *triangle[T]) dropLeftOut() {
	var kept []int
	for k, j := range f.order[f.rank:] {
		if f.scale[j] != 0 {
			kept = append(kept, k)
		}
	}
	f.permuteTail(kept)
}

// permuteTail keeps the listed columns of those beyond the rank, in that order.
func (f *triangle[T]) permuteTail(list []int) {
	old := make([]T, len(f.order)-f.rank)
	for i := range f.rank {
		tail := f.r.Row(i)[f.rank:]
		copy(old, tail)
		for k, from := range list {
			tail[k] = old[from]
		}
	}
	order := f.order[:f.rank:f.rank]
	for _, from := range list {
		order = append(order, f.order[f.rank+from])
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
	return withMargin(t, r, k, least)
}

// withMargin is cutBack for a factor that is to keep one in any case.
func withMargin[T matrix.Scalar](t *team.Team, r dense.Mat[T], k int, least float64) (rank int, lowest float64) {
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

func (f *triangle[T]) reduce(t *team.Team, gs [][]T) [][]T {
	ys := vec.Vectors[T](len(gs), f.rank)
	for k, g := range gs {
		for i, j := range f.order[:f.rank] {
			ys[k][i] = number.Scale(f.scale[j], g[j])
		}
	}
	dense.SolveAdjoint(t, f.r.Sub(0, 0, f.rank, f.rank), ys)
	return ys
}

func (f *triangle[T]) expand(t *team.Team, ys, xs [][]T) {
	dense.Solve(t, f.r.Sub(0, 0, f.rank, f.rank), ys)
	for k, x := range xs {
		clear(x)
		for i, j := range f.order[:f.rank] {
			x[j] = number.Scale(f.scale[j], ys[k][i])
		}
	}
}

func (f *triangle[T]) probes(t *team.Team) [][]T { return random[T](t, f.rank, nil) }

// remainders returns z for each column beyond the rank.
func (f *triangle[T]) remainders(t *team.Team) [][]T {
	count := len(f.order) - f.rank
	ys, zs := vec.Vectors[T](count, f.rank), vec.Vectors[T](count, len(f.scale))
	for i := range f.rank {
		for k, y := range ys {
			y[i] = -f.r.Row(i)[f.rank+k]
		}
	}
	f.expand(t, ys, zs)
	for k, j := range f.order[f.rank:] {
		zs[k][j] = number.Make[T](f.scale[j], 0)
	}
	return zs
}

func (f *triangle[T]) refit(_ *team.Team, fits [][]T) {
	for i := range f.rank {
		for k, fit := range fits {
			f.r.Row(i)[f.rank+k] += fit[i]
		}
	}
}

func (f *triangle[T]) extend(_ *team.Team, r dense.Mat[T], order []int) {
	f.permuteTail(order)
	for i := range r.Rows {
		copy(f.r.Row(f.rank + i)[f.rank+i:], r.Row(i)[i:])
	}
	f.rank += r.Rows
}
