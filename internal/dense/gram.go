package dense

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/internal/tile"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// Gram returns the upper triangle of BᴴB, with zeros below. With single it packs and
// multiplies in single precision, for which the columns should be scaled near 1. The
// sums of panels of rows are added in double, so that rounding does not grow with m.
func Gram[W number.Scalar](t *team.Team, b Operand[W], single bool) Mat[W] {
	switch {
	case !single:
		return gram[W, W](t, &b)
	case number.IsComplex[W]():
		return gram[W, complex64](t, &b)
	}
	return gram[W, float32](t, &b)
}

// A part of a Gram matrix has at least so many rows, and so many for each column, which
// makes clearing and adding its sum a small share of its time.
const (
	partRows          = 512
	partRowsPerColumn = 8
)

// leastParts keep threads evenly busy. Sooner than have fewer, they share each panel.
const leastParts = 4

// band is the rows of a triangle in one task.
const band = 2 * tile.MaxWidth

// gram multiplies in P. It sums the lower triangle, which is faster, and then mirrors it.
func gram[W, P number.Scalar](t *team.Team, b *Operand[W]) Mat[W] {
	m, n := b.Dims()
	g := NewMat[W](n, n)
	if m == 0 || n == 0 {
		return g
	}
	var arena tile.Arena
	defer arena.Release()
	cols := tile.Padded[P](n)
	stride := cols | 8 // never a high power of two, whose rows would share cache sets
	count := countParts(m, max(partRows, partRowsPerColumn*n, leastWork/n/n), n*stride*number.Size[W]())
	if count < leastParts {
		count = 1
	}
	parts := []Mat[W]{g}
	for range count - 1 {
		parts = append(parts, Mat[W]{n, cols, stride, tile.Borrow[W](&arena, n*stride)})
	}
	// Both ways of doing a part give the same bits.
	begin := func(k int) (lo, hi int) {
		if k > 0 {
			clear(parts[k].Data)
		}
		return share(m, tile.MaxWidth, count, k)
	}
	if count >= max(t.Size(), leastParts) {
		t.Run(team.Func(func(k, worker int) {
			lo, hi := begin(k)
			sumAlone[W, P](t, b, parts[k], lo, hi, worker)
		}), count)
	} else {
		for k, part := range parts {
			lo, hi := begin(k)
			sumTogether[W, P](t, b, part, lo, hi)
		}
	}
	run(t, 4*float64(n)*float64(n)*float64(count), ceilDiv(n, band), func(k, _ int) {
		lo, hi := k*band, min((k+1)*band, n)
		for _, part := range parts[1:] {
			for i := lo; i < hi; i++ {
				kernel.Axpby(1, part.Row(i)[:i+1], 1, g.Row(i)[:i+1])
			}
		}
		mirror(g, lo, hi)
	})
	return g
}

// mirror moves rows lo to hi-1 of the lower triangle to the upper one.
func mirror[W number.Scalar](g Mat[W], lo, hi int) {
	rows := g.Sub(lo, 0, hi-lo, hi).block()
	rows.Transposed, rows.Conjugate = true, true
	tile.Pack(g.Sub(0, lo, lo, hi-lo).panel(), rows)
	for i := lo; i < hi; i++ {
		row := g.Row(i)
		for j := lo; j < i; j++ {
			g.Data[j*g.Stride+i] = number.Conj(row[j])
		}
		clear(row[:i])
		re, _ := number.Parts(row[i])
		row[i] = number.Make[W](re, 0)
	}
}

// sumAlone adds the products of rows lo to hi-1 to sum, on one thread.
func sumAlone[W, P number.Scalar](t *team.Team, b *Operand[W], sum Mat[W], lo, hi, worker int) {
	var arena tile.Arena
	defer arena.Release()
	const depth = tile.Depth
	memory := tile.Packed[P](&arena, min(depth, hi-lo), sum.Rows)
	for ; lo < hi && !t.Halted(); lo += depth {
		end := min(lo+depth, hi)
		panel := memory.Sub(0, 0, end-lo, sum.Rows)
		tile.Pack(panel, b.block(lo, end, worker))
		p := tile.LowerGram(sum.panel(), panel)
		p.Ahead = b.span(end, min(end+depth, hi))
		p.Add()
	}
}

// sumTogether is sumAlone for the team, which multiplies one panel while it packs the next.
func sumTogether[W, P number.Scalar](t *team.Team, b *Operand[W], sum Mat[W], lo, hi int) {
	var arena tile.Arena
	defer arena.Release()
	n, depth := sum.Rows, min(tile.Depth, hi-lo)
	packing, packed := tile.Packed[P](&arena, depth, n), tile.Panel[P]{}
	if hi-lo > depth {
		packed = tile.Packed[P](&arena, depth, n)
	}
	tasks := triangle(n, tile.BlockCols[P](depth), tile.Lower)
	work := float64(depth) * float64(n) * float64(n) / 2
	packs := max(min(depth*n/packElements, depth/8), 1)
	for ready := 0; lo < hi || ready > 0; lo += depth {
		rows, products := max(min(depth, hi-lo), 0), 0
		if ready > 0 {
			products = len(tasks)
		}
		run(t, work, products+packs, func(k, worker int) {
			if k < products {
				p := tile.LowerGram(sum.panel(), packed.Sub(0, 0, ready, n))
				p.AddBlock(tasks[k].top, tasks[k].bottom, tasks[k].left, tasks[k].right)
			} else if rows > 0 {
				packShare(packing.Sub(0, 0, rows, n), b, lo, packs, k-products, worker)
			}
		})
		packing, packed, ready = packed, packing, rows
	}
}

// packElements is the least that is worth packing as a task.
const packElements = 16 << 10

// packShare fills one of count shares of a panel from the rows of B from first on. A share
// is whole lines of the source.
func packShare[W, P number.Scalar](panel tile.Panel[P], b *Operand[W], first, count, index, worker int) {
	if b.transposed() {
		if lo, hi := share(panel.Cols, tile.MaxWidth, count, index); lo < hi {
			tile.Pack(panel.Sub(0, lo, panel.Rows, hi-lo), b.block(first, first+panel.Rows, worker).From(0, lo))
		}
	} else if lo, hi := share(panel.Rows, 2, count, index); lo < hi {
		tile.Pack(panel.Sub(lo, 0, hi-lo, panel.Cols), b.block(first+lo, first+hi, worker))
	}
}

// task is a block of a product.
type task struct{ top, bottom, left, right int }

// triangle cuts a triangle of side n into bands of blocks of at most so many columns.
// Neighbours in the list read the same columns, which thus stay in a thread's cache.
func triangle(n, width int, shape tile.Shape) (tasks []task) {
	for left := 0; left < n; left += width {
		right := min(left+width, n)
		first, last := left, n
		if shape == tile.Upper {
			first, last = 0, right
		}
		for top := first; top < last; top += band {
			tasks = append(tasks, task{top, min(top+band, last), left, right})
		}
	}
	return tasks
}
