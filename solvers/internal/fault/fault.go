// Package fault holds the errors that package solvers exports, for the packages
// below it to wrap. Bad input that turns up inside a solve, such as a NaN in A, ends
// the solve by failing its team, so that no method has an error to pass on.
package fault

import (
	"errors"
	"fmt"
)

// See package solvers for their meanings.
var (
	ErrStoppedShort = errors.New("stopped short")
	ErrStalled      = errors.New("progress stalled")
	ErrInput        = errors.New("bad input")
)

// Input returns an error that wraps ErrInput.
func Input(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInput, fmt.Sprintf(format, args...))
}
