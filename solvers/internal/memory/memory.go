// Package memory tells how much more the process can allocate.
package memory

import (
	"math"
	"runtime/debug"
)

// Available returns the bytes that fit without swapping or passing a limit.
func Available() int64 { return min(system(), debug.SetMemoryLimit(-1), math.MaxInt/2) }

// guess stands in where the system does not say.
const guess = 4 << 30
