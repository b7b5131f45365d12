//go:build cgo

package main

import (
	"fmt"
	"sync"
)

// handles holds the prepared solvers of the process.
var handles = registry{entries: map[uint64]*entry{}}

// registry gives out numbers for solvers. It never repeats one, so a stale handle
// cannot reach another solver.
type registry struct {
	mu      sync.Mutex
	last    uint64
	entries map[uint64]*entry
}

type entry struct {
	solver solver
	users  int
}

func (r *registry) add(s solver) uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.last++
	r.entries[r.last] = &entry{solver: s}
	return r.last
}

// use calls work, during which the handle cannot be removed.
func (r *registry) use(handle uint64, work func(solver) error) error {
	e := r.addUsers(handle, 1)
	if e == nil {
		return unknownHandle(handle)
	}
	defer r.addUsers(handle, -1)
	return work(e.solver)
}

func (r *registry) addUsers(handle uint64, users int) *entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.entries[handle]
	if e != nil {
		e.users += users
	}
	return e
}

// remove refuses a solver that is in use, so that its success tells the caller
// that the matrix may go. Waiting would deadlock in a progress callback.
func (r *registry) remove(handle uint64) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch e := r.entries[handle]; {
	case e == nil:
		return unknownHandle(handle)
	case e.users > 0:
		return fail(codeBusy, "the solver cannot be freed while a solve is using it")
	}
	delete(r.entries, handle)
	return nil
}

func unknownHandle(handle uint64) error {
	return fail(codeHandle, fmt.Sprintf("solver %d was freed, or never prepared", handle))
}
