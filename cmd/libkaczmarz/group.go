//go:build cgo

package main

// #include "host.h"
import "C"

import (
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// group is the caller's processes, as package solvers takes them.
type group struct {
	rank, ranks int
	sum         C.kaczmarz_sum_fn
	userData    C.uintptr_t
}

func loadGroup(name string, p *C.kaczmarz_group) (solvers.Group, error) {
	g, err := load(name, p, leastGroup)
	switch {
	case err != nil:
		return nil, err
	case g.sum == nil:
		return nil, fail(codeArgument, name+".sum is NULL")
	case g.rank < 0 || g.rank >= g.ranks:
		return nil, fail(codeArgument, fmt.Sprintf("%s.rank is %d; it must be from 0 to below ranks, which is %d", name, g.rank, g.ranks))
	}
	return &group{int(g.rank), int(g.ranks), g.sum, opaque(&g.user_data)}, nil
}

func (g *group) Rank() int { return g.rank }

func (g *group) Size() int { return g.ranks }

func (g *group) Sum(v []float64) error {
	if len(v) == 0 {
		return nil
	}
	return callbackError("group.sum", C.host_sum(g.sum, (*C.double)(&v[0]), C.int64_t(len(v)), g.userData))
}

// withdraw returns the error that keeps this process from a solve, after it has
// told the other ranks, if there are any.
func withdraw(g solvers.Group, cause error) error {
	if g == nil {
		return cause
	}
	return solvers.Refuse(g, cause)
}

// sameCount fails on every rank unless all have as many right-hand sides. Package
// solvers cannot see that when it is given them one at a time.
func sameCount(g solvers.Group, count int) error {
	counts := make([]float64, g.Size())
	counts[g.Rank()] = float64(count)
	if err := g.Sum(counts); err != nil {
		return err
	}
	if rank := slices.IndexFunc(counts, func(c float64) bool { return c != counts[0] }); rank >= 0 {
		return fail(codeInput, fmt.Sprintf("rank %d: the number of right-hand sides is %.0f, but %.0f on rank 0", rank, counts[rank], counts[0]))
	}
	return nil
}
