//go:build cgo && unix

package native

/*
#cgo CFLAGS: -O3 -march=native -fopenmp-simd -Wall
#cgo linux CFLAGS: -fopenmp
#cgo linux LDFLAGS: -ldl -lm -fopenmp
#include "native.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers"
)

var load = sync.OnceValue(func() bool { return C.blas_load() != 0 })

// OpenBLAS loads the library, with the core type that UseCoreType chose before
// the first call.
func OpenBLAS() (BLAS, error) {
	if !load() {
		return nil, errors.New("OpenBLAS cannot be loaded: apt-get install libopenblas-dev")
	}
	return openBLAS{}, nil
}

// OpenPlain returns the loops that need no library.
func OpenPlain() (Plain, error) { return plain{}, nil }

type openBLAS struct{}

func (openBLAS) Version() string {
	words := strings.Fields(C.GoString(C.blas_config()))
	return strings.Join(words[:min(2, len(words))], " ")
}

func (openBLAS) Core() string { return C.GoString(C.blas_core()) }

func (openBLAS) SetThreads(n int) { C.blas_set_threads(C.int(n)) }

var kinds = [...]C.enum_kind{
	number.Float32: C.FLOAT32, number.Float64: C.FLOAT64, number.Complex64: C.COMPLEX64, number.Complex128: C.COMPLEX128,
}

func (openBLAS) dot(kind number.Kind, repeats, n int, a, x, sum unsafe.Pointer) {
	C.repeat_dot(kinds[kind], C.long(repeats), C.int(n), a, x, sum)
}

func (openBLAS) axpy(kind number.Kind, repeats, n int, alpha, a, x unsafe.Pointer) {
	C.repeat_axpy(kinds[kind], C.long(repeats), C.int(n), alpha, a, x)
}

func (openBLAS) gram(kind number.Kind, m, n int, a, g unsafe.Pointer) {
	C.blas_gram(kinds[kind], C.int(m), C.int(n), a, g)
}

func (openBLAS) Scan(repeats int, a *problem.Matrix, x, b, r []float64) int {
	return int(C.repeat_scan(C.long(repeats), C.int(a.M), C.int(a.N), doubles(a.Values), doubles(x), doubles(b), doubles(r)))
}

func (openBLAS) Steps(repeats int, a *problem.Matrix, rows []int32, b, scale, x []float64) {
	C.repeat_steps(C.long(repeats), C.int(a.N), doubles(a.Values), C.long(len(rows)), ints(rows), doubles(b), doubles(scale), doubles(x))
}

func (openBLAS) Solve(t Task) ([]float64, int, error) {
	rule, ok := map[solvers.Method]C.enum_rule{solvers.PRK: C.PRK, solvers.GRK: C.GRK, solvers.PRKS: C.PRKS}[t.Method]
	if !ok || t.Sparse() || t.Tau != 0 {
		return nil, 0, fmt.Errorf("no loop on OpenBLAS for %s on this system", t.Method)
	}
	return solve(t, func(task *C.struct_task, x *C.double) C.long { return C.dense_solve(rule, task, x) })
}

type plain struct{}

func (plain) Read(repeats int, data []float64, streams, ahead int) uint64 {
	return uint64(C.repeat_read(C.long(repeats), unsafe.Pointer(&data[0]), C.size_t(len(data)), C.int(streams), C.int(ahead)))
}

func (plain) Solve(t Task) ([]float64, int, error) {
	switch {
	case t.Method != solvers.PRK || !t.Sparse():
		return nil, 0, fmt.Errorf("no plain loop for %s on this system", t.Method)
	case t.Tau != 0:
		return solve(t, func(task *C.struct_task, y *C.double) C.long { return C.sparse_ridge_prk(task, y) })
	}
	return solve(t, func(task *C.struct_task, x *C.double) C.long { return C.sparse_prk(task, x) })
}

func solve(t Task, loop func(*C.struct_task, *C.double) C.long) ([]float64, int, error) {
	task := C.struct_task{
		m: C.int(t.M), n: C.int(t.N), values: doubles(t.Values), ptr: ints(t.Ptr), col: ints(t.Col),
		b: doubles(t.RHS), exact: doubles(t.Exact), tau: C.double(t.Tau), eta: C.double(t.Eta),
		error_tol: C.double(t.ErrorTol), max_steps: C.long(t.MaxSteps), seed: C.uint64_t(t.Seed), threads: C.int(t.Threads),
	}
	var pins runtime.Pinner
	defer pins.Unpin()
	for _, p := range []*C.double{task.values, task.b, task.exact} {
		pins.Pin(p)
	}
	if t.Sparse() {
		pins.Pin(task.ptr)
		pins.Pin(task.col)
	}
	solution := make([]float64, len(t.Exact))
	steps := make(chan C.long)
	oneThread() <- func() { steps <- loop(&task, doubles(solution)) }
	return solution, int(<-steps), nil
}

// oneThread runs what it is sent, always on the same thread. OpenMP keeps helpers for
// each thread that calls it, and lets them sleep between loops once they outnumber the
// processors.
var oneThread = sync.OnceValue(func() chan<- func() {
	work := make(chan func())
	go func() {
		runtime.LockOSThread()
		for do := range work {
			do()
		}
	}()
	return work
})

func doubles(v []float64) *C.double { return (*C.double)(unsafe.SliceData(v)) }

func ints(v []int32) *C.int32_t { return (*C.int32_t)(unsafe.SliceData(v)) }
