package greedy

import (
	"math"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

const tileRows = screen.TileRows

func tilesFor(rows int) int { return (rows + tileRows - 1) / tileRows }

// Copy is a dense matrix quantised to two planes of 8 bits. Each row, scaled by wᵢ to a norm of at
// most 1, is
//
//	v = α·u + v₀ + v₁ + v₂
//
// where u is a unit vector common to all rows, the coarse part v₀ and the fine part v₁ are each a
// scalar times a vector of int8, and v₂ is the error that remains. Most steps read only v₀. The rows
// of measured data are often nearly parallel; taking out u leaves all bits for their differences.
//
// Each row has an Error with ‖v₀‖ ≤ 1 + Error, ‖v₁‖ ≤ Error and ‖v₂‖ ≤ Error/fineGain. A Copy is immutable.
type Copy struct {
	width               int // bytes per row and plane, padded with zeros
	planes              [screen.Planes][]int8
	tiles               []screen.Tile
	common              [2][]float64 // u, and for complex rows i·u
	meanError, maxError float64

	// Bounds on the 2-norms of the matrices with the rows v₀, v₁ and v₂, each row times its
	// rmsWeight. Only RMS needs them.
	norms [parts]float64
}

// The parts of a row.
const (
	coarse = iota
	fine
	lost
	parts
)

const (
	// maxWidth keeps the integer dot products within an int32.
	maxWidth  = 1 << 17
	lineBytes = 64
	// fineLevels is the coarse unit over the fine one. The largest error, half a unit, becomes rowLimit.
	fineLevels = 2 * rowLimit
	// fineGain is a little below fineLevels, so that ‖v₂‖ seldom decides a row's Error.
	fineGain = 220
	// float32Error covers the rounding of a row, its α and its units to float32.
	float32Error = 0x1p-22
	// commonRows are sampled for u, which determines it to a few percent.
	commonRows = 256
)

// copyWidth returns the bytes per row and plane. It pads to whole cache lines if that adds at
// most a third.
func copyWidth[T matrix.Scalar](n int) int {
	width := reals[T](n)
	if lines := (width + lineBytes - 1) &^ (lineBytes - 1); lines <= width+width/3 {
		return lines
	}
	return (width + screen.Block - 1) &^ (screen.Block - 1)
}

// CopyBytes returns the size of the copy of an m×n matrix.
func CopyBytes[T matrix.Scalar](m, n int) int64 {
	return screen.Planes * int64(m) * int64(copyWidth[T](n))
}

// NewCopy quantises a with wᵢ = 1/√(‖aᵢ‖² + τ), and finds each ‖aᵢ‖ in the same read. The copy is of
// no use unless those are finite. Only with rms does it serve Residuals.RMS.
func NewCopy[T matrix.Scalar](a *operator.Operator[T], tau float64, rms bool) (_ *Copy, norms []float64) {
	c := &Copy{width: copyWidth[T](a.N), tiles: make([]screen.Tile, tilesFor(a.M)), common: commonDirection(a)}
	for k := range c.planes {
		c.planes[k] = hugepage.Make[int8](a.M * c.width)
	}
	norms = make([]float64, a.M)
	workers, lanes, root := a.Team(), operator.Lanes(a.PassBytes()), math.Sqrt(tau)
	workers.Run(team.Func(func(lane, _ int) {
		rest := make([]float32, c.width)
		for i, end := operator.Span(lane, lanes, a.M, tileRows); i < end && !workers.Halted(); i++ {
			row := a.Stored.Slice(i, i+1)
			row.Norms(norms[i : i+1])
			if size := math.Hypot(norms[i], root); size > 0 {
				_, values := row.Row(0)
				along := deflate(c, rest, 1/size, values)
				c.set(i, along, rest, uintptr(unsafe.Pointer(&values[0]))+uintptr(a.RowBytes()))
			}
		}
	}), lanes)
	for k := range c.tiles {
		for _, e := range c.tiles[k].Error {
			c.meanError, c.maxError = c.meanError+float64(e)/float64(a.M), max(c.maxError, float64(e))
		}
	}
	if rms {
		c.boundNorms(workers, norms, root, number.IsComplex[T]())
	}
	return c, norms
}

// set stores row i, and prefetches the row of A at the address next.
func (c *Copy) set(i int, along [2]float64, rest []float32, next uintptr) {
	t, k, unit := &c.tiles[i/tileRows], i%tileRows, unitFor(rest, rowLimit)
	t.Unit[k], t.Along[0][k], t.Along[1][k] = unit, float32(along[0]), float32(along[1])
	var errors [screen.Planes]float64
	for p, unit := range [...]float32{coarse: unit, fine: unit / fineLevels} {
		sum, squares := screen.Round(c.planes[p][i*c.width:], rest, unit, 0, next+uintptr(4*p*len(rest)))
		t.Bias[p][k], errors[p] = queryZero*sum, normBound(squares)+float32Error
	}
	t.Error[k] = float32(max(errors[coarse]+errors[fine], fineGain*errors[fine]))
}

// commonDirection returns u and i·u: the normalised sum of evenly spaced rows, each normalised and aligned
// in sign or phase with the sum so far. The choice affects only how tight the bounds are.
func commonDirection[T matrix.Scalar](a *operator.Operator[T]) [2][]float64 {
	sum := make([]T, a.N) // of conjugates
	for i := 0; i < a.M; i += 1 + a.M/commonRows {
		phase := T(1)
		if p := a.Stored.Dot(i, sum); p != 0 {
			phase = number.Scale(1/number.Abs(p), p)
		}
		if _, row := a.Stored.Row(i); kernel.Norm(row) > 0 {
			a.Stored.AxpyConj(number.Scale(1/kernel.Norm(row), phase), i, sum)
		}
	}
	u := make([]float64, 0, reals[T](a.N))
	for _, e := range sum {
		re, im := number.Parts(e)
		if u = append(u, re); number.IsComplex[T]() {
			u = append(u, -im)
		}
	}
	if norm := kernel.Norm(u); norm > 0 && number.IsFinite(norm) {
		kernel.Axpby(1/norm, u, 0, u)
	} else {
		clear(u)
	}
	if !number.IsComplex[T]() {
		return [2][]float64{u, u} // nothing lies along the second
	}
	rotated := make([]float64, len(u))
	timesI(rotated, u, 0)
	return [2][]float64{u, rotated}
}
