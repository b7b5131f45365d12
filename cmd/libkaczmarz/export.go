//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"sync"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// These are what entry.c calls. A nil tau asks for a solve, not a ridge regression.

//export kaczmarzGoSolve
func kaczmarzGoSolve(a *C.kaczmarz_matrix, tau *C.double, options *C.kaczmarz_options,
	request *C.kaczmarz_request, result *C.kaczmarz_result, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		s, err := prepare(a, (*float64)(tau), options)
		if err != nil {
			return err
		}
		return s.run(request, result)
	})
}

//export kaczmarzGoPrepare
func kaczmarzGoPrepare(a *C.kaczmarz_matrix, tau *C.double, options *C.kaczmarz_options,
	handle *C.kaczmarz_solver, report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		if err := checkPointer("solver", handle); err != nil {
			return err
		}
		*handle = 0
		s, err := prepare(a, (*float64)(tau), options)
		if err == nil {
			*handle = C.kaczmarz_solver(handles.add(s))
		}
		return err
	})
}

//export kaczmarzGoRun
func kaczmarzGoRun(handle C.kaczmarz_solver, request *C.kaczmarz_request, result *C.kaczmarz_result,
	report *C.kaczmarz_error) C.int {
	return answer(report, func() error {
		return handles.use(uint64(handle), func(s solver) error { return s.run(request, result) })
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
