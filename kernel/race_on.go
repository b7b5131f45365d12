//go:build race

package kernel

import (
	"runtime"
	"unsafe"
)

// reads tells the race detector, which cannot see assembly, that v is read.
func reads[E any](v []E) {
	if len(v) > 0 {
		runtime.RaceReadRange(unsafe.Pointer(&v[0]), len(v)*int(unsafe.Sizeof(v[0])))
	}
}

// writes tells the race detector that v is written.
func writes[E any](v []E) {
	if len(v) > 0 {
		runtime.RaceWriteRange(unsafe.Pointer(&v[0]), len(v)*int(unsafe.Sizeof(v[0])))
	}
}
