//go:build cgo

package main

/*
#include "host.h"

static _Thread_local uintptr_t thread_listener;

static uintptr_t get_listener(void) { return thread_listener; }

static uintptr_t swap_listener(uintptr_t next) {
    uintptr_t previous = thread_listener;
    thread_listener = next;
    return previous;
}
*/
import "C"

import (
	"context"
	"runtime/cgo"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// listener is the solve that a progress report belongs to. A prepared solver has
// one Progress function for all of its solves, so that function finds the
// listener by its thread: it runs on the solving goroutine, which a call from C
// locks to the caller's thread. Other threads have none, and report nothing.
type listener struct {
	userData C.uintptr_t
	cancel   context.CancelFunc
}

// listen makes l this thread's listener until restore is called. Solves nest when
// a callback starts one.
func listen(l listener) (restore func()) {
	handle := cgo.NewHandle(l)
	outer := C.swap_listener(C.uintptr_t(handle))
	return func() {
		C.swap_listener(outer)
		handle.Delete()
	}
}

// forwardProgress returns the Progress option that calls fn, or nil for no fn.
func forwardProgress(fn C.kaczmarz_progress_fn) func(solvers.Progress) {
	if fn == nil {
		return nil
	}
	return func(p solvers.Progress) {
		handle := cgo.Handle(C.get_listener())
		if handle == 0 {
			return
		}
		report := C.kaczmarz_progress{
			size:       C.sizeof_kaczmarz_progress,
			iterations: C.int64_t(p.Iterations),
			residual:   C.double(p.Residual),
			error:      C.double(p.Error),
		}
		putText(report.method[:], string(p.Method))
		if l := handle.Value().(listener); C.host_progress(fn, report, l.userData) != 0 {
			l.cancel()
		}
	}
}
