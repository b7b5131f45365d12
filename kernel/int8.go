package kernel

import "fmt"

// DotsInt8 sets dots[k] to the product of q and row list[k] of a, or row k if
// list is nil. Row i is a[i*len(q):][:len(q)]. This is the scan of an 8-bit copy
// of a matrix. No value may be -128, and len(q) must be a multiple of 4; one of
// 64 is fastest. The sums are exact up to 133,000 columns and wrap around beyond.
func DotsInt8(a, q []int8, list []int, dots []int32) {
	n := len(q)
	if n%4 != 0 {
		panic(fmt.Sprintf("kernel: q has length %d, want a multiple of 4", n))
	}
	if n == 0 {
		clear(dots)
		return
	}
	rows := len(a) / n
	if list == nil && len(dots) > rows {
		panic(fmt.Sprintf("kernel: dots has length %d for %d rows", len(dots), rows))
	}
	if list != nil {
		needLen("dots", len(dots), len(list))
	}
	for _, i := range list {
		if uint(i) >= uint(rows) {
			panicRow(i, rows)
		}
	}
	reads(q)
	writes(dots)
	step := max(chunkBytes/n/groupRows, 1) * groupRows
	for lo := 0; lo < len(dots); lo += step {
		count := min(step, len(dots)-lo)
		if list == nil {
			int8Range(&a[lo*n], n, count, &q[0], &dots[lo])
		} else {
			int8List(&a[0], n, count, &q[0], &dots[lo], &list[lo])
		}
	}
}
