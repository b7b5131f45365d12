package gemm

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

const (
	cacheLine = 64
	laneBytes = 16 // the unit in which lines are transposed

	// MaxWidth is a multiple of every [Width].
	MaxWidth = 16
)

func stripBytes() int {
	if backend.Active == backend.AVX512 {
		return 64
	}
	return 32
}

// Width returns the number of columns in a strip, a power of two.
func Width[T Scalar]() int { return stripBytes() / number.Size[T]() }

// Padded returns cols rounded up to whole strips.
func Padded[T Scalar](cols int) int { return (cols + Width[T]() - 1) &^ (Width[T]() - 1) }

// stripOf returns the strip that holds a column.
func stripOf[T Scalar](col int) int { return col >> bits.TrailingZeros(uint(Width[T]())) }

// Panel is a matrix cut into strips of [Width] columns. In a packed panel each strip is
// contiguous; in a row-major one each row.
type Panel[T Scalar] struct {
	Rows, Cols    int
	Data          []T
	stride, strip int // the distances between rows, and between strips
}

// RowMajor returns a view of rows that start stride apart.
func RowMajor[T Scalar](rows, cols, stride int, data []T) Panel[T] {
	return Panel[T]{rows, cols, data, stride, Width[T]()}
}

func (p *Panel[T]) index(i, j int) int {
	w := stripBytes() / int(unsafe.Sizeof(p.Data[0])) // Width, spelt out so that it is inlined
	return i*p.stride + j>>bits.TrailingZeros(uint(w))*p.strip + j&(w-1)
}

// At returns the address of an element.
func (p *Panel[T]) At(i, j int) *T { return &p.Data[p.index(i, j)] }

// Strip returns the elements of a packed panel's strip that starts at column j.
func (p *Panel[T]) Strip(j int) []T { return p.Data[p.index(0, j):][:p.Rows*p.stride] }

// Sub returns a view of a block. That of a packed panel must start where a strip does,
// or stay within one.
func (p *Panel[T]) Sub(row, col, rows, cols int) Panel[T] {
	return Panel[T]{rows, cols, p.Data[min(p.index(row, col), len(p.Data)):], p.stride, p.strip}
}

// need panics unless the memory of p holds its rows up to a column, so that assembly
// can trust them.
func (p *Panel[T]) need(cols int) { _ = p.At(p.Rows-1, cols-1) }

// needDouble guards assembly that writes doubles.
func needDouble[W Scalar]() {
	if number.IsSingle[W]() {
		panic("gemm: a result must be in double precision")
	}
}

// Arena lends memory, which it takes back all at once. The zero value is ready.
type Arena struct{ lent []*[]float64 }

// pools[k] has buffers of 1<<k doubles, up to 16 MiB. Larger ones are not kept.
var pools [22]sync.Pool

// Borrow returns n elements that start a cache line and have any values.
func Borrow[T Scalar](a *Arena, n int) []T {
	words := (n*number.Size[T]() + 7) / 8
	class := bits.Len(uint(max(words, cacheLine) - 1))
	var buffer *[]float64
	if class >= len(pools) {
		buffer = new(aligned(words))
	} else {
		if buffer, _ = pools[class].Get().(*[]float64); buffer == nil {
			buffer = new(aligned(1 << class))
		}
		a.lent = append(a.lent, buffer)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&(*buffer)[0])), n)
}

func aligned(words int) []float64 { return align(hugepage.Make[float64](words + cacheLine/8))[:words] }

// align returns v from its first cache line on.
func align(v []float64) []float64 { return v[-uintptr(unsafe.Pointer(&v[0]))%cacheLine/8:] }

// Release ends the use of all that was borrowed.
func (a *Arena) Release() {
	for _, buffer := range a.lent {
		pools[bits.TrailingZeros(uint(len(*buffer)))].Put(buffer)
	}
	a.lent = nil
}

// Packed borrows a packed panel. Only the padding of its last strip is cleared, where a
// stray subnormal number would slow every product.
func Packed[T Scalar](a *Arena, rows, cols int) Panel[T] {
	w := Width[T]()
	strip := (rows | 3 + 2) * w // an odd length keeps strips out of each other's cache sets
	p := Panel[T]{rows, cols, Borrow[T](a, Padded[T](cols)/w*strip), w, strip}
	if cols%w != 0 {
		clear(p.Data[len(p.Data)-strip:])
	}
	return p
}

// SwapColumns exchanges two columns in the first rows of p.
func (p *Panel[T]) SwapColumns(j, k, rows int) {
	a, b := p.Data[p.index(0, j):], p.Data[p.index(0, k):]
	for i := 0; i < rows*p.stride; i += p.stride {
		a[i], b[i] = b[i], a[i]
	}
}

// ScaleRow multiplies a row of whole strips by s.
func (p *Panel[T]) ScaleRow(i int, s float64) {
	w := Width[T]()
	for j, at := 0, i*p.stride; j < p.Cols; j, at = j+w, at+p.strip {
		row := p.Data[at:][:w]
		for c, v := range row {
			row[c] = number.Scale(s, v)
		}
	}
}
