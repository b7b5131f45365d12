package dense

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/asm/gemm"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
)

const (
	// fewVectors is the most that are faster one by one than in a tile's lanes.
	fewVectors = 3
	// blockBytes of B stay in the second cache between its two products.
	blockBytes = 192 << 10
	// deepRows make a block so deep that the many vectors are reloaded seldom.
	deepRows = 128
)

// Normal sets gs[k] = Bᴴu and norms[k] = ‖u‖ for u = cs[k] − B·xs[k], in one read of A and
// without storing u. A nil cs or xs, or a nil vector in them, stands for zeros.
func Normal[W number.Scalar](t *team.Team, b Operand[W], xs, cs, gs [][]W, norms []float64) {
	m, n := b.Dims()
	count := len(gs)
	if count == 0 {
		return
	}
	if cs == nil {
		cs = make([][]W, count)
	}
	if m == 0 || n == 0 {
		for k, g := range gs {
			clear(g)
			norms[k] = kernel.Norm(cs[k])
		}
		return
	}
	if xs == nil && count > fewVectors {
		adjointMany(t, &b, cs, gs, norms)
		return
	}
	var arena gemm.Arena
	defer arena.Release()
	p := pass[W]{team: t, b: &b, xs: xs, cs: cs, rows: min(max(blockBytes/(n*number.Size[W]())&^7, 8), gemm.Depth)}
	if count > fewVectors {
		p.rows = max(p.rows, min(4*gemm.Padded[W](count), deepRows))
		p.x = gemm.Packed[W](&arena, n, count)
		gemm.PackVectors(p.x, xs, 0)
	}
	if b.transposed() {
		p.rows = max(p.rows, deepRows/2)
	}
	// A few parts are allowed at any size, since each is no larger than the results.
	bytes := min(n*gemm.Padded[W](count)*number.Size[W](), partBytes/4)
	parts := countParts(m, max(2*p.rows, leastWork/(2*n*max(count, 4))), bytes)
	p.rows = min(p.rows, m)

	panels, sums, partNorms := make([]gemm.Panel[W], parts), make([][]W, parts), NewMat[float64](parts, count)
	for k := range sums {
		if count > fewVectors {
			panels[k] = gemm.Packed[W](&arena, n, gemm.Padded[W](count))
			sums[k] = panels[k].Data
		} else {
			sums[k] = gemm.Borrow[W](&arena, count*n)
		}
	}
	t.Run(team.Func(func(k, worker int) {
		lo, hi := share(m, 8, parts, k)
		if clear(sums[k]); count > fewVectors {
			p.inTiles(lo, hi, worker, panels[k], partNorms.Row(k))
		} else {
			p.oneByOne(lo, hi, worker, sums[k], partNorms.Row(k))
		}
	}), parts)

	if addParts(sums); count > fewVectors {
		gemm.UnpackVectors(gs, 0, panels[0])
	}
	for k, g := range gs {
		if count <= fewVectors {
			copy(g, sums[0][k*n:][:n])
		}
		norms[k] = 0
		for part := range parts {
			norms[k] = math.Hypot(norms[k], partNorms.Row(part)[k])
		}
	}
}

// pass is what the parts of [Normal] share.
type pass[W number.Scalar] struct {
	team   *team.Team
	b      *Operand[W]
	xs, cs [][]W
	x      gemm.Panel[W] // xs, packed
	rows   int           // in a block
}

// eachBlock calls use with the blocks of rows lo to hi-1.
func (p *pass[W]) eachBlock(lo, hi, worker int, arena *gemm.Arena, use func(first int, rows Mat[W])) {
	_, n := p.b.Dims()
	reader := rowReader[W]{arena: arena}
	for ; lo < hi && !p.team.Halted(); lo += p.rows {
		end := min(lo+p.rows, hi)
		use(lo, reader.read(p.b.block(lo, end, worker), end-lo, n))
	}
}

var ones = slices.Repeat([]float64{1}, gemm.Depth)

// oneByOne adds the share of rows lo to hi-1 to norms, and to the vectors in sums.
func (p *pass[W]) oneByOne(lo, hi, worker int, sums []W, norms []float64) {
	var arena gemm.Arena
	defer arena.Release()
	_, n := p.b.Dims()
	zeros, memory := gemm.Borrow[W](&arena, n), gemm.Borrow[W](&arena, p.rows)
	clear(zeros)
	p.eachBlock(lo, hi, worker, &arena, func(first int, block Mat[W]) {
		rows, err := kernel.DenseRows(block.Rows, n, block.Stride, block.Data)
		if err != nil {
			panic(err)
		}
		for k, c := range p.cs {
			u, x := memory[:block.Rows], zeros
			if clear(u); c != nil {
				copy(u, c[first:first+len(u)])
			}
			if p.xs != nil && p.xs[k] != nil {
				x = p.xs[k]
			}
			rows.Normal(x, 1, ones[:len(u)], u, sums[k*n:][:n])
			norms[k] = math.Hypot(norms[k], kernel.Norm(u))
		}
	})
}

// inTiles adds the share of rows lo to hi-1 to norms, and to the columns of sums.
func (p *pass[W]) inTiles(lo, hi, worker int, sums gemm.Panel[W], norms []float64) {
	var arena gemm.Arena
	defer arena.Release()
	memory := gemm.Packed[W](&arena, p.rows, sums.Cols)
	p.eachBlock(lo, hi, worker, &arena, func(first int, block Mat[W]) {
		u, next := memory.Sub(0, 0, block.Rows, sums.Cols), first+block.Rows
		gemm.PackVectors(u, p.cs, first)
		addProduct(u, -1, block.panel(), false, p.x)
		addNorms(norms, &u)
		gradients := gemm.Product[W, W]{C: sums, A: block.panel(), B: u, Alpha: 1, Adjoint: true, Ahead: p.b.span(next, min(next+p.rows, hi))}
		gradients.Add()
	})
}

// addNorms extends each norm by its column of a packed panel.
func addNorms[W number.Scalar](norms []float64, u *gemm.Panel[W]) {
	w := gemm.Width[W]()
	for j := 0; j < len(norms); j += w {
		var memory [8 * gemm.MaxWidth]W
		strip, squares := u.Strip(j), memory[:16*w]
		for rows := range slices.Chunk(strip, len(squares)) {
			kernel.AddSquares(1, rows, squares[:len(rows)])
		}
		for half := len(squares) / 2; half >= w; half /= 2 {
			kernel.Axpby(1, squares[half:2*half], 1, squares[:half])
		}
		for c := range min(w, len(norms)-j) {
			re, im := number.Parts(squares[c])
			if old := norms[j+c]; re+im > 0x1p-900 && re+im < 0x1p900 && old < 0x1p450 {
				norms[j+c] = math.Sqrt(old*old + re + im)
				continue
			}
			for i := c; i < len(strip); i += w {
				if strip[i] != 0 {
					norms[j+c] = math.Hypot(norms[j+c], number.Abs(strip[i]))
				}
			}
		}
	}
}
