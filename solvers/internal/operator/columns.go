package operator

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// panelRows of a dense matrix are transposed at a time.
const panelRows = 128

// columnProducts sums the lower triangle of BᴴB, in a copy for each lane.
type columnProducts[T matrix.Scalar] struct {
	n     int
	s     []float64
	ones  []float64
	lanes []productLane[T]
}

type productLane[T matrix.Scalar] struct {
	sums   []T
	panel  []T // n columns of panelRows
	filled int
	column [panelRows]T
}

// ColumnProducts returns the lower triangle of the N×N matrix BᴴB, row by row, for
// the matrix B with rows s[i]·aᵢ. Beyond one such matrix, it takes no more than
// so many bytes, nor than a quarter of the entries.
func (o *Operator[T]) ColumnProducts(s []float64, bytes int) []T {
	room := min(float64(bytes/number.Size[T]()), o.Entries/4)
	lanes := max(min(o.lanes(), int(room)/(o.N*(o.N+panelStride)), 8)&^1, 1)
	p := &columnProducts[T]{o.N, s, vec.Fill(make([]float64, o.N), 1), make([]productLane[T], lanes)}
	for i := range p.lanes {
		p.lanes[i].sums = make([]T, o.N*o.N)
	}
	o.run(p, lanes, true)
	for i := range p.lanes {
		if p.flush(&p.lanes[i]); i > 0 {
			kernel.Axpy(1, p.lanes[i].sums, p.lanes[0].sums)
		}
	}
	return p.lanes[0].sums
}

// ColumnProductsCost returns what ColumnProducts costs, and then what so many more
// multiplications in serial dot products do, in calls of Normal.
func (o *Operator[T]) ColumnProductsCost(more float64) float64 {
	if !o.IsSparse() {
		perStep := 3 * o.Entries
		if o.Stored == nil { // computing the rows is most of a step
			perStep *= 3
		}
		return 4 + (o.Entries*float64(o.N)/2+4*more)/perStep
	}
	var pairs float64
	o.EachRow(func(_ int, cols []int32, _ []T) { pairs += float64(len(cols)) * float64(len(cols)) / 2 })
	return 1 + (pairs+more/2)/(2*o.Entries+4*float64(o.M))
}

func (p *columnProducts[T]) visit(lane, lo, hi int, rows kernel.Rows[T]) {
	l := &p.lanes[lane]
	for i, s := range p.s[lo:hi] {
		cols, values := rows.Row(i)
		if !rows.IsSparse() {
			p.add(l, s, values)
		}
		for k, j := range cols {
			vec.AddAt(number.Scale(s, number.Scale(s, number.Conj(values[k]))), cols[:k+1], values, l.sums[int(j)*p.n:])
		}
	}
}

// add puts a dense row into the panel.
func (p *columnProducts[T]) add(l *productLane[T], s float64, row []T) {
	if l.panel == nil {
		l.panel = make([]T, p.n*panelStride)
	}
	for j, v := range row {
		l.panel[j*panelStride+l.filled] = number.Scale(s, v)
	}
	if l.filled++; l.filled == panelRows {
		p.flush(l)
	}
}

// panelStride is not a power of two, which would put a row's values in few cache sets.
const panelStride = panelRows + 8

// flush empties the panel. A scan subtracts products from a vector, so it adds
// those with a negated column.
func (p *columnProducts[T]) flush(l *productLane[T]) {
	if l.filled == 0 {
		return
	}
	column := l.column[:l.filled]
	for j := range p.n {
		clear(column)
		kernel.AxpyConj(-1, l.panel[j*panelStride:][:l.filled], column)
		earlier, _ := kernel.DenseRows(j+1, l.filled, panelStride, l.panel) // the sizes are right by construction
		sums := l.sums[j*p.n:][:j+1]
		earlier.MaxResidual(column, sums, p.ones[:j+1], sums)
	}
	l.filled = 0
}
