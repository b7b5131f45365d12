package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// quantisedStep takes the residual estimates towards a new x; see displacement. Its numbers are in units of scale.
type quantisedStep struct {
	queries  [][]int8 // the step in 8 bits: one vector for real data, two for complex
	moves    [2]screen.Move
	scale    float64
	rmsError float64 // bounds the error of ‖r‖/‖A‖_F
}

// bounds holds upper bounds on the cᵢ of a rowSet at one x.
type bounds struct {
	quantisedStep
	rowSet  *rowSet
	upper   []screen.Values            // by position in the set
	tops    []float32                  // the maximum of each tile of upper, so that searches can skip tiles
	squares [operator.MaxLanes]float64 // each lane's part of Σ (rmsWeight·estimate)²
}

// newBounds returns bounds with room for the rows of r.
func newBounds(r *rowSet) *bounds {
	b := &bounds{rowSet: r, upper: make([]screen.Values, len(r.tiles)), tops: make([]float32, len(r.tiles))}
	for range r.estimates {
		b.queries = append(b.queries, make([]int8, r.copy.width))
	}
	return b
}

// at returns the bound of the row at a position in the set.
func (b *bounds) at(position int) float64 {
	return b.scale * float64(b.upper[uint(position)/tileRows][uint(position)%tileRows])
}

// tile returns the bounds in tile k, without its padding.
func (b *bounds) tile(k int) []float32 { return b.upper[k][:min(tileRows, b.rowSet.size-k*tileRows)] }

// argMax returns the row with the largest bound.
func (b *bounds) argMax() int {
	k := firstLargest(b.tops[:tilesFor(b.rowSet.size)])
	return b.rowSet.row(k*tileRows + firstLargest(b.tile(k)))
}

func firstLargest(v []float32) (index int) {
	var largest float32
	for i, e := range v {
		if e > largest {
			index, largest = i, e
		}
	}
	return index
}

// atLeast appends the rows whose bound is c or more, in order of position.
func (b *bounds) atLeast(c float64, rows []int) []int {
	low := float32(c / b.scale) // rounding is monotone, so this loses no row
	for k, top := range b.tops[:tilesFor(b.rowSet.size)] {
		if top < low {
			continue
		}
		for l, u := range b.tile(k) {
			if !(u < low) {
				rows = append(rows, b.rowSet.row(k*tileRows+l))
			}
		}
	}
	return rows
}

// survivors returns the rows that b cannot rule out as the maximum: those whose bound reaches the
// exact cᵢ of the row with the largest bound. It overwrites rows.
func survivors[T matrix.Scalar](s *System[T], b *bounds, rows []int) []int {
	rows = append(rows[:0], b.argMax())
	if found := b.atLeast(s.exactAt(rows[0]), rows[:0]); len(found) > 0 {
		return found
	}
	return rows
}

// sum returns the estimate of ‖r‖²/‖A‖_F², in units of scale² and without the rows that are zero.
func (b *bounds) sum() (squares float64) {
	for _, s := range b.squares {
		squares += s
	}
	return squares
}

// sumRounding bounds the relative error of a tile's sum of squares.
const sumRounding = tileRows * 0x1p-24

// rms encloses ‖r‖/‖A‖_F, given the part of the rows that are zero. The bounds must cover all rows.
func (b *bounds) rms(zeroRows float64) (lo, hi float64) {
	root := math.Sqrt(b.sum())
	radius := b.rmsError + sumRounding*root
	if !(root+radius <= math.MaxFloat64) {
		return 0, math.Inf(1)
	}
	return math.Hypot(b.scale*max(root-radius, 0), zeroRows), math.Hypot(b.scale*(root+radius), zeroRows)
}
