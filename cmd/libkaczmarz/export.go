//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"cmp"
	"sync"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// These are what entry.c calls. The fields of a penalty say what tau and taus mean.

//export kaczmarzGoSolve
func kaczmarzGoSolve(a *C.kaczmarz_matrix, tau *C.double, taus *C.kaczmarz_input, options *C.kaczmarz_options,
	request *C.kaczmarz_request, result *C.kaczmarz_result, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		s, err := prepare(a, penalty{tau, taus}, options)
		if err != nil {
			return err
		}
		return s.run(1, request, result)
	})
}

//export kaczmarzGoPrepare
func kaczmarzGoPrepare(a *C.kaczmarz_matrix, tau *C.double, taus *C.kaczmarz_input, options *C.kaczmarz_options,
	handle *C.kaczmarz_solver, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		if err := checkPointer("solver", handle); err != nil {
			return err
		}
		*handle = 0
		s, err := prepare(a, penalty{tau, taus}, options)
		if err == nil {
			*handle = C.kaczmarz_solver(handles.add(s))
		}
		return err
	})
}

//export kaczmarzGoRun
func kaczmarzGoRun(handle C.kaczmarz_solver, count C.int64_t, request *C.kaczmarz_request, results *C.kaczmarz_result,
	report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		return handles.use(uint64(handle), func(s solver) error { return s.run(saturate(count), request, results) })
	})
}

//export kaczmarzGoFree
func kaczmarzGoFree(handle C.kaczmarz_solver, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		if handle == 0 {
			return nil
		}
		return handles.remove(uint64(handle))
	})
}

//export kaczmarzGoRefuse
func kaczmarzGoRefuse(p *C.kaczmarz_group, reason *C.char, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		g, err := loadGroup("group", p)
		if err != nil {
			return err
		}
		return solvers.Refuse(g, fail(codeInput, cmp.Or(C.GoString(reason), "it refused to take part")))
	})
}

//export kaczmarzGoTomo
func kaczmarzGoTomo(sinogram *C.kaczmarz_matrix, geometry *C.kaczmarz_geometry, options *C.kaczmarz_options,
	request *C.kaczmarz_request, result *C.kaczmarz_result, report *C.kaczmarz_error) C.int {
	return answer(report, func() error { return reconstruct(sinogram, geometry, options, request, result) })
}

var backendName = sync.OnceValues(func() (*C.char, error) {
	name, err := backend()
	return C.CString(name), err
})

//export kaczmarzGoBackend
func kaczmarzGoBackend(name **C.char, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		if err := checkPointer("name", name); err != nil {
			return err
		}
		text, err := backendName()
		if err == nil {
			*name = text
		}
		return err
	})
}

// backend is kernel.Backend with a code for its error.
func backend() (string, error) {
	name, err := kernel.Backend()
	if err != nil {
		return "", fail(codeBackend, err.Error())
	}
	return name, nil
}
