// Package screen rounds vectors to 8 bits, and turns their integer products into bounds on
// residuals, for a tile of rows at a time. Package greedy says why they hold.
package screen

import (
	"math"
	"unsafe"
)

// TileRows is the number of rows in a tile.
const TileRows = 64

// Values has a number for each row of a tile.
type Values = [TileRows]float32

// Planes is the number of 8-bit vectors that a row is rounded to. Each holds what the earlier ones miss.
const Planes = 2

// Tile describes rounded rows. The places of absent rows are zero.
type Tile struct {
	Unit  Values                  // of the bytes in the row's first plane
	Bias  [Planes][TileRows]int32 // each plane's product with the query that stands for zero
	Along [2]Values               // its parts along two directions, which the bytes leave out
	Error Values                  // bounds the norm of the second plane, and a fixed multiple of that of what both miss
	Share Values                  // the weight of its residual in a sum of squares
}

// Move is a change in x, with the error bound of the estimates that it leads to.
type Move struct {
	Plane  int        // whose products are given
	Unit   float64    // of those products, relative to a row's Unit
	Along  [2]float64 // the parts that they leave out
	Spread float64    // the error bound for each unit of a row's Error
	Margin float64    // the error bound that all rows share
}

// Advance moves r, the estimates of a tile's residuals or of their real or imaginary parts, given the
// products of the rows with the move's query. It bounds their magnitudes:
//
//	r    −= m.Unit·Unit·(dots − Bias) + m.Along·Along
//	upper = |r| + m.Spread·Error + m.Margin
//
// It returns the largest of upper, or a NaN if it has one, and Σ (Share·r)².
func (t *Tile) Advance(m *Move, dots *[TileRows]int32, r, upper *Values) (top, squares float32) {
	return advance(&t.Unit[0], &t.Bias[m.Plane][0], &t.Along[0][0], &t.Along[1][0], &t.Error[0], &t.Share[0], &dots[0],
		&r[0], &upper[0], -m.Unit, -m.Along[0], -m.Along[1], m.Spread, m.Margin)
}

// BoundComplex is the second line of Advance for estimates with two parts, each
// of which Advance has moved.
func (t *Tile) BoundComplex(m *Move, re, im, upper *Values) (top float32) {
	for k := range upper {
		x, y := float64(re[k]), float64(im[k])
		upper[k] = float32(math.Sqrt(x*x+y*y) + m.Spread*float64(t.Error[k]) + m.Margin)
		top = larger(top, upper[k])
	}
	return top
}

// larger compares the bits of numbers that are not negative, which puts a NaN above all.
func larger(a, b float32) float32 {
	return math.Float32frombits(max(math.Float32bits(a), math.Float32bits(b)))
}

func at[E any](first *E, k int) *E { return &unsafe.Slice(first, TileRows)[k] }

func advanceGo(units *float32, bias *int32, along0, along1, errors, shares *float32, dots *int32, estimates, upper *float32,
	unit, by0, by1, spread, margin float64,
) (top, squares float32) {
	for k := range TileRows {
		r := at(estimates, k)
		*r += float32(unit)**at(units, k)*float32(*at(dots, k)-*at(bias, k)) + float32(by0)**at(along0, k) + float32(by1)**at(along1, k)
		*at(upper, k) = float32(math.Abs(float64(*r))) + float32(spread)**at(errors, k) + float32(margin)
		share := *r * *at(shares, k)
		top, squares = larger(top, *at(upper, k)), squares+share*share
	}
	return top, squares
}
