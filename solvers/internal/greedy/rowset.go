package greedy

import (
	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

const (
	// maxQueries vectors share one read of the copy. With more, arithmetic limits the speed.
	maxQueries = 16
	// chunkRows are multiplied in one call, so that their products stay in the L1 cache.
	chunkRows = 4 * tileRows
	// boundBytes is the cost of turning a product into a bound, in bytes of the copy read.
	boundBytes = 32
)

// rowSet is all the rows of a Copy, or a subset, with estimates of their weighted residuals.
type rowSet struct {
	copy      *Copy
	team      *team.Team
	size      int
	list      []int // the row at each position, or nil for all
	tiles     []screen.Tile
	estimates [][]screen.Values // the real parts, and any imaginary ones
	source    *rowSet           // if not nil, tiles and estimates have yet to be gathered from it

	// For the pass under way.
	targets []*bounds
	lanes   int
	dots    [][maxQueries][chunkRows]int32 // by worker
}

func newRowSet(c *Copy, t *team.Team, parts, size int, tiles []screen.Tile) *rowSet {
	r := &rowSet{copy: c, team: t, size: size, tiles: tiles, dots: make([][maxQueries][chunkRows]int32, t.Size())}
	for range parts {
		r.estimates = append(r.estimates, make([]screen.Values, len(tiles)))
	}
	return r
}

// newSubset returns an empty set with room for so many of r's rows.
func (r *rowSet) newSubset(capacity int) *rowSet {
	return newRowSet(r.copy, r.team, len(r.estimates), 0, make([]screen.Tile, tilesFor(capacity)))
}

// selectRows makes r the listed rows of all. Their data is gathered by the next pass, in parallel,
// unless the caller does that first.
func (r *rowSet) selectRows(all *rowSet, list []int) { r.source, r.list, r.size = all, list, len(list) }

// gather copies positions lo to hi − 1 from the source. lo must start a tile.
func (r *rowSet) gather(lo, hi int) {
	if hi%tileRows != 0 {
		r.tiles[hi/tileRows] = screen.Tile{}
		for _, part := range r.estimates {
			part[hi/tileRows] = screen.Values{}
		}
	}
	for at := uint(lo); at < uint(hi); at++ {
		i := uint(r.list[at])
		to, k, from, l := &r.tiles[at/tileRows], at%tileRows, &r.source.tiles[i/tileRows], i%tileRows
		to.Unit[k], to.Error[k] = from.Unit[l], from.Error[l]
		to.Bias[coarse][k], to.Bias[fine][k] = from.Bias[coarse][l], from.Bias[fine][l]
		for p, part := range r.estimates {
			to.Along[p][k], part[at/tileRows][k] = from.Along[p][l], r.source.estimates[p][i/tileRows][l]
		}
	}
}

// row returns the row at a position.
func (r *rowSet) row(at int) int {
	if r.list == nil {
		return at
	}
	return r.list[at]
}

// computeBounds applies each target's step to the estimates in turn, and stores the bounds after
// it in that target, all in one read of the rows.
func (r *rowSet) computeBounds(targets ...*bounds) {
	r.targets = append(r.targets[:0], targets...)
	r.lanes = operator.Lanes(float64(r.size) * float64(r.copy.width+boundBytes))
	for _, b := range targets {
		clear(b.squares[:])
	}
	r.team.Run(r, r.lanes)
	r.source = nil
}

// Do implements team.Job: it is computeBounds for the rows of one lane.
func (r *rowSet) Do(lane, worker int) {
	queries, dots := make([][]int8, 0, maxQueries), make([][]int32, 0, maxQueries)
	products, each := r.dots[worker][:], len(r.estimates)
	for lo, end := operator.Span(lane, r.lanes, r.size, tileRows); lo < end; lo += chunkRows {
		hi := min(lo+chunkRows, end)
		if r.source != nil {
			r.gather(lo, hi)
		}
		for plane, bytes := range r.copy.planes {
			queries, dots = queries[:0], dots[:0]
			for k, b := range r.targets {
				for part, q := range b.queries {
					if b.moves[0].Plane == plane {
						queries, dots = append(queries, q), append(dots, products[k*each+part][:hi-lo])
					}
				}
			}
			if r.list == nil {
				kernel.DotsInt8(bytes[lo*r.copy.width:], queries, nil, dots)
			} else {
				kernel.DotsInt8(bytes, queries, r.list[lo:hi], dots)
			}
		}
		for k, b := range r.targets {
			b.squares[lane] += r.advance(b, lo, hi, products[k*each:])
		}
	}
}

// advance applies b's step to a chunk of rows, and returns their part of b.squares.
func (r *rowSet) advance(b *bounds, lo, hi int, products [][chunkRows]int32) (sum float64) {
	for at := lo; at < hi; at += tileRows {
		k := at / tileRows
		for p, part := range r.estimates {
			top, squares := r.tiles[k].Advance(&b.moves[p], (*[tileRows]int32)(products[p][at-lo:]), &part[k], &b.upper[k])
			b.tops[k], sum = top, sum+float64(squares)
		}
		if len(r.estimates) == 2 {
			b.tops[k] = r.tiles[k].BoundComplex(&b.moves[0], &r.estimates[0][k], &r.estimates[1][k], &b.upper[k])
		}
	}
	return sum
}

// squares returns Σ (Share·estimate)².
func (r *rowSet) squares() (sum float64) {
	var unused screen.Values
	for _, part := range r.estimates {
		for k := range tilesFor(r.size) {
			_, squares := r.tiles[k].Advance(&screen.Move{}, &r.tiles[k].Bias[coarse], &part[k], &unused)
			sum += float64(squares)
		}
	}
	return sum
}
