// Package memory tells how much more the process can allocate. Go cannot recover
// from an allocation that fails, so whatever is large is checked here first.
package memory

import (
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// Available returns the bytes that fit without swapping or passing a limit: the
// machine's, that of any control group around the process, or GOMEMLIMIT. It asks
// the system each time, which takes a fraction of a millisecond.
func Available() int64 {
	return min(max(system(), 0)+idleHeap(), debug.SetMemoryLimit(-1), math.MaxInt/2)
}

// guess stands in where the system does not say.
const guess = 4 << 30

// idleHeap returns the bytes that the system counts as used and Go can use again.
func idleHeap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
