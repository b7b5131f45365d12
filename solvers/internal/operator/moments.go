package operator

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// tally is the sums over one column, or over its real or imaginary parts.
type tally struct {
	sum          twofold // of w·a. An error in the mean would look like a direction of its own
	origin       float64 // the value in the heaviest row
	squares, far float64 // of w·|a − origin|², and of w·|a − origin| for when they are out of range
	covered      float64 // of w, over the stored values of a sparse column
	count        int     // of those
}

// moments implements Linear in one read of the matrix. It measures the spread from one row, so
// that a large offset costs no accuracy and a constant column shows exactly.
func (o *Operator[T]) moments(s []float64) (mean []T, deviations []float64) {
	heaviest, top := vec.Largest(s, nil)
	parts := 1
	if number.IsComplex[T]() {
		parts = 2
	}
	width, lanes := parts*o.N, o.normalLanes()
	tallies := make([]tally, lanes*width)
	cols, values := o.row(heaviest, 0)
	for k, v := range values {
		if o.sparse {
			k = int(cols[k])
		}
		re, im := number.Parts(v)
		tallies[parts*k+parts-1].origin = im
		tallies[parts*k].origin = re
	}
	for lane := 1; lane < lanes; lane++ {
		copy(tallies[lane*width:], tallies[:width])
	}
	o.eachRowIn(lanes, func(lane, i int, cols []int32, values []T) {
		if !o.sparse {
			cols = nil
		}
		if w, own := (s[i]/top)*(s[i]/top), tallies[lane*width:][:width]; number.IsSingle[T]() {
			tallyRow(own, w, cols, number.View[float32](values))
		} else {
			tallyRow(own, w, cols, number.View[float64](values))
		}
	})

	var total twofold
	weighted := 0
	for _, root := range s {
		if w := (root / top) * (root / top); w > 0 {
			total.add(w)
			weighted++
		}
	}
	weight, means, deviations := total.hi+total.lo, make([]float64, width+1), make([]float64, o.N)
	for k := range width {
		t := tallies[k]
		for lane := 1; lane < lanes; lane++ {
			t.merge(&tallies[lane*width+k])
		}
		if o.sparse && t.count < weighted { // the zeros
			w := max(weight-t.covered, 0)
			t.squares, t.far = t.squares+w*t.origin*t.origin, t.far+w*math.Abs(t.origin)
		}
		var deviation float64
		means[k], deviation = t.moments(weight)
		deviations[k/parts] = math.Hypot(deviations[k/parts], deviation)
	}
	for j := range o.N {
		mean = append(mean, number.Make[T](means[parts*j], means[parts*j+1]))
	}
	if vec.FirstNonFinite(mean) >= 0 || vec.FirstNonFinite(deviations) >= 0 {
		o.CheckedNorms() // centring would spread a NaN over its column, and hide where it was
	}
	return mean, deviations
}

// tallyRow adds a row of weight w, whose values are split into their parts. Dense rows have no cols.
func tallyRow[F number.Real](tallies []tally, w float64, cols []int32, values []F) {
	if cols == nil {
		for k := range tallies[:len(values)] {
			tallies[k].add(w, float64(values[k]))
		}
		return
	}
	for k, j := range cols {
		for part, parts := 0, len(values)/len(cols); part < parts && w > 0; part++ {
			t := &tallies[parts*int(j)+part]
			t.add(w, float64(values[parts*k+part]))
			t.covered, t.count = t.covered+w, t.count+1
		}
	}
}

func (t *tally) add(w, a float64) {
	t.sum.add(float64(w * a))
	a = math.Abs(a - t.origin)
	t.squares += w * a * a
	t.far += w * a
}

func (t *tally) merge(other *tally) {
	t.sum.addScaled(1, other.sum)
	t.squares, t.far, t.covered, t.count = t.squares+other.squares, t.far+other.far, t.covered+other.covered, t.count+other.count
}

// moments is for a total weight in which the heaviest row counts 1.
func (t *tally) moments(weight float64) (mean, deviation float64) {
	if t.far == 0 {
		return t.origin, 0
	}
	mean = (t.sum.hi + t.sum.lo) / weight
	if t.far < 0x1p-450 || t.far > 0x1p450 { // a rough size will do
		return mean, t.far / weight
	}
	// The heaviest row alone gives a least deviation, which rounding cannot cancel.
	shift := mean - t.origin
	return mean, math.Sqrt(max(t.squares/weight-shift*shift, shift*shift/weight))
}
