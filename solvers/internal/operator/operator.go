// Package operator runs the kernels over a whole matrix, stored or computed, on
// a team of goroutines. It splits the rows into lanes by the matrix's shape alone
// and combines the lanes in order, so its results are the same bits on any team.
package operator

import (
	"math"
	"sync/atomic"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	// laneBytes is the least work that pays for handing it to another goroutine.
	laneBytes = 128 << 10
	// MaxLanes is the most goroutines that one pass can use.
	MaxLanes = 64
	// tileBytes of rows stay in cache while a second kernel goes over them.
	tileBytes = 32 << 10
)

// Operator is a matrix with the buffers of one solve at a time.
type Operator[T matrix.Scalar] struct {
	M, N int
	// Stored is the whole matrix, or nil if its rows are computed.
	Stored *kernel.Rows[T]
	// Entries counts the stored values, or M·N.
	Entries float64

	a       matrix.Matrix[T]
	team    *team.Team
	buffers []matrix.Buffer[T] // one for each worker
	err     atomic.Pointer[error]

	pass   pass[T]
	scan   scan[T]
	list   listScan[T]
	normal normal[T]
}

// New returns the operator of a, which needs a call of Use before it works.
func New[T matrix.Scalar](a matrix.Matrix[T]) *Operator[T] {
	o := &Operator[T]{a: a}
	o.M, o.N = a.Dims()
	o.Entries = float64(o.M) * float64(o.N)
	if _, computed := a.(*matrix.Func[T]); !computed {
		rows, _ := a.Block(0, o.M, nil) // a stored matrix gives no error
		o.Stored, o.Entries = &rows, float64(rows.Entries())
	}
	return o
}

// Use makes o work on t, and returns o.
func (o *Operator[T]) Use(t *team.Team) *Operator[T] {
	o.team = t
	if len(o.buffers) < t.Size() {
		o.buffers = make([]matrix.Buffer[T], t.Size())
	}
	return o
}

// Team returns the team in use.
func (o *Operator[T]) Team() *team.Team { return o.team }

// IsSparse reports whether the matrix is stored in compressed rows.
func (o *Operator[T]) IsSparse() bool { return o.Stored != nil && o.Stored.IsSparse() }

// Err returns the first failure to compute a row. Such rows count as zero, so no
// result is to be trusted until Err has been asked.
func (o *Operator[T]) Err() error {
	if p := o.err.Load(); p != nil {
		return *p
	}
	return nil
}

func (o *Operator[T]) block(lo, hi, worker int) kernel.Rows[T] {
	return o.blockIn(lo, hi, &o.buffers[worker])
}

func (o *Operator[T]) blockIn(lo, hi int, buf *matrix.Buffer[T]) kernel.Rows[T] {
	rows, err := o.a.Block(lo, hi, buf)
	if err != nil {
		failure := err
		o.err.CompareAndSwap(nil, &failure)
		rows, _ = kernel.SparseRows[T](o.N, make([]int, hi-lo+1), nil, nil)
	}
	return rows
}

// Row returns row i as a block, valid until the next use of o.
func (o *Operator[T]) Row(i int) kernel.Rows[T] { return o.block(i, i+1, 0) }

// Dot returns the product of row i and x.
func (o *Operator[T]) Dot(i int, x []T) T {
	if o.Stored != nil {
		return o.Stored.Dot(i, x)
	}
	row := o.Row(i)
	return row.Dot(0, x)
}

// Project is kernel.Rows.Project for at least one step. Of a computed matrix it
// takes just that one.
func (o *Operator[T]) Project(steps []kernel.Step[T], omega, reach float64, x []T) int {
	if o.Stored != nil {
		return o.Stored.Project(steps, omega, reach, x)
	}
	i := steps[0].Row
	row := o.Row(i)
	steps[0].Row = 0
	row.Project(steps[:1], omega, reach, x)
	steps[0].Row = i
	return 1
}

// Lanes returns how many lanes suit a pass over so many bytes: 1, or an even
// number.
func Lanes(bytes float64) int {
	return max(int(math.Min(bytes/laneBytes, MaxLanes))&^1, 1)
}

// Span returns the part of n rows that belongs to a lane, in whole groups of unit.
func Span(lane, lanes, n, unit int) (lo, hi int) {
	groups := int64((n-1)/unit + 1)
	edge := func(lane int) int { return int(min(groups*int64(lane)/int64(lanes)*int64(unit), int64(n))) }
	return edge(lane), edge(lane + 1)
}

// RowBytes returns the cost of reading an average row, in bytes of a dense one.
func (o *Operator[T]) RowBytes() float64 {
	if o.IsSparse() {
		return 32*o.Entries/float64(o.M) + 64
	}
	return float64(o.N) * float64(number.Size[T]())
}

func (o *Operator[T]) lanes() int { return Lanes(o.RowBytes() * float64(o.M)) }

// visitor does its work on rows lo to hi-1, which belong to a lane. The blocks of
// one lane come in order.
type visitor[T matrix.Scalar] interface {
	visit(lane, lo, hi int, rows kernel.Rows[T])
}

type pass[T matrix.Scalar] struct {
	o           *Operator[T]
	v           visitor[T]
	lanes, tile int
}

func (p *pass[T]) span(lane int) (lo, hi int) { return Span(lane, p.lanes, p.o.M, 8) }

func (p *pass[T]) Do(lane, worker int) {
	for lo, end := p.span(lane); lo < end; {
		hi := lo + min(p.tile, end-lo)
		p.v.visit(lane, lo, hi, p.o.block(lo, hi, worker))
		lo = hi
	}
}

// run shows v every row, in tiles if it reads them twice or they are computed.
func (o *Operator[T]) run(v visitor[T], lanes int, twice bool) {
	o.team.Run(o.plan(v, lanes, twice), lanes)
}

func (o *Operator[T]) plan(v visitor[T], lanes int, twice bool) *pass[T] {
	o.pass = pass[T]{o, v, lanes, o.M}
	if twice || o.Stored == nil {
		o.pass.tile = max(int(tileBytes/o.RowBytes())&^7, 8)
	}
	return &o.pass
}

type visitorFunc[T matrix.Scalar] func(lo, hi int, rows kernel.Rows[T])

func (f visitorFunc[T]) visit(_, lo, hi int, rows kernel.Rows[T]) { f(lo, hi, rows) }

// EachRow shows visit every row in order, on the calling goroutine, with the
// column of each value.
func (o *Operator[T]) EachRow(visit func(i int, cols []int32, values []T)) {
	var all []int32
	o.run(visitorFunc[T](func(lo, hi int, rows kernel.Rows[T]) {
		for !rows.IsSparse() && len(all) < o.N {
			all = append(all, int32(len(all)))
		}
		for i := lo; i < hi; i++ {
			cols, values := rows.Row(i - lo)
			if !rows.IsSparse() {
				cols = all
			}
			visit(i, cols, values)
		}
	}), 1, false)
}

// Norms sets norms[i] to the norm of row i.
func (o *Operator[T]) Norms(norms []float64) {
	o.run(visitorFunc[T](func(lo, hi int, rows kernel.Rows[T]) { rows.Norms(norms[lo:hi]) }), o.lanes(), false)
}
