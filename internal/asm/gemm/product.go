package gemm

import (
	"math/bits"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

const (
	tileStrips = 3
	mostSums   = 8 * tileStrips // vectors in a tile
	unroll     = 4              // steps of the depth in a turn of the assembly's main loop
	// In single precision the products of runTurns turns are summed on their own, and then those sums. That
	// leaves a quarter of the rounding error of one sum over the Depth.
	runTurns = 8
)

// Depth is the most products that a tile sums before it adds them to the result. It
// bounds the rounding of single precision, and keeps a strip in the first cache.
const Depth = 256

// BlockCols returns how many columns of a packed panel of so many rows stay in the
// second cache beside what streams through it. It is a multiple of a tile's width.
func BlockCols[T Scalar](rows int) int {
	bytes := 144 << 10
	if backend.Active == backend.AVX512 {
		bytes = 384 << 10
	}
	return max(bytes/(max(rows, 1)*tileStrips*stripBytes()), 1) * tileStrips * Width[T]()
}

// Shape says which entries of a product are wanted. Others in the strips that the
// diagonal crosses are changed too.
type Shape int

// The shapes.
const (
	Full Shape = iota
	Lower
	Upper
)

// Product is C += Alpha·A·B, or with Adjoint C += Alpha·Aᴴ·B, multiplied in T and added
// in W, the double-precision type of the same field. B is packed. A is row-major unless
// Adjoint is set, and C is unless T is W. A C that is wider than B, up to whole strips,
// is faster, and is changed up to there.
type Product[W, T Scalar] struct {
	C       Panel[W]
	A, B    Panel[T]
	Alpha   float64
	Adjoint bool
	Shape   Shape
	Ahead   Span // memory to bring into the second cache meanwhile
}

// LowerGram returns the product that adds the lower triangle of PᴴP to sum. There the
// last, ragged columns of P are rows of tiles, which cost only what they hold.
func LowerGram[W, T Scalar](sum Panel[W], p Panel[T]) Product[W, T] {
	return Product[W, T]{C: sum, A: p, B: p, Alpha: 1, Adjoint: true, Shape: Lower}
}

// Span is a range of addresses, which is only ever prefetched.
type Span struct {
	start uintptr
	lines int
}

// Add does the whole product.
func (p *Product[W, T]) Add() {
	for col, step := 0, BlockCols[T](min(p.B.Rows, Depth)); col < p.B.Cols; col += step {
		p.AddBlock(0, p.C.Rows, col, min(col+step, p.B.Cols))
	}
}

// AddBlock does rows top to bottom-1 and columns left to right-1. Where they are not
// at the edge, these are multiples of [Width].
func (p *Product[W, T]) AddBlock(top, bottom, left, right int) {
	if p.B.Rows == 0 || left >= right {
		return
	}
	needDouble[W]()
	p.B.need(Padded[T](p.B.Cols))
	switch p.Shape {
	case Lower:
		top = max(top, left)
	case Upper:
		bottom = min(bottom, right)
	}
	height := stripBytes() / 8
	if number.IsComplex[T]() {
		height /= 2
	}
	// As much of the depth as keeps B in cache is done at once, which reads A in long runs.
	deep := max(BlockCols[T](Depth)/(right-left), 1) * Depth
	for first := 0; first < p.B.Rows; first += deep {
		for i, rows := top, 0; i < bottom; i += rows {
			rows = min(height, 1<<(bits.Len(uint(bottom-i))-1))
			lo, hi := left, right
			switch p.Shape {
			case Lower:
				hi = min(hi, Padded[T](i+rows))
			case Upper:
				lo = max(lo, i&^(Width[T]()-1))
			}
			for k := first; k < min(first+deep, p.B.Rows); k += Depth {
				p.addRows(i, rows, lo, hi, k)
			}
		}
	}
}

// addRows does one row of tiles, for the steps from k on.
func (p *Product[W, T]) addRows(i, rows, lo, hi, k int) {
	whole := Padded[T](hi)
	if whole > p.C.Cols {
		whole -= Width[T]()
	}
	if lo < whole {
		_ = p.C.At(i+rows-1, whole-1)
		p.tiles(i, rows, lo, stripOf[T](whole-lo), k, p.C.At(i, lo), p.C.stride)
	}
	if whole < hi {
		p.addRagged(i, rows, whole, hi-whole, k)
	}
}

// addRagged does a last strip that C has no room for, in a copy.
func (p *Product[W, T]) addRagged(i, rows, col, cols, k int) {
	var memory [MaxWidth * 8]float64
	c, w := unsafe.Slice((*W)(unsafe.Pointer(&memory)), rows*Width[T]()), Width[T]()
	for r := range rows {
		copy(c[r*w:], p.C.Data[p.C.index(i+r, col):][:cols])
	}
	p.tiles(i, rows, col, 1, k, &c[0], w)
	for r := range rows {
		copy(p.C.Data[p.C.index(i+r, col):][:cols], c[r*w:])
	}
}

// tiles calls the assembly.
func (p *Product[W, T]) tiles(i, rows, col, strips, k int, c *W, cStride int) {
	size, wide, depth := number.Size[T](), number.Size[W](), min(Depth, p.B.Rows-k)
	var a *T
	aRow, aStep, turn := p.A.stride*size, size, 1.0
	if p.Adjoint {
		a, _ = p.A.At(k, i), p.A.At(k+depth-1, i+rows-1)
		aRow, aStep, turn = aStep, aRow, -1
	} else {
		a, _ = p.A.At(i, k), p.A.At(i+rows-1, k+depth-1)
	}

	// The runs depend on the depth alone, as the bits do on them. Only the first can prefetch.
	runs, totals := 0, (*float64)(nil)
	if number.IsSingle[T]() {
		var memory [(mostSums + 1) * cacheLine / 8]float64
		runs, totals = max(depth/unroll-1, 0)/runTurns, &align(memory[:])[0]
	}
	first := depth - runs*runTurns*unroll

	// Each tile takes its share of what is to be prefetched: Ahead, or else the coming
	// columns of A.
	count := (strips + tileStrips - 1) / tileStrips
	ahead, step, fetching := uintptr(unsafe.Pointer(a)), cacheLine, 0
	switch {
	case p.Ahead.lines > 0:
		ahead, fetching = p.Ahead.start, min(p.Ahead.lines/count+1, first)
		p.Ahead.start += uintptr(fetching * count * cacheLine)
		p.Ahead.lines -= fetching * count
	case p.Adjoint && p.A.strip == Width[T]():
		ahead, step, fetching = ahead+2*cacheLine, aStep, depth/count
	case p.Adjoint && count > 1 && rows > 1:
		ahead, fetching = ahead+uintptr(p.A.strip*size), depth*aStep/cacheLine/count
	}
	turns := max(first-fetching, 0) / unroll
	multiply(rows, strips, first-turns*unroll, turns, runs, totals, a, aRow, aStep, p.B.At(k, col), p.B.strip*size,
		(*float64)(unsafe.Pointer(c)), cStride*wide, p.C.strip*wide*(wide/size), p.Alpha, turn, ahead, step)
}
