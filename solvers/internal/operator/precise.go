package operator

import (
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

// Precise is Normal for beta = 1, from the entries of A as they were given and in twice
// the digits of float64. It takes about ten times as long. A must have rows.
func (b *Fitted[T]) Precise(x, u, z []T) {
	o, residual := b.raw.(*Operator[T]), make([]twofolds, len(u))
	lanes := o.normalLanes()
	o.eachRowIn(lanes, func(_, i int, cols []int32, values []T) {
		var dot twofolds
		for k, j := range cols {
			ar, ai := number.Parts(values[k])
			xr, xi := number.Parts(x[j])
			if dot[0].addProduct(ar, xr); number.IsComplex[T]() {
				dot[0].addProduct(-ai, xi)
				dot[1].addProduct(ar, xi)
				dot[1].addProduct(ai, xr)
			}
		}
		residual[i][0].hi, residual[i][1].hi = number.Parts(u[i])
		for part := range dot {
			residual[i][part].addScaled(-b.s[i], dot[part])
			residual[i][part] = residual[i][part].tidy()
		}
	})
	if b.centre != nil { // the second round takes off what rounding left of the first
		b.centreTwofolds(residual)
		b.centreTwofolds(residual)
	}

	sums := make([]twofolds, lanes*b.n)
	o.eachRowIn(lanes, func(lane, i int, cols []int32, values []T) {
		r := residual[i]
		u[i] = number.Make[T](r[0].hi, r[1].hi)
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
func (b *Fitted[T]) centreTwofolds(r []twofolds) {
	norm := b.group.Norm(kernel.Norm(b.s))
	_, exp := math.Frexp(norm)
	unit, along := math.Ldexp(1, -exp), make([]twofolds, 1)
	for i, s := range b.s {
		along[0][0].addScaled(unit*s, r[i][0])
		along[0][1].addScaled(unit*s, r[i][1])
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
