//go:build !purego

package kernel

import (
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/backend"
)

func axpyHarness[T Scalar](t *testing.T) {
	if backend.Active == backend.AVX512 {
		hold(t, slices.DeleteFunc(kernelCases[T](), func(k kernelCase[T]) bool { return !strings.HasPrefix(k.name, "Axpy") }))
	}
}

// Whichever width this processor gets for axpy, the other must work too.
func TestAxpyAtTheOtherWidth(t *testing.T) {
	if backend.Supported()[0] != backend.AVX512 {
		t.Skip("no AVX-512")
	}
	narrowAxpy = !narrowAxpy
	defer func() { narrowAxpy = !narrowAxpy }()
	eachType(t, axpyHarness[float32], axpyHarness[float64], axpyHarness[complex64], axpyHarness[complex128])
}
