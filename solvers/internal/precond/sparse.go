package precond

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Analysis is a sparse Gram matrix, and the structure of its factor.
type Analysis[T matrix.Scalar] struct {
	sparse.Split[T]
	Scale    []float64 // D; see Columns.Powers
	Symbolic *sparse.Symbolic
}

// Powers returns powers of two that bring the columns near norms of 1. Sums of equal terms, which
// tables of categories are made of, stay exact under them.
func (c Columns) Powers() []float64 {
	scale := make([]float64, len(c.Summed))
	for j, norm := range c.Summed {
		if norm > 0 {
			scale[j] = math.Ldexp(1, -max(math.Ilogb(norm), -1020))
		}
	}
	return scale
}

// quotients are the Rayleigh quotients at which a sparse factor may be cut. The rounding of a Gram matrix shows as
// one of a few ε, or of some thousands with long sums. The first leaves the fewest columns to be settled as dense
// vectors; the second has the margin that the vectors of a null space need.
var quotients = []float64{1e-13, 1e-10, 1e-7}

// flaw is why a factor will not do.
type flaw int

const (
	inexact flaw = iota + 1
	tooManyVectors
)

// NewSparseFactor is NewFactor for an analysed Gram matrix. It settles at most so many directions as dense
// vectors. Unless a basis is asked for, a null space of more than a few dimensions is left implicit.
func NewSparseFactor[T matrix.Scalar](t *team.Team, b Matrix[T], c Columns, a *Analysis[T], mostVectors int, basis bool) *Factor[T] {
	c.Width = a.Width
	shift := make([]float64, len(a.Scale))
	for j, s := range a.Scale {
		shift[j] = (c.Damp * s) * (c.Damp * s)
	}
	cut, tried := 1, make([]bool, len(quotients))
	if c.Damp > 0 { // that most often leaves no null space
		cut = 0
	}
	for ; cut >= 0 && cut < len(quotients) && !tried[cut]; cut++ {
		p, weak := newSupernodal(t, a, shift, a.sizes(c, shift, quotients[cut]), quotients[cut])
		f := &Factor[T]{Rank: p.rank(), columns: c, p: p}
		switch tried[cut] = true; f.settle(t, b, p, weak, mostVectors, basis) {
		case inexact:
		case tooManyVectors:
			cut -= 2 // the one before comes next
		default:
			return f
		}
	}
	return nil
}

// settle measures the sparse part of a factor, and decides the rank.
func (f *Factor[T]) settle(t *team.Team, b Matrix[T], p *supernodal[T], weak []T, mostVectors int, basis bool) flaw {
	switch f.Evidence.Contraction = f.measureContraction(t, b, weak, false); {
	case !(f.Evidence.Contraction <= maxContraction):
		return inexact
	case !basis && !p.hasFewOpen():
		return f.settleBySamples(t, b, p, mostVectors)
	case p.open() > mostVectors:
		return tooManyVectors
	}
	return f.settleEach(t, b, p)
}

// hasFewOpen reports whether a vector for each open direction costs less than iterating on them.
func (p *supernodal[T]) hasFewOpen() bool {
	const some = 4 * Probes // if their own products are cheap beside a solve
	return p.open() <= Probes || p.open() <= some && float64(len(p.scale))*some*Probes/2 <= p.r.Entries
}

// sizes returns the norms of the scaled columns of the sparse part. Each is raised until a direction
// within the rounding of the data has a quotient below least.
func (a *Analysis[T]) sizes(c Columns, shift []float64, least float64) []float64 {
	sizes, share := make([]float64, len(shift)), c.Epsilon*(4+math.Sqrt(c.Width))/math.Sqrt(least)
	for j := range sizes {
		square := shift[j]
		if cols, values := a.Gram.Row(j); len(cols) > 0 {
			square += number.Abs(values[slices.Index(cols, int32(j))])
		}
		sizes[j] = max(math.Sqrt(square), share*c.Uncentred[j]*a.Scale[j])
	}
	return sizes
}

// settleEach decides the rank from a vector for each open direction.
func (f *Factor[T]) settleEach(t *team.Team, b Matrix[T], p *supernodal[T]) flaw {
	ys := vec.Vectors[T](p.open(), len(p.scale))
	for k, position := range p.dropped {
		ys[k][position] = 1
	}
	copy(ys[len(p.dropped):], p.apart)
	p.zs = vec.Vectors[T](len(ys), len(p.scale))
	p.backward(t, ys, p.zs)
	// Without pivoting they can be nearly parallel, and each of them null although their difference is not.
	sizes := make([]float64, len(p.scale))
	for j, norm := range f.columns.Summed {
		sizes[j] = max(norm, f.columns.Uncentred[j])
	}
	multiplyEach(p.zs, sizes)
	vec.Orthonormalise(t, p.zs)
	multiplyEach(p.zs, vec.Reciprocals(sizes, sizes))
	residual, ok := f.refactorSchur(t, b)
	if !ok {
		return inexact
	}
	f.finish(t, residual)
	return 0
}

func multiplyEach[T matrix.Scalar](vs [][]T, scale []float64) {
	for _, v := range vs {
		vec.Multiply(v, scale, v)
	}
}

const (
	// nullSamples that turn out null show that no direction is left, unless its singular value is so small that it
	// drowns in the rounding of the others. A step of the power method then looks for that.
	nullSamples = Probes / 2
	// longDirection is the length, beside its own column, from which open directions may be nearly parallel.
	longDirection = 1e3
	// The difference of two such directions has a share in a sample as small as they are long, so its singular value
	// can pass for 0. mostHidden is the largest that may, with the columns normalised. It leaves a margin over the
	// 1e-12 of a panel with a million rows, whose directions have lengths up to 1e3 and residuals of 4ε.
	mostHidden = 1e-11
)

// settleBySamples decides the rank from combinations of the open directions, and leaves the null space implicit.
func (f *Factor[T]) settleBySamples(t *team.Team, b Matrix[T], p *supernodal[T], mostVectors int) flaw {
	open := newImplicit(t, p, f.gradientErrors(t))
	length := 1 / open.leastSingularValue(f.columns.Summed)
	if size := float64(p.open()); length > longDirection && size*size <= float64(mostVectors)*float64(len(p.scale)) && open.orthonormalise(t) {
		length = vec.Spread(f.columns.Summed)
	}
	residual, found := f.excludeNonNull(t, b, open, mostVectors)
	if found != 0 {
		return found
	}
	if p.open() > 0 {
		if length*residual > max(f.columns.Epsilon, mostHidden) {
			return inexact
		} else if open.triangle == nil {
			open.equilibrate(t)
		}
		hs, _ := f.products(b, open.samples(t, Probes))
		f.Solve(t, hs...) // the true space is that of N less this fit
		if f.Evidence.Contraction = max(f.Evidence.Contraction, rms(hs)/open.sigmaMin); !(f.Evidence.Contraction <= maxContraction) {
			return inexact
		}
		f.Null.implicit = open
	}
	f.finish(t, residual)
	return 0
}

// excludeNonNull moves every open direction that is not null to P. It leaves a few null samples as the
// remainders, and returns their residual. While too many of the samples join P, it draws twice as many.
func (f *Factor[T]) excludeNonNull(t *team.Team, b Matrix[T], open *implicit[T], mostVectors int) (residual float64, _ flaw) {
	p := open.p
	test := func(zs [][]T) (residual float64, ok bool) {
		joined := len(p.dense)
		p.zs = zs
		if residual, ok = f.refactorSchur(t, b); ok && len(p.dense) > joined {
			hs, _ := f.products(b, p.dense[joined:])
			open.exclude(t, hs)
		}
		return residual, ok
	}
	for count, ok := Probes*(1+len(p.apart)/Probes), false; p.open() > 0; count *= 2 {
		if count = min(count, p.open()); len(p.dense)+count > mostVectors {
			return 0, tooManyVectors
		}
		if residual, ok = test(open.samples(t, count)); !ok {
			return 0, inexact
		}
		samples := p.zs
		if len(samples) < min(nullSamples, p.open()) || len(samples) == 0 {
			continue
		}
		if weakest := f.powerStep(t, b, open, samples[0]); kernel.Norm(weakest) > 0 {
			if _, ok = test([][]T{weakest}); !ok {
				return 0, inexact
			} else if len(p.zs) == 0 {
				count = Probes / 2
				continue
			}
		}
		p.zs = samples[:min(len(samples), Probes)]
		break
	}
	return residual, 0
}

// powerStep returns NNᴴKᴴKz, or 0. A direction that is not null stands out in it.
func (f *Factor[T]) powerStep(t *team.Team, b Matrix[T], open *implicit[T], z []T) []T {
	hs, _ := f.products(b, [][]T{z})
	omega := open.adjoint(t, [][]T{f.unfitted(t, b, hs[0])})
	vec.Divide(omega[0], cmp.Or(kernel.Norm(omega[0]), 1))
	return open.apply(t, omega)[0]
}
