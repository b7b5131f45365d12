//go:build !purego

package kernel

import (
	"slices"
	"strings"
	"testing"
)

func axpyHarness[T Scalar](t *testing.T) {
	if active == avx512 {
		hold(t, slices.DeleteFunc(kernelCases[T](), func(k kernelCase[T]) bool { return !strings.HasPrefix(k.name, "Axpy") }))
	}
}

// Whichever width this processor gets for axpy, the other must work too.
func TestAxpyAtTheOtherWidth(t *testing.T) {
	if supported()[0] != avx512 {
		t.Skip("no AVX-512")
	}
	narrowAxpy = !narrowAxpy
	defer func() { narrowAxpy = !narrowAxpy }()
	eachType(t, axpyHarness[float32], axpyHarness[float64], axpyHarness[complex64], axpyHarness[complex128])
}
