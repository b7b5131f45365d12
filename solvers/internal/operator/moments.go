package operator

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/asm/doubledouble"
	"github.com/kaczmarz/kaczmarz/internal/asm/gemm"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// The mean of a column is summed with its rounding errors, since an error in it would look
// like a direction of its own. Its spread is measured from its value in the heaviest row,
// so that a large offset costs no accuracy and a constant column shows exactly.

// spread is that of one column about an origin, in weights of which the largest is 1.
type spread struct {
	squares, far float64 // Σ w·|a − origin|², and Σ w·|a − origin| for when that is out of range
}

func (s *spread) add(w, distance float64) {
	s.squares += w * distance * distance
	s.far += w * distance
}

// deviation is that from a mean so far from the origin, for a total weight.
func (s *spread) deviation(shift, weight float64) float64 {
	if s.far < 0x1p-450 || s.far > 0x1p450 { // a rough size will do
		return s.far / weight
	}
	// The heaviest row alone gives a least deviation, which rounding cannot cancel.
	return math.Sqrt(max(s.squares/weight-shift*shift, shift*shift/weight))
}

// moments implements Linear, in one read of the matrix.
func (o *Operator[T]) moments(s []float64) (mean []T, deviations []float64) {
	heaviest, top := vec.Largest(s, nil)
	if top != 1 {
		s = slices.Clone(s)
		vec.Divide(s, top)
	}
	var total doubledouble.Sum
	for _, root := range s {
		total.Add(root * root)
	}
	origin := make([]T, o.N)
	if cols, values := o.row(heaviest, 0); o.sparse {
		vec.AddAt(1, cols, values, origin)
		mean, deviations = o.sparseMoments(s, total.Value(), origin)
	} else {
		copy(origin, values)
		mean, deviations = o.denseMoments(s, total.Value(), origin)
	}
	if vec.FirstNonFinite(mean) >= 0 || vec.FirstNonFinite(deviations) >= 0 {
		o.CheckedNorms() // centring would spread a NaN over its column, and hide where it was
	}
	for j, deviation := range deviations {
		if deviation == 0 {
			mean[j] = origin[j]
		}
	}
	if o.common != nil {
		kernel.Axpy(1, o.common, mean)
	}
	return mean, deviations
}

func meanOf[T matrix.Scalar](sum complexSum, weight float64) T {
	return number.Make[T](sum[0].Value()/weight, sum[1].Value()/weight)
}

func (o *Operator[T]) sparseMoments(s []float64, weight float64, origin []T) (mean []T, deviations []float64) {
	type column struct {
		sum     complexSum
		spread  spread
		covered float64 // the weight of the stored values
		count   int
	}
	lanes, weighted := o.normalLanes(), 0
	for _, root := range s {
		if root*root != 0 {
			weighted++
		}
	}
	columns := make([]column, lanes*o.N)
	o.eachRowIn(lanes, func(lane, i int, cols []int32, values []T) {
		w, columns := s[i]*s[i], columns[lane*o.N:]
		if w == 0 {
			return
		}
		for k, j := range cols {
			c := &columns[j]
			re, im := number.Parts(values[k])
			if c.sum[0].Add(float64(w * re)); number.IsComplex[T]() {
				c.sum[1].Add(float64(w * im))
			}
			c.spread.add(w, number.Abs(values[k]-origin[j]))
			c.covered, c.count = c.covered+w, c.count+1
		}
	})
	mean, deviations = make([]T, o.N), make([]float64, o.N)
	for j, c := range columns[:o.N] {
		for lane := 1; lane < lanes; lane++ {
			more := &columns[lane*o.N+j]
			c.sum[0].AddScaled(1, more.sum[0])
			c.sum[1].AddScaled(1, more.sum[1])
			c.spread = spread{c.spread.squares + more.spread.squares, c.spread.far + more.spread.far}
			c.covered, c.count = c.covered+more.covered, c.count+more.count
		}
		if c.count < weighted { // the zeros
			c.spread.add(max(weight-c.covered, 0), number.Abs(origin[j]))
		}
		mean[j] = meanOf[T](c.sum, weight)
		deviations[j] = c.spread.deviation(number.Abs(mean[j]-origin[j]), weight)
	}
	return mean, deviations
}

// groupRows are summed plainly, with an error below the rounding of the mean.
const groupRows = 16

// denseLane sums the columns of some dense rows, with the vector kernels.
type denseLane[T matrix.Scalar] struct {
	sum, lost, squares []T // the first two conjugated; the last about the origin
	group, old, zero   []T
}

func (l *denseLane[T]) add(s []float64, rows *kernel.Rows[T], origin []T) {
	var roots [groupRows]T
	var arena gemm.Arena // the lanes are many, and few run at once
	defer arena.Release()
	memory := buffer[T]{values: gemm.Borrow[T](&arena, groupRows*len(origin))}
	for lo := 0; lo < len(s); lo += groupRows {
		hi := min(lo+groupRows, len(s))
		part := rows.Slice(lo, hi)
		clear(l.group)
		part.Normal(l.zero, 1, s[lo:hi], vec.AppendAs(roots[:0], s[lo:hi]), l.group)
		copy(l.old, l.sum) // Kahan's sum
		kernel.Axpy(1, l.group, l.sum)
		kernel.Axpy(-1, l.sum, l.old)
		kernel.Axpy(1, l.group, l.old)
		kernel.Axpy(1, l.old, l.lost)

		values, shifted := memory.dense(hi-lo, len(origin))
		for i := range hi - lo {
			_, row := part.Row(i)
			kernel.Axpy(-1, origin, append(values[i*len(row):][:0], row...))
		}
		shifted.AddSquares(s[lo:hi], l.squares)
	}
}

// denseMoments gives a deviation of 0 to a column with a mean of 0 whose squares all vanish.
func (o *Operator[T]) denseMoments(s []float64, weight float64, origin []T) (mean []T, deviations []float64) {
	lanes := make([]denseLane[T], o.normalLanes())
	for k := range lanes {
		v := vec.Vectors[T](6, o.N)
		lanes[k] = denseLane[T]{sum: v[0], lost: v[1], squares: v[2], group: v[3], old: v[4], zero: v[5]}
	}
	o.run(visitorFunc[T](func(lane, lo, hi int, rows kernel.Rows[T]) { lanes[lane].add(s[lo:hi], &rows, origin) }), len(lanes), false)

	mean, deviations = make([]T, o.N), make([]float64, o.N)
	spreads, outOfRange := make([]spread, o.N), []int(nil)
	for j := range o.N {
		var sum complexSum
		var squares float64
		for k := range lanes {
			for _, v := range [...]T{lanes[k].sum[j], lanes[k].lost[j]} {
				re, im := number.Parts(v)
				sum[0].Add(re)
				sum[1].Add(-im)
			}
			re, im := number.Parts(lanes[k].squares[j])
			squares += re + im
		}
		mean[j] = meanOf[T](sum, weight)
		step := number.Epsilon[T]() * number.Abs(origin[j]) // the least by which a value can differ
		if squares > leastSquare[T]() && squares <= math.MaxFloat64 {
			spreads[j] = spread{squares, 1}
		} else if squares != 0 || step*step <= leastSquare[T]() && (origin[j] != 0 || mean[j] != 0) {
			outOfRange = append(outOfRange, j)
		}
	}
	if outOfRange != nil {
		o.EachRow(func(i int, _ []int32, values []T) {
			for _, j := range outOfRange {
				spreads[j].add(s[i]*s[i], number.Abs(values[j]-origin[j]))
			}
		})
	}
	for j := range deviations {
		deviations[j] = spreads[j].deviation(number.Abs(mean[j]-origin[j]), weight)
	}
	return mean, deviations
}
