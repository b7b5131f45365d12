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
	// columns without a penalty that takes a test of the rank, so the bar is higher.
	rowSpread, columnSpread, freeColumnSpread = 1e3, 4, 1e3
	// squareBytes bounds a Cholesky factor, and the vectors kept for reorthogonalisation.
	squareBytes = 32 << 20
)

func spread(norms []float64) float64 {
	smallest, largest := vec.Range(norms)
	return ratio(largest, smallest)
}

// autoLeastSquares runs LSMR, with whatever scaling leaves the answer the same.
func (r *run[T]) autoLeastSquares() (Status, error) {
	r.begin(LSMR)
	p, err := r.newScaled()
	if err != nil {
		return "", err
	}
	if r.noise > 0 { // LSMR's early iterates are regularised only in the problem's own scale
		return p.autoKrylov(nil).solve()
	}
	// Normalising the rows changes a least-squares solution, so only an exact one counts.
	if r.tau == 0 && r.fit == nil && spread(p.norms) > rowSpread {
		status, err := p.withNormalRows().autoSolve()
		if status != LeastSquares && status != MaxIterations {
			return status, err
		}
		p.evaluate()
	}
	return p.autoSolve()
}

func (p *scaled[T]) autoSolve() (Status, error) {
	// Scaling the columns changes which of many solutions is found. On a wide
	// matrix it also spreads the n − m singular values that equal λ.
	var scaling preconditioner[T]
	if s := spread(p.colNorms); p.m >= p.n && (p.tau > 0 && s > columnSpread || s > freeColumnSpread && p.hasFullRank()) {
		scaling = diagonal[T](p.inverses)
	}
	k := p.autoKrylov(scaling)
	k.factorCost = p.choleskyCost()
	return k.solve()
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

// hasFullRank reports whether the nonzero columns are independent. If so, LSMR on
// Bx = 0 with normalised columns takes a random x to 0; if not, its part in the
// null space stays.
func (p *scaled[T]) hasFullRank() bool {
	x := p.x
	defer func() {
		p.x = x
		p.evaluate()
	}()
	p.x = p.vectors.get(p.n)
	for j, inverse := range p.inverses {
		p.x[j] = number.Make[T](inverse*(p.rng.Float64()-0.5), 0)
	}
	goal := math.Sqrt(number.Epsilon[T]())

	k := p.autoKrylov(diagonal[T](p.inverses))
	k.trial = true
	limit, size := p.limit(10*float64(p.n)+1000), math.Inf(1)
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
