//go:build cgo

package main

import (
	"strings"
	"testing"
)

// No input is known to cause a panic, so the C test cannot cover this.
func TestPanicBecomesACodeAndReleasesTheHandle(t *testing.T) {
	handle := handles.add(nil)
	c, message := outcome(func() error {
		return handles.use(handle, func(solver) error { panic("broken invariant") })
	})
	if c != codeInternal || !strings.Contains(message, "broken invariant") {
		t.Errorf("got code %d and %q, want an internal error with the cause", c, message)
	}
	if err := handles.remove(handle); err != nil {
		t.Errorf("freeing after the panic: %v", err)
	}
}
