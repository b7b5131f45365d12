package solvers

import (
	"errors"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// tallRatio is the m/n from which row steps beat LSMR on a well-conditioned system.
const tallRatio = 4

// auto takes row steps while they pay, and leaves the rest to a method that
// minimises the residual. Every choice follows from the data and the seed.
func (r *run[T]) auto() (Status, error) {
	if r.m/tallRatio >= r.n || r.given&(hasRelax|hasOrder) != 0 || r.NoVerify && r.m > r.n {
		if status, err := r.autoRows(); !errors.Is(err, ErrStalled) {
			return status, err
		}
		// A tiny row with a wrong b throws x far out, and the rounding errors of the
		// way back stay in the null space.
		if r.longestStride > 1024*kernel.Norm(r.x) {
			r.restart()
		}
	}
	if r.box != nil {
		return r.projectedGradient()
	}
	return r.autoLeastSquares()
}

// autoRows sweeps in random order. Unlike RK it needs no row's norm before it
// reads that row, so on a tall system it ends before it has read most of them.
func (r *run[T]) autoRows() (Status, error) {
	r.begin(Cyclic)
	i, top := vec.Largest(r.b, nil)
	row := r.op.Row(i)
	_, values := row.Row(0)
	r.normalise(top, kernel.Norm(values))

	// One random order for all sweeps takes fewer steps than a new one for each,
	// which brings some rows back too soon.
	var next func() int
	if r.Order == "" {
		deck := sample.NewDeck(r.indices.get(r.m))
		next = func() int { return deck.Cycle(&r.rng) }
	} else {
		next = r.inOrder(r.Order)
	}
	it := r.sweep(next, nil)
	// A well-conditioned system halves its squared error in 0.7n steps. The
	// taller it is, the more row steps an LSMR step is worth.
	it.patience = func(steps int) int { return max(2*r.n+64, min(max(r.m/32, steps/4), r.m/2)) }
	if r.given&(hasRelax|hasOrder) != 0 {
		it.patience = func(int) int { return int(min(4*float64(max(r.m, r.n))/r.Relax, math.MaxInt32)) }
	}
	return r.iterate(it)
}

const (
	// Rows or columns whose norms differ by more than these are scaled. For
	// large columns that takes a test of the rank, so the bar is higher.
	rowSpread, columnSpread, freeColumnSpread = 1e3, 4, 1e3
	// squareBytes bounds a Cholesky factor, and the vectors kept for reorthogonalisation.
	squareBytes = 32 << 20
	// tinyEntries make a problem so cheap that LSMR goes on to the rounding error.
	tinyEntries = 1 << 14
)

func spread(norms []float64) float64 {
	smallest, largest := vec.Range(norms)
	return ratio(largest, smallest)
}

// autoLeastSquares runs LSMR, with whatever scaling leaves the answer the same.
func (r *run[T]) autoLeastSquares() (Status, error) {
	r.begin(LSMR)
	p, err := r.newScaled()
	if err == nil && r.iterations > 0 && r.residual > r.reference { // the row steps did harm
		r.restart()
		p, err = r.newScaled()
	}
	if err != nil {
		return "", err
	}
	if r.noise > 0 { // LSMR's early iterates are regularised only in the problem's own scale
		return p.autoKrylov(nil).solve()
	}
	// Normalising the rows changes a least-squares solution, so only an exact one counts.
	if r.tau == 0 && r.fit == nil && spread(p.norms) > rowSpread {
		status, err := p.withNormalRows().autoSolve()
		if status != LeastSquares && status != MaxIterations || r.iterations == r.MaxIter && err != nil {
			return status, err
		}
		r.restart()
		p.evaluate()
	}
	return p.autoSolve()
}

func (p *scaled[T]) autoSolve() (Status, error) {
	k := p.autoKrylov(p.columnScaling())
	k.thorough = k.basis != nil && p.op.Entries <= tinyEntries
	k.factorCost = p.choleskyCost()
	return k.solve()
}

// columnScaling returns nil, or a scaling that leads to the same solution.
//
// Scaling dependent columns unequally puts a part of x in the null space, where only
// the penalty acts on it. The stopping test sees that part in columns that are
// small beside the penalty. Larger ones share one scale unless they are independent.
func (p *scaled[T]) columnScaling() preconditioner[T] {
	if p.m < p.n { // scaling would spread the n − m singular values that equal λ
		return nil
	}
	small := p.damp / math.Sqrt(math.Sqrt(max(p.Tol, number.Epsilon[T]())))
	shared, large := p.floats.get(p.n), p.floats.get(p.n)
	for j, norm := range p.colNorms {
		if shared[j] = min(norm, small); norm > small {
			large[j] = p.inverses[j]
		}
	}
	switch {
	case spread(large) > freeColumnSpread && p.areIndependent(large):
		return diagonal[T](p.inverses)
	case spread(shared) > columnSpread:
		return diagonal[T](vec.Reciprocals(shared, shared))
	}
	return nil
}

// autoKrylov reorthogonalises at once if the basis is as small as the other
// vectors. If it merely fits, that waits until plain LSMR has proved slow.
func (p *scaled[T]) autoKrylov(scaling preconditioner[T]) *krylov[T] {
	k := newKrylov(p, scaling)
	k.everyRow = true
	switch size := float64(k.basisSize()) * float64(p.n); {
	case size*float64(number.Size[T]()) > squareBytes:
	case size <= max(2*float64(p.m), 4096):
		k.keepBasis()
	case size <= p.op.Entries/2:
		k.basisAfter = min(50, k.basisSize())
	default:
		k.basisAfter = k.basisSize()
	}
	return k
}

// areIndependent reports whether the columns with a nonzero inverse norm are. If so,
// LSMR on Bx = 0 with them normalised takes a random x to 0; if not, its part in the
// null space stays.
func (p *scaled[T]) areIndependent(inverses []float64) bool {
	x, damp := p.x, p.damp
	defer func() {
		p.x, p.damp = x, damp
		p.evaluate()
	}()
	p.x, p.damp = p.vectors.get(p.n), 0
	for j, inverse := range inverses {
		p.x[j] = number.Make[T](inverse*(p.rng.Float64()-0.5), 0)
	}
	goal := math.Sqrt(number.Epsilon[T]())

	k := p.autoKrylov(diagonal[T](inverses))
	k.trial = true
	limit, size := p.limit(10*float64(p.n)+1000), math.Inf(1)
	if p.MaxIter > 0 {
		limit = p.iterations + (p.MaxIter-p.iterations)/2 // the solve needs its share
	}
	for p.iterations < limit && p.ctx.Err() == nil {
		clear(p.u)
		p.apply(p.x, 1, p.u, p.g)
		end, before := k.cycle(limit, math.Inf(1), math.Inf(1)), size
		if size = vec.WeightedNorm(p.x, p.colNorms); size <= goal || end != cutShort && !(size < before/2) {
			break
		}
	}
	return size <= goal
}
