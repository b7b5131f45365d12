package operator

import (
	"cmp"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
)

// twofold is an unrounded sum of two float64 values, which carries twice their digits.
type twofold struct{ hi, lo float64 }

// add keeps the rounding error of the sum.
func (t *twofold) add(a float64) {
	sum := t.hi + a
	part := sum - t.hi
	t.lo += (t.hi - (sum - part)) + (a - part)
	t.hi = sum
}

// addProduct keeps that of a·b too. The conversion forbids fusing it with the sum.
func (t *twofold) addProduct(a, b float64) {
	p := float64(a * b)
	t.add(p)
	t.lo += math.FMA(a, b, -p)
}

// addScaled adds a·u.
func (t *twofold) addScaled(a float64, u twofold) {
	t.addProduct(a, u.hi)
	t.lo += a * u.lo
}

// tidy makes hi the rounded sum.
func (t twofold) tidy() (r twofold) {
	r.hi = t.hi
	r.add(t.lo)
	return r
}

// twofolds is a real and an imaginary part.
type twofolds [2]twofold

// more returns t times 1 + share, for a share of about ε.
func (t twofolds) more(share float64) twofolds {
	return twofolds{{t[0].hi, t[0].lo + share*t[0].hi}, {t[1].hi, t[1].lo + share*t[1].hi}}
}

// sumOver adds up v over the processes. The leading digits are cut to a common grid, on
// which their sum is exact.
func sumOver(g *ranks.Group, v []twofolds) {
	if g == nil {
		return
	}
	his, los := make([]float64, 2*len(v)), make([]float64, 2*len(v))
	for k := range his {
		los[k] = 4 * math.Abs(v[k/2][k%2].hi)
	}
	ranks.Sum(g, 0, los)
	for k, size := range los {
		_, exp := math.Frexp(size)
		t, grid := v[k/2][k%2], math.Ldexp(1.5, exp)
		his[k] = (t.hi + grid) - grid
		los[k] = (t.hi - his[k]) + t.lo
	}
	ranks.Sum(g, 0, his, los)
	for k := range his {
		v[k/2][k%2] = twofold{his[k], los[k]}
	}
}

// centringRounds each leave ε of the mean of a residual, which can be 1/ε of the rest of it.
const centringRounds = 3

// excess returns by what share the weight of row i exceeds the square of its rounded root.
func excess(weights []float64, i int) float64 {
	if len(weights) == 0 || weights[i] == 0 {
		return 0
	}
	root := math.Sqrt(weights[i])
	return math.FMA(-root, root, weights[i]) / weights[i]
}

// Precise replaces the right-hand side in u, which is neither weighted nor centred, by the residual
// of x, and sets z = Bᴴu. It works from A and the weights as they were given, in twice the digits
// of float64, and takes about ten times as long as Normal. A must have rows. The weights may be nil.
func (b *Fitted[T]) Precise(x []T, weights []float64, u, z []T) {
	o, residual := b.raw.(*Operator[T]), make([]twofolds, len(u))
	o = cmp.Or(o.whole, o) // its departures are rounded
	lanes := o.normalLanes()
	o.eachRowIn(lanes, func(_, i int, cols []int32, values []T) {
		if b.s[i] == 0 {
			return
		}
		var dot twofolds // aᵢx − bᵢ
		dot[0].hi, dot[1].hi = number.Parts(-u[i])
		for k, j := range cols {
			ar, ai := number.Parts(values[k])
			xr, xi := number.Parts(x[j])
			if dot[0].addProduct(ar, xr); number.IsComplex[T]() {
				dot[0].addProduct(-ai, xi)
				dot[1].addProduct(ar, xi)
				dot[1].addProduct(ai, xr)
			}
		}
		for part := range dot {
			residual[i][part].addScaled(-b.s[i], dot[part].tidy())
			residual[i][part] = residual[i][part].tidy()
		}
	})
	for round := 0; b.centre != nil && round < centringRounds; round++ {
		b.centreTwofolds(residual, weights)
	}

	sums := make([]twofolds, lanes*b.n)
	o.eachRowIn(lanes, func(lane, i int, cols []int32, values []T) {
		u[i] = number.Make[T](residual[i][0].hi, residual[i][1].hi)
		r := residual[i].more(excess(weights, i))
		var re, im twofold
		re.addScaled(b.s[i], r[0])
		im.addScaled(b.s[i], r[1])
		sums := sums[lane*b.n:]
		for k, j := range cols {
			ar, ai := number.Parts(values[k])
			if sums[j][0].addScaled(ar, re); number.IsComplex[T]() {
				sums[j][0].addScaled(ai, im)
				sums[j][1].addScaled(ar, im)
				sums[j][1].addScaled(-ai, re)
			}
		}
	})
	for k, sum := range sums[b.n:] {
		sums[k%b.n][0].addScaled(1, sum[0])
		sums[k%b.n][1].addScaled(1, sum[1])
	}
	sumOver(b.group, sums[:b.n])
	for j, sum := range sums[:b.n] {
		z[j] = number.Make[T](sum[0].hi+sum[0].lo, sum[1].hi+sum[1].lo)
	}
	b.restrict(z)
}

// centreTwofolds takes the part along s out of r, as the best intercept does.
func (b *Fitted[T]) centreTwofolds(r []twofolds, weights []float64) {
	norm := b.group.Norm(kernel.Norm(b.s))
	_, exp := math.Frexp(norm)
	unit, along := math.Ldexp(1, -exp), make([]twofolds, 1)
	for i, s := range b.s {
		weighted := r[i].more(excess(weights, i))
		along[0][0].addScaled(unit*s, weighted[0])
		along[0][1].addScaled(unit*s, weighted[1])
	}
	sumOver(b.group, along)
	for part, sum := range along[0] {
		share := (sum.hi + sum.lo) / (unit * norm) / (unit * norm)
		for i, s := range b.s {
			r[i][part].addProduct(-unit*s, share)
			r[i][part] = r[i][part].tidy()
		}
	}
}
