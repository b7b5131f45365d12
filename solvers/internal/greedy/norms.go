package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// The doubt about ‖r‖ follows the 2-norms of the copy and of its error, which the
// Frobenius norms overstate up to √n times. Closer bounds come from blocks of rows:
// the squared norm of the whole is at most the sum of theirs, and each of those is
// at most the largest absolute row sum of the block's Gram matrix (Gershgorin).
// The error is rounded to 8 bits too, so that all of the products are exact.

const blockRows = 32

// digits is how many times finer the error is rounded than the row.
const digits = 254

// normSums are squared norms, with row i weighted by 1/(w[i]·‖A‖_F).
type normSums struct {
	copy, digits float64 // bounds on 2-norms
	rest, error  float64 // Frobenius norms, of what the digits miss and of the whole error
}

func normBounds(lanes []normSums) (norm, errorNorm float64) {
	var total normSums
	for _, s := range lanes {
		total = normSums{total.copy + s.copy, total.digits + s.digits, total.rest + s.rest, total.error + s.error}
	}
	const margin = 1 + 0x1p-20
	return margin * math.Sqrt(total.copy), margin * min(math.Sqrt(total.digits)+math.Sqrt(total.rest), math.Sqrt(total.error))
}

// block is the memory for measuring one.
type block struct {
	digits, turned []int8
	dots           [2 * blockRows][blockRows]int32
}

// measure adds the rows from lo on, which were rounded to these units, to sums.
func (q *quantizer[T]) measure(lo int, units []float64, b *block, sums *normSums) {
	if b.digits == nil {
		b.digits, b.turned = make([]int8, blockRows*q.width), make([]int8, (reals[T](1)-1)*blockRows*q.width)
	}
	var scales [blockRows]float64
	bytes := q.bytes[lo*q.width:][:len(units)*q.width]
	for k, unit := range units {
		i := lo + k
		if q.W[i] == 0 {
			continue
		}
		weight, r := 1/(q.W[i]*q.Frobenius), q.rows[i]
		rest := float64(r.error)
		if unit > 0 {
			_, row := q.A.Stored.Row(i)
			if first, second := bytes[k*q.width:], b.digits[k*q.width:]; number.IsSingle[T]() {
				nextDigits(number.View[float32](row), unit, first, second)
			} else {
				nextDigits(number.View[float64](row), unit, first, second)
			}
			scales[k], rest = weight*float64(r.unit), float64(r.unit)/digits*0.51*math.Sqrt(float64(q.width))+narrowing
		}
		sums.rest += (weight * rest) * (weight * rest)
		sums.error += (weight * float64(r.error)) * (weight * float64(r.error))
	}
	sums.copy += b.squaredNorm(bytes, scales[:len(units)])
	sums.digits += b.squaredNorm(b.digits[:len(bytes)], scales[:len(units)]) / (digits * digits)
}

// nextDigits rounds v/unit − first to multiples of 1/digits.
func nextDigits[F number.Real](v []F, unit float64, first, second []int8) {
	scale, first, second := digits/unit, first[:len(v)], second[:len(v)]
	for j, e := range v {
		second[j] = int8(math.Float64bits(float64(e)*scale+shift) - uint64(digits*int64(first[j])))
	}
}

// squaredNorm bounds the squared 2-norm of the matrix with rows scales[i]·bytes[i].
func (b *block) squaredNorm(bytes []int8, scales []float64) float64 {
	rows := len(scales)
	width := len(bytes) / rows
	queries, dots := make([][]int8, 0, 2*blockRows), make([][]int32, 0, 2*blockRows)
	add := func(all []int8) {
		for i := range rows {
			queries, dots = append(queries, all[i*width:][:width]), append(dots, b.dots[len(dots)][:rows])
		}
	}
	if add(bytes); len(b.turned) > 0 { // the rows times i give the imaginary parts of the products
		for j := 0; j < len(bytes); j += 2 {
			b.turned[j], b.turned[j+1] = -bytes[j+1], bytes[j]
		}
		add(b.turned)
	}
	kernel.DotsInt8(bytes, queries, nil, dots)
	var largest, trace float64
	for i, scale := range scales {
		var sum float64
		for part := i; part < len(dots); part += rows {
			for j, dot := range dots[part] {
				sum += scales[j] * math.Abs(float64(dot))
			}
		}
		largest, trace = max(largest, scale*sum), trace+scale*scale*float64(dots[i][i])
	}
	return min(largest, trace)
}
