package dense

import (
	"github.com/kaczmarz/kaczmarz/internal/asm/gemm"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
)

// Products of matrices that are at hand, by slabs of rows.

// Apply returns A·x for each x.
func Apply[W number.Scalar](t *team.Team, a Mat[W], xs [][]W) [][]W {
	var arena gemm.Arena
	defer arena.Release()
	x, y := gemm.Packed[W](&arena, a.Cols, len(xs)), gemm.Packed[W](&arena, a.Rows, gemm.Padded[W](len(xs)))
	gemm.PackVectors(x, xs, 0)
	clear(y.Data)
	ys := make([][]W, len(xs))
	for k := range ys {
		ys[k] = make([]W, a.Rows)
	}
	eachSlab(t, 0, a.Rows, a.Cols*len(xs), func(lo, hi int) {
		rows := y.Sub(lo, 0, hi-lo, y.Cols)
		addProduct(rows, 1, a.Sub(lo, 0, hi-lo, a.Cols).panel(), false, x)
		gemm.UnpackVectors(ys, lo, rows)
	})
	return ys
}

// eachSlab calls do for the slabs of rows first to n-1, each row of which takes so many multiplications.
func eachSlab(t *team.Team, first, n, work int, do func(lo, hi int)) {
	skipped := first / slabRows
	run(t, float64(n-first)*float64(work), ceilDiv(n, slabRows)-skipped, func(k, _ int) {
		do(max((skipped+k)*slabRows, first), min((skipped+k+1)*slabRows, n))
	})
}

// addProduct adds alpha·a·b, or alpha·aᴴ·b, to c.
func addProduct[W number.Scalar](c gemm.Panel[W], alpha float64, a gemm.Panel[W], adjoint bool, b gemm.Panel[W]) {
	p := gemm.Product[W, W]{C: c, A: a, B: b, Alpha: alpha, Adjoint: adjoint}
	p.Add()
}

// borrow returns a matrix of zeros, whose rows have room for whole strips and are spread over the cache's sets.
func borrow[W number.Scalar](arena *gemm.Arena, rows, cols int) Mat[W] {
	stride := gemm.Padded[W](cols) | gemm.Width[W]()
	m := Mat[W]{rows, cols, stride, gemm.Borrow[W](arena, rows*stride)}
	clear(m.Data)
	return m
}

// strips returns rows lo to hi-1 of such a matrix, from a strip's first column to the end of the last strip.
func (m Mat[W]) strips(lo, hi, col int) gemm.Panel[W] {
	return gemm.RowMajor(hi-lo, gemm.Padded[W](m.Cols-col), m.Stride, m.Data[lo*m.Stride+col:])
}

// packed returns a packed copy of m, or of its adjoint.
func packed[W number.Scalar](arena *gemm.Arena, m Mat[W], adjoint bool) gemm.Panel[W] {
	rows, cols, block := m.Rows, m.Cols, m.block()
	if adjoint {
		rows, cols, block.Transposed, block.Conjugate = cols, rows, true, true
	}
	p := gemm.Packed[W](arena, rows, cols)
	gemm.Pack(p, block)
	return p
}
