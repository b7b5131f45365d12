// Package hugepage allocates large slices on huge pages where the system has
// them. Row methods jump between rows, and on 4 KiB pages each jump misses the
// address translation cache.
package hugepage

import "unsafe"

const hugeBytes = 2 << 20

// Make is make([]E, n), with a request for huge pages if the slice spans some.
func Make[E any](n int) []E {
	s := make([]E, n)
	var e E
	if size := n * int(unsafe.Sizeof(e)); size >= 2*hugeBytes {
		raw := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size)
		raw = raw[-uintptr(unsafe.Pointer(&raw[0]))%hugeBytes:]
		advise(raw[:len(raw)/hugeBytes*hugeBytes])
	}
	return s
}
