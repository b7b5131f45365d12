package greedy

import (
	"cmp"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// tileRows is how many bounds share a maximum, by which a search skips them.
const tileRows = 64

// screen bounds every cᵢ from an 8-bit copy of the matrix.
//
// R holds the residual at an anchor x₀. With d = x − x₀ and v = wᵢaᵢ, the weighted
// residual is wᵢRᵢ − v·d. Rounding gives v = ṽ + e and d = d̃ + f, and the integer
// scan gives ṽ·d̃ exactly. By Cauchy–Schwarz, and as ‖ṽ‖ ≤ 1 + ‖e‖,
//
//	|v·d − ṽ·d̃| = |e·d + ṽ·f| ≤ ‖e‖(‖d‖ + ‖f‖) + ‖f‖.
type screen[T matrix.Scalar] struct {
	System[T]
	copy *Copy

	anchor, d []T
	gradient  []T       // Aᴴr at the anchor, for Typical
	ones      []float64 // row scales for computing it
	scales    []float32 // each row's unit times ‖aᵢ‖/‖A‖_F
	squares   float64   // (‖r‖/‖A‖_F)² at the anchor

	queries [][]int8 // for the real and the imaginary part of ṽ·d̃
	unit    float64  // of d̃
	spread  float64  // ‖d‖ + ‖f‖
	miss    float64  // ‖f‖
	slack   float64  // the rounding error of a computed cᵢ

	list  []int     // the rows being bounded, or nil for all
	upper []float64 // by position
	tops  []float64 // the largest of each tile of upper
	lanes int
	moves [operator.MaxLanes]float64 // Σ |ṽ·d̃|²·(‖aᵢ‖/‖A‖_F)², by lane
	dots  [][]int32                  // by worker
	known [][]int32                  // if not nil, the products of each query with every row
}

const (
	// batchRows are scanned in one call, and are still in cache for a second query.
	batchRows = 4 * tileRows
	// boundBytes of the copy cost as much as turning a product into a bound.
	boundBytes = 64
)

// newScreen returns a screen that can bound so many rows at a time.
func newScreen[T matrix.Scalar](s System[T], c *Copy, rows int) *screen[T] {
	m, n := s.A.M, s.A.N
	sc := &screen[T]{
		System: s, copy: c, anchor: make([]T, n), d: make([]T, n),
		upper: make([]float64, rows), tops: make([]float64, (rows-1)/tileRows+1),
	}
	for range reals[T](1) {
		sc.queries = append(sc.queries, make([]int8, c.width))
	}
	for range s.A.Team().Size() {
		sc.dots = append(sc.dots, make([]int32, 2*batchRows))
	}
	if s.Frobenius > 0 {
		sc.gradient, sc.ones = make([]T, n), vec.Fill(make([]float64, m), 1)
		sc.scales = make([]float32, m)
		for i, w := range s.W {
			if w > 0 {
				sc.scales[i] = float32(float64(c.rows[i].unit) / (w * s.Frobenius))
			}
		}
	}
	return sc
}

// moveAnchor computes the residual at x, in one read of the matrix.
func (s *screen[T]) moveAnchor() (row int, c float64) {
	copy(s.anchor, s.X)
	if s.gradient == nil {
		return s.A.Scan(s.X, s.B, s.W, s.R)
	}
	copy(s.R, s.B)
	s.A.Normal(s.X, 1, s.ones, s.R, s.gradient)
	norm := kernel.Norm(s.R) / s.Frobenius
	s.squares = norm * norm
	return kernel.ArgMax(s.R, s.W)
}

// shiftB moves the anchor's residual along with b[i].
func (s *screen[T]) shiftB(i int, change T) {
	before := number.Abs(s.R[i])
	s.R[i] += change
	if s.gradient != nil {
		before, after := before/s.Frobenius, number.Abs(s.R[i])/s.Frobenius
		s.squares += after*after - before*before
		s.A.Stored.AxpyConj(change, i, s.gradient)
	}
}

// round makes the queries for the present x.
func (s *screen[T]) round() {
	copy(s.d, s.X)
	kernel.Axpy(-1, s.anchor, s.d)
	s.unit, s.miss = quantize(s.d, s.queries[0])
	if number.IsComplex[T]() {
		re, im := s.queries[0], s.queries[1]
		for j := 0; j < len(re); j += 2 {
			im[j], im[j+1], re[j+1] = re[j+1], re[j], -re[j+1]
		}
	}
	s.spread = (kernel.Norm(s.d) + s.miss) * (1 + 0x1p-10)
	s.slack = number.Epsilon[T]() * (kernel.Norm(s.X) + s.spread)
}

// bound fills upper for the listed rows, or for all, after round. It reads the
// copy unless it is given the products.
func (s *screen[T]) bound(list []int, known [][]int32) {
	s.list, s.known, s.upper = list, known, s.upper[:cmp.Or(len(list), s.A.M)]
	rowBytes := s.copy.width + boundBytes
	if known != nil {
		rowBytes = boundBytes
	}
	s.lanes = operator.Lanes(float64(len(s.upper)) * float64(rowBytes))
	s.A.Team().Run(s, s.lanes)
}

// Do bounds the rows of a lane.
func (s *screen[T]) Do(lane, worker int) {
	var moves float64
	for lo, end := operator.Span(lane, s.lanes, len(s.upper), tileRows); lo < end; lo += batchRows {
		n := min(batchRows, end-lo)
		dots := make([][]int32, len(s.queries), 2)
		for part := range dots {
			if dots[part] = s.dots[worker][part*batchRows:][:n]; s.known != nil {
				dots[part] = s.known[part][lo:][:n]
			}
		}
		if s.list != nil {
			kernel.DotsInt8(s.copy.bytes, s.queries, s.list[lo:lo+n], dots)
		} else if s.known == nil {
			kernel.DotsInt8(s.copy.bytes[lo*s.copy.width:], s.queries, nil, dots)
		}
		re, im := dots[0], dots[len(s.queries)-1]
		for k := 0; k < n; k += tileRows {
			s.boundTile(lo+k, re[k:min(k+tileRows, n)], im[k:])
		}
		if s.scales != nil && s.list == nil {
			for _, part := range dots {
				moves += s.movesOf(lo, part)
			}
		}
	}
	s.moves[lane] = moves
}

// boundTile turns the integer products at positions lo and on into bounds.
func (s *screen[T]) boundTile(lo int, re, im []int32) {
	n := len(re)
	var rows []rounding
	var r []T
	var w []float64
	if s.list == nil {
		rows, r, w = s.copy.rows[lo:], s.R[lo:], s.W[lo:]
	} else {
		rows, r, w = make([]rounding, tileRows), make([]T, tileRows), make([]float64, tileRows)
		for k, i := range s.list[lo:][:n] {
			rows[k], r[k], w[k] = s.copy.rows[i], s.R[i], s.W[i]
		}
	}
	rows, r, w, im, upper := rows[:n], r[:n], w[:n], im[:n], s.upper[lo:][:n]
	unit, spread, margin, grow := s.unit, s.spread, s.miss+s.slack, 1+4*number.Epsilon[T]()
	var top uint64
	for k, dot := range re {
		scale := float64(rows[k].unit) * unit
		x, y := number.Parts(r[k])
		c := x*w[k] - scale*float64(dot)
		if number.IsComplex[T]() {
			y = y*w[k] - scale*float64(im[k])
			c = math.Sqrt(c*c + y*y)
		}
		u := math.Abs(c)*grow + float64(rows[k].error)*spread + margin
		upper[k], top = u, max(top, math.Float64bits(u))
	}
	s.tops[lo/tileRows] = math.Float64frombits(top)
}

// movesOf returns Σ (ṽ·d̃)²·(‖aᵢ‖/‖A‖_F)² for one part of the products of rows lo and on.
func (s *screen[T]) movesOf(lo int, dots []int32) float64 {
	var even, odd float64
	for k, scale := range s.scales[lo:][:len(dots)] {
		move := float64(scale) * float64(dots[k])
		even, odd = odd, even+move*move
	}
	return (even + odd) * s.unit * s.unit
}

// favourite returns the position of the largest bound.
func (s *screen[T]) favourite() int {
	tile, _ := vec.Largest(s.tops[:(len(s.upper)-1)/tileRows+1], nil)
	k, _ := vec.Largest(s.upper[tile*tileRows:min((tile+1)*tileRows, len(s.upper))], nil)
	return tile*tileRows + k
}

// row returns the row at a position.
func (s *screen[T]) row(k int) int {
	if s.list == nil {
		return k
	}
	return s.list[k]
}

// contenders appends the rows that may reach c, in order of position.
func (s *screen[T]) contenders(c float64, rows []int) []int {
	for lo := 0; lo < len(s.upper); lo += tileRows {
		if s.tops[lo/tileRows] < c {
			continue
		}
		for k, u := range s.upper[lo:min(lo+tileRows, len(s.upper))] {
			if !(u < c) {
				rows = append(rows, s.row(lo+k))
			}
		}
	}
	return rows
}

// rivals returns, in the memory of rows, those of the bounded rows that may have
// the largest residual.
func (s *screen[T]) rivals(rows []int) []int {
	rows = append(rows[:0], s.row(s.favourite()))
	_, c := s.LargestOf(rows)
	if found := s.contenders(c, rows[:0]); len(found) > 0 {
		return found
	}
	return rows
}

// exactly returns cᵢ with the bits that a scan gives it.
func (s *screen[T]) exactly(i int) float64 {
	row := s.A.Stored.Slice(i, i+1)
	var r [1]T
	row.MaxResidual(s.X, s.B[i:i+1], s.W[i:i+1], r[:])
	return number.Abs(r[0]) * s.W[i]
}

// typical bounds ‖r‖/‖A‖_F after a bound of all rows. Of the three terms in
//
//	‖r‖² = ‖r₀‖² − 2·Re (Aᴴr₀)ᴴd + ‖Ad‖²
//
// only the last and smallest comes from the copy.
func (s *screen[T]) typical() (lo, hi float64) {
	limit := 0x1p400
	if number.IsSingle[T]() {
		limit = 0x1p30
	}
	if s.Frobenius > limit || s.Frobenius < 1/limit { // the gradient is out of range
		return 0, math.Inf(1)
	}
	var moves float64
	for _, m := range s.moves[:s.lanes] {
		moves += m
	}
	move, doubt := math.Sqrt(moves), (s.copy.errorNorm+narrowing)*s.spread+s.copy.norm*s.miss
	known := s.squares - 2*vec.RealInner(s.gradient, s.d)/s.Frobenius/s.Frobenius
	least, most := max(move-doubt, 0), move+doubt
	rounding := 16 * number.Epsilon[T]() * s.squares
	return math.Sqrt(max(known+least*least-rounding, 0)) - s.slack, math.Sqrt(max(known+most*most+rounding, 0)) + s.slack
}
