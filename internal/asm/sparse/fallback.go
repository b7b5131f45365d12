package sparse

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// at returns the address of element i of the array that starts at p.
func at[E any](p *E, i int) *E {
	return (*E)(unsafe.Add(unsafe.Pointer(p), uintptr(i)*unsafe.Sizeof(*p)))
}

func blockRow[T number.Scalar](block *T, i int) *[Lanes]T {
	return (*[Lanes]T)(unsafe.Pointer(at(block, i*Lanes)))
}

func slicedGo[T number.Scalar](widths, col *int32, val *T, count int, x, sums *T) {
	slicedAs(widths, col, val, count, x, sums)
}

func slicedNarrowGo(widths, col *int32, val *float32, count int, x, sums *float64) {
	slicedAs(widths, col, val, count, x, sums)
}

func slicedAs[T, V number.Scalar](widths, col *int32, val *V, count int, x, sums *T) {
	height, first := Height[T](), 0
	for s, width := range unsafe.Slice(widths, count) {
		out := unsafe.Slice(at(sums, s*height), height)
		clear(out)
		for range width {
			cols, values := unsafe.Slice(at(col, first), height), unsafe.Slice(at(val, first), height)
			for i, j := range cols {
				out[i] += number.Make[T](number.Parts(values[i])) * *at(x, int(j))
			}
			first += height
		}
	}
}

func blockProductGo[T number.Scalar](ptr *int, col *int32, val *T, count int, x, u *T) {
	for i := range count {
		var sum [Lanes]T
		for k, end := *at(ptr, i), *at(ptr, i+1); k < end; k++ {
			a := *at(val, k)
			for l, e := range blockRow(x, int(*at(col, k))) {
				sum[l] += a * e
			}
		}
		for l, e := range &sum {
			blockRow(u, i)[l] -= e
		}
	}
}

func blockAdjointGo[T number.Scalar](ptr *int, col *int32, val *T, count int, z, u *T) {
	for i := range count {
		for k, end := *at(ptr, i), *at(ptr, i+1); k < end; k++ {
			a, row := number.Conj(*at(val, k)), blockRow(z, int(*at(col, k)))
			for l, e := range blockRow(u, i) {
				row[l] -= a * e
			}
		}
	}
}

func addRowsGo[T number.Scalar](ptr *int, col *int32, val *T, count int, list *int32, factors, x *T) {
	for k, i := range unsafe.Slice(list, count) {
		alpha := *at(factors, k)
		for l, end := *at(ptr, int(i)), *at(ptr, int(i)+1); l < end; l++ {
			*at(x, int(*at(col, l))) += alpha * number.Conj(*at(val, l))
		}
	}
}
