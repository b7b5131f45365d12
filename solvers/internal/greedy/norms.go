package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// The doubt about ‖r‖ follows the 2-norms of the copy and of its error, which the
// Frobenius norms overstate up to √n times. Closer bounds come from blocks of rows:
// the squared norm of the whole is at most the sum of theirs, and each of those is
// at most the largest absolute row sum of the block's Gram matrix (Gershgorin).
// The error is rounded to 8 bits too, so that all of the products are exact.

// blockRows balances the cost of the Gram matrices against the bound, which falls
// little beyond √n rows.
const blockRows = 32

// finer is how many times finer the error is rounded than the row. An error of
// half a unit just fits.
const finer = 254

// normSums are squared norms, with each row weighted by its share.
type normSums struct {
	copy, digits float64 // bounds on 2-norms, of the rounded rows and of their rounded errors
	rest, error  float64 // Frobenius norms, of what those digits miss and of the whole error
}

func normBounds(lanes []normSums) (norm, errorNorm float64) {
	var total normSums
	for _, s := range lanes {
		total = normSums{total.copy + s.copy, total.digits + s.digits, total.rest + s.rest, total.error + s.error}
	}
	return math.Sqrt(total.copy) + narrowing, min(math.Sqrt(total.digits)+math.Sqrt(total.rest), math.Sqrt(total.error)) + narrowing
}

// gauge adds rows to normSums, a block at a time.
type gauge struct {
	sums           *normSums
	width          int
	scales         []float64 // the unit times the share of each row in the block
	digits, turned []int8    // their rounded errors; memory for complex rows times i
	dots           [2 * blockRows][blockRows]int32
}

func newGauge(width int, isComplex bool, sums *normSums) *gauge {
	g := &gauge{sums: sums, width: width, digits: make([]int8, blockRows*width)}
	if isComplex {
		g.turned = make([]int8, blockRows*width)
	}
	return g
}

// add takes the row that r has just rounded to this unit.
func (g *gauge) add(r *rounder, unit, share float64) {
	g.sums.error += share * share * kernel.SquaredNorm(r.v)
	r.roundTo(unit/finer, rowCode, g.digits[len(g.scales)*g.width:])
	g.sums.rest += share * share * kernel.SquaredNorm(r.v)
	g.scales = append(g.scales, unit*share)
}

func (g *gauge) full() bool { return len(g.scales) == blockRows }

// flush ends a block, whose rows are the last in bytes.
func (g *gauge) flush(bytes []int8) {
	size := len(g.scales) * g.width
	g.sums.copy += g.squaredNorm(bytes[len(bytes)-size:])
	g.sums.digits += g.squaredNorm(g.digits[:size]) / (finer * finer)
	g.scales = g.scales[:0]
}

// squaredNorm bounds the squared 2-norm of the matrix with rows scales[i]·bytes[i].
func (g *gauge) squaredNorm(bytes []int8) float64 {
	rows := len(g.scales)
	queries, dots := make([][]int8, 0, 2*blockRows), make([][]int32, 0, 2*blockRows)
	add := func(all []int8) {
		for i := range rows {
			queries, dots = append(queries, all[i*g.width:][:g.width]), append(dots, g.dots[len(dots)][:rows])
		}
	}
	if add(bytes); g.turned != nil { // the rows times i give the imaginary parts of the products
		turn(g.turned, bytes, 0)
		add(g.turned)
	}
	kernel.DotsInt8(bytes, queries, nil, dots)
	var largest, trace float64
	for i, scale := range g.scales {
		var sum float64
		for part := i; part < len(dots); part += rows {
			for j, dot := range dots[part] {
				sum += g.scales[j] * math.Abs(float64(dot))
			}
		}
		largest, trace = max(largest, scale*sum), trace+scale*scale*float64(dots[i][i])
	}
	return min(largest, trace)
}
