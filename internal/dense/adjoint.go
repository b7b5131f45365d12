package dense

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/gemm"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// adjointMany is [Normal] with no xs. It sums the rows cᵀ·conj(B), so that B is packed and
// the vectors need no transposition.
func adjointMany[W number.Scalar](t *team.Team, b *Operand[W], cs, gs [][]W, norms []float64) {
	var arena gemm.Arena
	defer arena.Release()
	m, n := b.Dims()
	count, stride := len(cs), gemm.Padded[W](n)|gemm.Width[W]()
	// A few parts are allowed at any size, since each is no larger than the results.
	sums := make([][]W, countParts(m, max(partRows, leastWork/(n*count)), min(count*stride*number.Size[W](), partBytes/leastParts)))
	for k := range sums {
		sums[k] = gemm.Borrow[W](&arena, count*stride)
	}
	partNorms := NewMat[float64](len(sums), count)
	t.Run(team.Func(func(k, worker int) {
		var arena gemm.Arena
		defer arena.Release()
		sum, rows, panel := Mat[W]{count, n, stride, sums[k]}, borrow[W](&arena, count, gemm.Depth), gemm.Packed[W](&arena, gemm.Depth, n)
		clear(sum.Data)
		for lo, hi := share(m, 8, len(sums), k); lo < hi && !t.Halted(); lo += gemm.Depth {
			panel.Rows, rows.Cols = min(gemm.Depth, hi-lo), min(gemm.Depth, hi-lo)
			block := b.block(lo, lo+panel.Rows, worker)
			block.Conjugate = !block.Conjugate
			gemm.Pack(panel, block)
			for l, c := range cs {
				if c != nil {
					copy(rows.Row(l), c[lo:])
					partNorms.Row(k)[l] = math.Hypot(partNorms.Row(k)[l], kernel.Norm(rows.Row(l)))
				}
			}
			addProduct(sum.strips(0, count, 0), 1, rows.panel(), false, panel)
		}
	}), len(sums))
	eachSlab(t, 0, count, len(sums)*n, func(lo, hi int) {
		for l := lo; l < hi; l++ {
			clear(gs[l])
			norms[l] = 0
			for k, sum := range sums {
				kernel.Axpby(1, sum[l*stride:][:n], 1, gs[l])
				norms[l] = math.Hypot(norms[l], partNorms.Row(k)[l])
			}
		}
	})
}
