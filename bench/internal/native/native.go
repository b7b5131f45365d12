// Package native holds the peers that are written in C: loops around OpenBLAS,
// which is loaded at run time, and plain loops built with -O3 -march=native. Each
// loop runs wholly in C, so that no peer pays for cgo.
package native

import (
	"time"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// Settle outlasts the spinning of OpenBLAS's workers after a call, which is 2²⁸
// ticks of the time-stamp counter.
const Settle = 150 * time.Millisecond

// Task is a solve under the paper's stopping rule.
type Task struct {
	problem.System
	Method   solvers.Method
	Eta      float64 // the share of rows that PRKS samples
	ErrorTol float64 // if 0, the solve takes MaxSteps
	MaxSteps int
	Seed     uint64
	Threads  int  // for the loops over rows; those inside OpenBLAS follow SetThreads
	NoVerify bool // for our side; the C loops never verify
}

// Textbook solves a task as its algorithm is printed, set-up included. It returns
// the solution, which is y for a ridge system, and the number of steps.
type Textbook interface {
	Solve(Task) (solution []float64, steps int, err error)
}

// BLAS is the loops around OpenBLAS. As a Textbook it has PRK, GRK and PRKS for a
// dense Ax = b.
type BLAS interface {
	Textbook
	// Version is like "OpenBLAS 0.3.21".
	Version() string
	// Core is the core type whose kernels run.
	Core() string
	SetThreads(n int)
	// Scan repeats dgemv and idamax: r = b − Ax, and the first largest |r[i]|.
	Scan(repeats int, a *problem.Matrix, x, b, r []float64) (row int)
	// Steps repeats ddot and daxpy on each of the rows in turn:
	// x += (b[i] − aᵢx)·scale[i]·aᵢ.
	Steps(repeats int, a *problem.Matrix, rows []int32, b, scale, x []float64)

	dot(kind number.Kind, repeats, n int, a, x, sum unsafe.Pointer)
	axpy(kind number.Kind, repeats, n int, alpha, a, x unsafe.Pointer)
	gram(kind number.Kind, m, n int, a, g unsafe.Pointer)
}

// Plain is the loops that need no library. As a Textbook it has PRK for a sparse
// Ax = b and for a sparse ridge system.
type Plain interface {
	Textbook
	// Read repeatedly loads all of data, as 1, 2, 4 or 8 streams, each prefetched
	// so many bytes ahead, or not at all for 0. It returns the XOR of the words.
	Read(repeats int, data []float64, streams, ahead int) uint64
}

// Dot repeats OpenBLAS's unconjugated dot product for T, and returns it.
func Dot[T number.Scalar](blas BLAS, repeats int, a, x []T) (sum T) {
	blas.dot(number.KindOf[T](), repeats, len(a), unsafe.Pointer(&a[0]), unsafe.Pointer(&x[:len(a)][0]), unsafe.Pointer(&sum))
	return sum
}

// Axpy repeats OpenBLAS's x += alpha·a for T.
func Axpy[T number.Scalar](blas BLAS, repeats int, alpha T, a, x []T) {
	blas.axpy(number.KindOf[T](), repeats, len(a), unsafe.Pointer(&alpha), unsafe.Pointer(&a[0]), unsafe.Pointer(&x[:len(a)][0]))
}

// Gram sets the upper triangle of g to AᴴA by OpenBLAS's syrk or herk. Both are row-major.
func Gram[T number.Scalar](blas BLAS, m, n int, a, g []T) {
	blas.gram(number.KindOf[T](), m, n, unsafe.Pointer(&a[:m*n][0]), unsafe.Pointer(&g[:n*n][0]))
}
