package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// The error bound for ‖r‖ needs the 2-norms of the planes. Frobenius norms overestimate them by up
// to √n, so the rows are split into blocks Bₖ: ‖B‖₂² ≤ Σ‖Bₖ‖₂², and by Gershgorin's theorem ‖Bₖ‖₂² is
// at most the largest absolute row sum of BₖBₖᴴ, which integer products give exactly.

// blockRows balances the cost of the Gram matrices against the bound, which gains little beyond √n rows.
const blockRows = tileRows / 2

// boundNorms sets each row's Share and the norms of the copy, given the norms of the rows and √τ.
func (c *Copy) boundNorms(workers *team.Team, rowNorms []float64, root float64, isComplex bool) {
	m := len(rowNorms)
	frobenius := math.Hypot(kernel.Norm(rowNorms), root*math.Sqrt(float64(m)))
	sums := make([][parts]float64, operator.Lanes(float64(len(c.planes[coarse]))))
	workers.Run(team.Func(func(lane, _ int) {
		var b block
		if isComplex {
			b.rotated = make([]int8, blockRows*c.width)
		}
		for lo, end := operator.Span(lane, len(sums), m, tileRows); lo < end && !workers.Halted(); lo += blockRows {
			hi, t := min(lo+blockRows, end), &c.tiles[lo/tileRows]
			b.scales = b.scales[:0]
			for i := lo; i < hi; i++ {
				k, share := i%tileRows, math.Hypot(rowNorms[i], root)/frobenius
				t.Share[k], b.scales = float32(share), append(b.scales, share*float64(t.Unit[k]))
				e := share * float64(t.Error[k]) / fineGain
				sums[lane][lost] += e * e
			}
			for p, levels := range [screen.Planes]float64{coarse: 1, fine: fineLevels} {
				sums[lane][p] += b.squaredNorm(c.planes[p][lo*c.width:hi*c.width]) / (levels * levels)
			}
		}
	}), len(sums))
	for p := range c.norms {
		for _, lane := range sums {
			c.norms[p] += lane[p]
		}
		c.norms[p] = math.Sqrt(c.norms[p]) * (1 + float32Error)
	}
}

// block is the workspace for up to blockRows rows.
type block struct {
	scales  []float64
	rotated []int8 // for complex rows times i
	dots    [2 * blockRows][blockRows]int32
}

// squaredNorm bounds the squared 2-norm of the matrix with rows scales[i]·bytes[i].
func (b *block) squaredNorm(bytes []int8) float64 {
	rows := len(b.scales)
	width := len(bytes) / rows
	queries, dots := make([][]int8, 0, 2*blockRows), make([][]int32, 0, 2*blockRows)
	add := func(all []int8) {
		for i := range rows {
			queries, dots = append(queries, all[i*width:][:width]), append(dots, b.dots[len(dots)][:rows])
		}
	}
	if add(bytes); b.rotated != nil { // the rows times i give the imaginary parts of the products
		timesI(b.rotated, bytes, 0)
		add(b.rotated)
	}
	kernel.DotsInt8(bytes, queries, nil, dots)
	var largest, trace float64
	for i, scale := range b.scales {
		var sum float64
		for part := i; part < len(dots); part += rows {
			for j, dot := range dots[part] {
				sum += b.scales[j] * math.Abs(float64(dot))
			}
		}
		largest, trace = max(largest, scale*sum), trace+scale*scale*float64(dots[i][i])
	}
	return min(largest, trace)
}
