package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// Copy is a dense matrix with its rows scaled by w and rounded to 8 bits. A
// complex row is held as twice as many reals. It does not change once made.
type Copy struct {
	width int // bytes per row, padded with zeros
	bytes []int8
	rows  []rounding

	// With the rows weighted by 1/w and those weights normalised, these bound the
	// 2-norms of the rounded matrix and of its error. Only Typical needs them.
	norm, errorNorm float64
}

// rounding says that a vector is unit times its bytes, plus an error of at most
// this norm.
type rounding struct{ unit, error float32 }

// maxWidth keeps the integer sums exact.
const maxWidth = 1 << 17

func reals[T matrix.Scalar](n int) int {
	if number.IsComplex[T]() {
		return 2 * n
	}
	return n
}

// copyWidth pads a row to whole cache lines if that adds little.
func copyWidth[T matrix.Scalar](n int) int {
	width := reals[T](n)
	if lines := (width + 63) &^ 63; lines <= n*number.Size[T]()/4 && lines <= width+width/3 {
		return lines
	}
	return (width + 3) &^ 3
}

// CopyBytes returns the size of the copy of an m×n matrix.
func CopyBytes[T matrix.Scalar](m, n int) int64 { return int64(m) * int64(copyWidth[T](n)) }

type quantizer[T matrix.Scalar] struct {
	*Copy
	System[T]
	lanes  int
	blocks []block                     // by worker
	sums   [operator.MaxLanes]normSums // by lane
}

// NewCopy rounds s.A, whose rows scaled by s.W have norms of at most 1.
func NewCopy[T matrix.Scalar](s System[T]) *Copy {
	a := s.A
	c := &Copy{width: copyWidth[T](a.N), rows: make([]rounding, a.M)}
	c.bytes = hugepage.Make[int8](a.M * c.width)
	q := &quantizer[T]{Copy: c, System: s, lanes: operator.Lanes(a.RowBytes() * float64(a.M)), blocks: make([]block, a.Team().Size())}
	a.Team().Run(q, q.lanes)
	c.norm, c.errorNorm = normBounds(q.sums[:q.lanes])
	return c
}

func (q *quantizer[T]) Do(lane, worker int) {
	for lo, end := operator.Span(lane, q.lanes, len(q.rows), blockRows); lo < end; lo += blockRows {
		hi := min(lo+blockRows, end)
		var units [blockRows]float64
		for i := lo; i < hi; i++ {
			_, row := q.A.Stored.Row(i)
			unit, err := quantize(row, q.bytes[i*q.width:][:q.width])
			units[i-lo], q.rows[i] = unit, rounding{float32(unit * q.W[i]), float32(err*q.W[i] + narrowing)}
		}
		if q.Frobenius > 0 {
			q.measure(lo, units[:hi-lo], &q.blocks[worker], &q.sums[lane])
		}
	}
}

// narrowing covers the rounding of a row's unit and error to float32.
const narrowing = 0x1p-22

// shift, when added, rounds to an integer and leaves it in the low bits.
const shift = 0x1.8p52

// quantize writes v ≈ unit·bytes, and returns the unit and the norm of the error.
func quantize[T matrix.Scalar](v []T, bytes []int8) (unit, err float64) {
	if number.IsSingle[T]() {
		return quantizeReals(number.View[float32](v), bytes)
	}
	return quantizeReals(number.View[float64](v), bytes)
}

func quantizeReals[F number.Real](v []F, bytes []int8) (unit, err float64) {
	const magnitude = 1<<63 - 1
	var top uint64
	for _, e := range v {
		top = max(top, math.Float64bits(float64(e))&magnitude)
	}
	largest := math.Float64frombits(top)
	if !(largest > 0x1p-1000 && largest <= math.MaxFloat64) {
		clear(bytes)
		return 0, largest * math.Sqrt(float64(len(v)))
	}
	scale, bytes := 127/largest, bytes[:len(v)]
	var squares float64
	for j, e := range v {
		exact := float64(float64(e) * scale)
		shifted := exact + shift
		bytes[j] = int8(math.Float64bits(shifted))
		miss := exact - (shifted - shift)
		squares += miss * miss
	}
	return 1 / scale, math.Sqrt(squares) / scale
}
