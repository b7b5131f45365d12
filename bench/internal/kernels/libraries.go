package kernels

import (
	"github.com/viterin/vek"
	"github.com/viterin/vek/vek32"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// library is one implementation of the vector operations. Each function holds its
// own loop around a direct call: at n = 50 an indirect one would show.
type library[T kernel.Scalar] struct {
	name   string
	target float64 // how many times as fast we mean to be; 0 for no target
	dot    func(repeats int, a, x []T) T
	axpy   func(repeats int, alpha T, a, x []T) // nil if the library has none
}

func ours[T kernel.Scalar]() library[T] {
	return library[T]{name: "kernel", dot: repeatDot[T], axpy: repeatAxpy[T]}
}

func repeatDot[T kernel.Scalar](repeats int, a, x []T) (sum T) {
	for range repeats {
		sum = kernel.Dot(a, x)
	}
	return sum
}

func repeatAxpy[T kernel.Scalar](repeats int, alpha T, a, x []T) {
	for range repeats {
		kernel.Axpy(alpha, a, x)
	}
}

func openBLAS[T kernel.Scalar](blas native.BLAS) library[T] {
	return library[T]{
		name: "OpenBLAS " + blas.Core(), target: 1,
		dot:  func(repeats int, a, x []T) T { return native.Dot(blas, repeats, a, x) },
		axpy: func(repeats int, alpha T, a, x []T) { native.Axpy(blas, repeats, alpha, a, x) },
	}
}

func float64Peers(gonumTarget float64) []library[float64] {
	return []library[float64]{{
		name: "vek", target: 1,
		dot: func(repeats int, a, x []float64) (sum float64) {
			for range repeats {
				sum = vek.Dot(a, x)
			}
			return sum
		},
	}, {
		name: "gonum", target: gonumTarget,
		dot: func(repeats int, a, x []float64) (sum float64) {
			for range repeats {
				sum = floats.Dot(a, x)
			}
			return sum
		},
		axpy: func(repeats int, alpha float64, a, x []float64) {
			for range repeats {
				floats.AddScaled(x, alpha, a)
			}
		},
	}}
}

func float32Peers() []library[float32] {
	return []library[float32]{{
		name: "vek", target: 1,
		dot: func(repeats int, a, x []float32) (sum float32) {
			for range repeats {
				sum = vek32.Dot(a, x)
			}
			return sum
		},
	}, {
		name: "gonum",
		dot: func(repeats int, a, x []float32) (sum float32) {
			for range repeats {
				sum = gonum.Implementation{}.Sdot(len(a), a, 1, x, 1)
			}
			return sum
		},
		axpy: func(repeats int, alpha float32, a, x []float32) {
			for range repeats {
				gonum.Implementation{}.Saxpy(len(a), alpha, a, 1, x, 1)
			}
		},
	}}
}

func complex128Peers() []library[complex128] {
	return []library[complex128]{{
		name: "gonum",
		dot: func(repeats int, a, x []complex128) (sum complex128) {
			for range repeats {
				sum = gonum.Implementation{}.Zdotu(len(a), a, 1, x, 1)
			}
			return sum
		},
		axpy: func(repeats int, alpha complex128, a, x []complex128) {
			for range repeats {
				gonum.Implementation{}.Zaxpy(len(a), alpha, a, 1, x, 1)
			}
		},
	}}
}

func complex64Peers() []library[complex64] {
	return []library[complex64]{{
		name: "gonum",
		dot: func(repeats int, a, x []complex64) (sum complex64) {
			for range repeats {
				sum = gonum.Implementation{}.Cdotu(len(a), a, 1, x, 1)
			}
			return sum
		},
		axpy: func(repeats int, alpha complex64, a, x []complex64) {
			for range repeats {
				gonum.Implementation{}.Caxpy(len(a), alpha, a, 1, x, 1)
			}
		},
	}}
}
