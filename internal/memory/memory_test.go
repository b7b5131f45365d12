package memory

import (
	"runtime/debug"
	"testing"
)

func TestGoLimitCounts(t *testing.T) {
	const limit = 32 << 20
	if n := Available(); n <= limit {
		t.Fatalf("only %d bytes are available with no limit set", n)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	if n := Available(); n != limit {
		t.Errorf("got %d bytes under a limit of %d", n, limit)
	}
}
