package budget

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
)

// firstCapacity is the length of slice that is granted without evidence.
const firstCapacity = 1024

func sizeOf[E any]() int {
	var e E
	return int(unsafe.Sizeof(e))
}

// Make is make([]E, n) on the account.
func Make[E any](b *Budget, n int64) ([]E, error) {
	if err := b.Take(n, sizeOf[E]()); err != nil {
		return nil, err
	}
	return hugepage.Make[E](int(n)), nil
}

// Free takes s, which came from this package, off the account.
func Free[E any](b *Budget, s []E) { b.Release(int64(cap(s)), sizeOf[E]()) }

// Grow returns s with room for more elements, on the way to the total that a
// header promises. The capacity is the total divided by a power of four, so
// that the last step is exact and the garbage adds up to a third of it. It is
// never more than a few times the elements that have arrived, or one element
// for each byte of the input.
func Grow[E any](b *Budget, s []E, more int, total int64) ([]E, error) {
	need := int64(len(s)) + int64(more)
	if need <= int64(cap(s)) {
		return s, nil
	}
	capacity := max(total, need)
	for capacity > max(b.size, firstCapacity) && capacity/4 >= need {
		capacity /= 4
	}
	// The system must hold the old and the new at once.
	if b.limit == 0 {
		if err := b.fits(capacity, sizeOf[E](), addressable); err != nil {
			return nil, err
		}
	}
	Free(b, s)
	grown, err := Make[E](b, capacity)
	if err != nil {
		return nil, err
	}
	return grown[:copy(grown, s)], nil
}

// Pile collects elements whose number nothing announces. Unlike append it copies
// each just once. The zero value is empty.
type Pile[E any] struct {
	full [][]E
	top  []E
	size int // of full
}

// Len returns the number of elements.
func (p *Pile[E]) Len() int { return p.size + len(p.top) }

// Add appends one element.
func (p *Pile[E]) Add(b *Budget, e E) error {
	if len(p.top) == cap(p.top) {
		return p.AddAll(b, []E{e})
	}
	p.top = append(p.top, e)
	return nil
}

// AddAll appends elements.
func (p *Pile[E]) AddAll(b *Budget, elements []E) error {
	for len(elements) > cap(p.top)-len(p.top) {
		room := cap(p.top) - len(p.top)
		p.full = append(p.full, append(p.top, elements[:room]...))
		p.size += cap(p.top)
		elements = elements[room:]
		if err := b.Take(int64(p.size), sizeOf[E]()); err != nil {
			return err // now, and not only when Drain finds no room for its copy
		}
		b.Release(int64(p.size), sizeOf[E]())
		next, err := Make[E](b, int64(min(max(p.size, 64), 1<<17)))
		if err != nil {
			return err
		}
		p.top = next[:0]
	}
	p.top = append(p.top, elements...)
	return nil
}

// Drain empties the pile into one slice.
func (p *Pile[E]) Drain(b *Budget) ([]E, error) {
	all, err := Make[E](b, int64(p.Len()))
	if err != nil {
		return nil, err
	}
	all = all[:0]
	for _, chunk := range append(p.full, p.top) {
		all = append(all, chunk...)
		Free(b, chunk)
	}
	*p = Pile[E]{}
	return all, nil
}
