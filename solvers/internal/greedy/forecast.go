package greedy

import (
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// maxQueries share one read of the copy. Beyond them the products, not the read,
// are the cost.
const maxQueries = 16

// forecast lets several steps share one read of the 8-bit copy. It rehearses them
// on the leading rows, and multiplies the copy by the queries of all the iterates
// at once. Products are handed out only for the very bytes that they were made
// from, so a wrong forecast costs time and nothing else.
type forecast[T matrix.Scalar] struct {
	screen    *screen[T]
	rehearsal *rehearsal[T]
	iterates  []iterate[T]
	made      int // of the iterates
	used      int
	depth     int // how many to make next time
	lanes     int
}

// iterate is an x that is expected, with its queries and their products.
type iterate[T matrix.Scalar] struct {
	x       []T
	queries [][]int8
	dots    [][]int32
}

// forecastPays reports whether reading c costs much more than using its products.
func forecastPays(c *Copy) bool { return c.width >= 3*boundBytes && len(c.bytes) >= 2<<20 }

func newForecast[T matrix.Scalar](s *screen[T]) *forecast[T] {
	f := &forecast[T]{screen: s, rehearsal: newRehearsal(s), iterates: make([]iterate[T], maxQueries/len(s.queries))}
	for k := range f.iterates {
		it := &f.iterates[k]
		it.x = make([]T, s.A.N)
		for range s.queries {
			it.queries, it.dots = append(it.queries, make([]int8, s.copy.width)), append(it.dots, make([]int32, s.A.M))
		}
	}
	return f
}

// expects reports whether x is the next iterate of the forecast.
func (f *forecast[T]) expects(x []T) bool {
	return f.used < f.made && slices.Equal(f.iterates[f.used].x, x)
}

// take returns the products of the next iterate if it has these queries, or nil.
func (f *forecast[T]) take(queries [][]int8) [][]int32 {
	if f.used == f.made || !slices.EqualFunc(f.iterates[f.used].queries, queries, slices.Equal) {
		return nil
	}
	f.used++
	return f.iterates[f.used-1].dots
}

// discard drops the iterates that are left, through no fault of theirs.
func (f *forecast[T]) discard() { f.made = f.used }

// renew starts a forecast at the present x: a longer one if the last came true,
// and otherwise a shorter one.
func (f *forecast[T]) renew(pick func(Residuals) int, omega, typical float64) {
	unit := 4 / len(f.screen.queries) // the kernel takes four queries at a time
	if f.used == f.made {
		f.depth = min(f.depth+unit, len(f.iterates))
	} else if f.used < f.depth/2 {
		f.depth = max(f.depth-unit, unit)
	}
	f.made, f.used = f.depth, 0
	r := f.rehearsal
	r.start(f.screen, typical)
	for k, it := range f.iterates[:f.made] {
		if k > 0 {
			r.step(pick(r), omega)
		}
		copy(it.x, r.X)
		for part, q := range r.queries {
			copy(it.queries[part], q)
		}
	}
	f.lanes = operator.Lanes(float64(len(f.screen.copy.bytes)))
	f.screen.A.Team().Run(f, f.lanes)
}

// Do multiplies the rows of a lane by every query.
func (f *forecast[T]) Do(lane, _ int) {
	c := f.screen.copy
	lo, hi := operator.Span(lane, f.lanes, len(c.rows), tileRows)
	queries, dots := make([][]int8, 0, maxQueries), make([][]int32, 0, maxQueries)
	for _, it := range f.iterates[:f.made] {
		for part, q := range it.queries {
			queries, dots = append(queries, q), append(dots, it.dots[part][lo:hi])
		}
	}
	kernel.DotsInt8(c.bytes[lo*c.width:], queries, nil, dots)
}
