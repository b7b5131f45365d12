//go:build race

package kernel

import (
	"runtime"
	"unsafe"
)

// address hides v from escape analysis, which would otherwise move the caller's
// arrays to the heap. The race detector keeps no pointer.
func address[E any](v []E) unsafe.Pointer {
	at := uintptr(unsafe.Pointer(&v[0]))
	return *(*unsafe.Pointer)(unsafe.Pointer(&at))
}

// reads tells the race detector, which cannot see assembly, that v is read.
func reads[E any](v []E) {
	if len(v) > 0 {
		runtime.RaceReadRange(address(v), len(v)*int(unsafe.Sizeof(v[0])))
	}
}

// writes tells the race detector that v is written.
func writes[E any](v []E) {
	if len(v) > 0 {
		runtime.RaceWriteRange(address(v), len(v)*int(unsafe.Sizeof(v[0])))
	}
}
