package kernel

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

// eachType runs the four instances of a generic test on each back end.
func eachType[R interface{ Run(string, func(R)) bool }](t R, f32, f64, c64, c128 func(R)) {
	backend.Each(t, func(t R) {
		t.Run("float32", f32)
		t.Run("float64", f64)
		t.Run("complex64", c64)
		t.Run("complex128", c128)
	})
}

// trial is one run of one kernel on rows of n elements. It places every slice
// near a guard page, and keeps the bits of every result.
type trial[T Scalar] struct {
	*testing.T
	n     int
	rng   *rand.Rand
	atEnd bool // slices lie at the end of their arena, not the start
	gap   int  // alignment units between a slice and its guard page

	arenas  [][]byte
	margins [][]byte // the bytes next to each slice, which must keep the canary
	bits    []complex128
}

// canary makes a NaN of any type, so that a stray read spoils the result too.
const canary = 0xff

// place copies v into the next arena.
func place[E any, T Scalar](t *trial[T], v []E) []E {
	var e E
	size, gap := len(v)*int(unsafe.Sizeof(e)), t.gap*int(unsafe.Alignof(e))
	k := len(t.margins) / 2
	if k == len(t.arenas) {
		t.arenas = append(t.arenas, nil)
	}
	if len(t.arenas[k]) < size+512 {
		t.arenas[k] = guarded(t, 2*size+512)
	}
	arena, start := t.arenas[k], gap
	if t.atEnd {
		start = len(arena) - size - gap
	}
	for _, m := range [][]byte{arena[max(start-64, 0):start], arena[start+size : min(start+size+64, len(arena))]} {
		for i := range m {
			m[i] = canary
		}
		t.margins = append(t.margins, m)
	}
	out := unsafe.Slice((*E)(unsafe.Add(unsafe.Pointer(&arena[0]), start)), len(v))
	copy(out, v)
	return out
}

// pool holds uniform numbers within ±1. Drawing each anew took longer than the plain loops.
func pool[F float32 | float64]() []F {
	const size = 100003 // a prime, so that no stride of a kernel is a period
	rng, v := rand.New(rand.NewPCG(1, 1)), make([]F, size)
	for i := range v {
		v[i] = F(2*rng.Float64() - 1)
	}
	return v
}

var singles, doubles = pool[float32](), pool[float64]()

func fillFrom[F float32 | float64](v, pool []F, rng *rand.Rand) {
	for len(v) > 0 {
		v = v[copy(v, pool[rng.IntN(len(pool)):]):]
	}
}

func random[T Scalar](rng *rand.Rand, n int) []T {
	v := make([]T, n)
	if number.IsSingle[T]() {
		fillFrom(number.View[float32](v), singles, rng)
	} else {
		fillFrom(number.View[float64](v), doubles, rng)
	}
	return v
}

func wide[T Scalar](v T) complex128 { return complex(number.Parts(v)) }

func (t *trial[T]) scalar() T        { return random[T](t.rng, 1)[0] }
func (t *trial[T]) vector(n int) []T { return place(t, random[T](t.rng, n)) }

func (t *trial[T]) weights(n int) []float64 {
	w := random[float64](t.rng, n)
	for i := range w {
		w[i] += 1.5
	}
	return place(t, w)
}

// sum is a sum as the plain loop computes it, with what its error bound needs.
type sum struct {
	value complex128
	size  float64 // Σ|term|
	terms int
}

func size(v complex128) float64 { return math.Abs(real(v)) + math.Abs(imag(v)) }

func (s sum) plus(term complex128) sum { return sum{s.value + term, s.size + size(term), s.terms + 1} }
func (s sum) add(o sum) sum            { return sum{s.value + o.value, s.size + o.size, s.terms + o.terms} }
func (s sum) times(f complex128) sum   { return sum{s.value * f, s.size * size(f), s.terms + 1} }

func plainDot[T Scalar](a, x []T) (s sum) {
	for j := range a {
		s = s.plus(wide(a[j]) * wide(x[j]))
	}
	return s
}

// bound is the documented (n+4)·ε·Σ|term|. As ε is two units of rounding, it
// covers the error of the kernel and that of the plain loop.
func (t *trial[T]) bound(s sum) float64 { return float64(s.terms+4) * number.Epsilon[T]() * s.size }

func (t *trial[T]) check(what string, got complex128, want sum) {
	t.bits = append(t.bits, got)
	if miss, bound := got-want.value, t.bound(want); !(size(miss) <= bound || cmplx.Abs(miss) <= bound) {
		t.Helper()
		t.Fatalf("%v: %s = %v, want %v ± %.2g", t, what, got, want.value, t.bound(want))
	}
}

// checkMax checks that value is scores[index], and that no score is clearly larger.
func (t *trial[T]) checkMax(index int, value float64, scores []sum) {
	t.Helper()
	if len(scores) == 0 {
		if index != -1 || value != 0 {
			t.Fatalf("%v: the maximum of nothing is %v at %d", t, value, index)
		}
		return
	}
	magnitude := scores[index]
	magnitude.value = complex(cmplx.Abs(magnitude.value), 0)
	t.check("the maximum", complex(value, 0), magnitude)
	for i, s := range scores {
		if cmplx.Abs(s.value) > value+t.bound(s) {
			t.Fatalf("%v: picked %d with %v, but %d has %v", t, index, value, i, cmplx.Abs(s.value))
		}
	}
}

func (t *trial[T]) String() string { return fmt.Sprintf("n=%d atEnd=%v gap=%d", t.n, t.atEnd, t.gap) }

// run runs the kernel at one placement, and returns the bits of its results, which last until the next run.
func (t *trial[T]) run(kernel func(*trial[T])) []complex128 {
	defer func() {
		if r := recover(); r != nil {
			t.Fatalf("%v: %v", t, r)
		}
	}()
	t.rng = rand.New(rand.NewPCG(uint64(t.n), 1))
	t.margins, t.bits = t.margins[:0], t.bits[:0]
	kernel(t)
	for _, m := range t.margins {
		if bytes.Count(m, []byte{canary}) != len(m) {
			t.Fatalf("%v: wrote outside a slice", t)
		}
	}
	return t.bits
}

// harness holds each kernel against its plain loop at lengths 0 to 300, and at
// two that span several chunks. Each length runs against both guard pages and at
// the other alignments, and must give the same bits every time.
func harness[T Scalar](t *testing.T) { hold(t, kernelCases[T]()) }

func hold[T Scalar](t *testing.T, cases []kernelCase[T]) {
	lengths := make([]int, 301)
	for n := range lengths {
		lengths[n] = n
	}
	lengths = append(lengths, chunk[T]()/8+3, chunk[T]()+5)
	for _, k := range cases {
		t.Run(k.name, func(t *testing.T) {
			defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
			tr := &trial[T]{T: t}
			for _, tr.n = range lengths {
				if testing.Short() && tr.n > 40 && tr.n < 300 && tr.n%17 != 0 {
					continue
				}
				tr.atEnd, tr.gap = false, 0
				want := slices.Clone(tr.run(k.run))
				if testing.Short() && tr.n > 300 {
					continue
				}
				for _, tr.gap = range gaps(tr.n, k.rows || testing.Short()) {
					tr.atEnd = tr.gap%2 == 0
					if !slices.Equal(tr.run(k.run), want) {
						t.Fatalf("%v: the bits depend on the address", tr)
					}
				}
			}
		})
	}
}

// gaps returns the 16 offsets in a cache line or, to save time, 0 and one other
// that changes with n.
func gaps(n int, few bool) []int {
	if few || n > 300 {
		return []int{0, 1 + n%15}
	}
	return []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
}

func TestKernelsMatchPlainLoops(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	t.Logf("back ends: %v", Backends())
	eachType(t, harness[float32], harness[float64], harness[complex64], harness[complex128])
}
