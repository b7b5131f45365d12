package kernel

import (
	"fmt"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/backend"
)

// DotsInt8 is the scan of an 8-bit copy of a matrix. For each query q = queries[j]
// it sets dots[j][k] to the product of q and row list[k] of a, or row k if list
// is nil. Row i is a[i*len(q):][:len(q)], and all queries share one read of it.
//
// No value may be -128. The queries have one length, a multiple of 4; one of 64
// is fastest. The sums are exact up to 133,000 columns and wrap around beyond.
// On amd64 without VNNI, queries with no negative value are faster.
func DotsInt8(a []int8, queries [][]int8, list []int, dots [][]int32) {
	needLen("dots", len(dots), len(queries))
	if len(queries) == 0 {
		return
	}
	n, count := len(queries[0]), len(dots[0])
	if n%4 != 0 {
		panic(fmt.Sprintf("kernel: a query has length %d, want a multiple of 4", n))
	}
	if list != nil {
		count = len(list)
	}
	for j, q := range queries {
		needLen("a query", len(q), n)
		needLen("an element of dots", len(dots[j]), count)
		reads(q)
		if writes(dots[j]); n == 0 {
			clear(dots[j])
		}
	}
	if n == 0 {
		return
	}
	rows := len(a) / n
	if list == nil && count > rows {
		panicRow(count-1, rows)
	}
	for _, i := range list {
		if uint(i) >= uint(rows) {
			panicRow(i, rows)
		}
	}
	positive := (backend.Active == backend.AVX2 || backend.Active == backend.AVX512 && !hasByteDot) && noneNegative(queries)
	step := max(chunkBytes/n/groupRows, 1) * groupRows
	for lo := 0; lo < count; lo += step {
		k, q, d := min(step, count-lo), queries, dots
		for ; list == nil && len(q) >= 4; q, d = q[4:], d[4:] {
			if positive {
				positiveFour(&a[lo*n], n, k, &q[0][0], &d[0][lo], &q[1][0], &d[1][lo], &q[2][0], &d[2][lo], &q[3][0], &d[3][lo])
			} else {
				int8Four(&a[lo*n], n, k, &q[0][0], &d[0][lo], &q[1][0], &d[1][lo], &q[2][0], &d[2][lo], &q[3][0], &d[3][lo])
			}
		}
		for ; list != nil && len(q) >= 2; q, d = q[2:], d[2:] {
			if positive {
				positiveTwoList(&a[0], n, k, &q[0][0], &d[0][lo], &q[1][0], &d[1][lo], &list[lo])
			} else {
				int8TwoList(&a[0], n, k, &q[0][0], &d[0][lo], &q[1][0], &d[1][lo], &list[lo])
			}
		}
		for j := range q {
			switch {
			case list == nil && positive:
				positiveRange(&a[lo*n], n, k, &q[j][0], &d[j][lo])
			case list == nil:
				int8Range(&a[lo*n], n, k, &q[j][0], &d[j][lo])
			case positive:
				positiveList(&a[0], n, k, &q[j][0], &d[j][lo], &list[lo])
			default:
				int8List(&a[0], n, k, &q[j][0], &d[j][lo], &list[lo])
			}
		}
	}
}

// noneNegative is for amd64, where a word need not be aligned.
func noneNegative(queries [][]int8) bool {
	var union uint64
	for _, q := range queries {
		for _, word := range unsafe.Slice((*uint64)(unsafe.Pointer(&q[0])), len(q)/8) {
			union |= word
		}
		union |= uint64(*(*uint32)(unsafe.Pointer(&q[len(q)-4])))
	}
	return union&0x8080_8080_8080_8080 == 0
}
