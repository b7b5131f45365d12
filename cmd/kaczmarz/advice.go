package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// reason returns the solver's account of why it stopped short, for the first
// column that did.
func reason(shortfall error) string {
	first, _, _ := strings.Cut(shortfall.Error(), "\n")
	return withFlags(contextWords.Replace(first))
}

var contextWords = strings.NewReplacer(
	context.Canceled.Error(), "it was interrupted", context.DeadlineExceeded.Error(), "the time ran out")

// advice returns what to try after a solve that stopped short.
func (rep *report) advice() (lines []string) {
	if rep.shortfall == nil {
		return nil
	}
	r := rep.request
	stalled := rep.Status == solvers.MaxIterations && errors.Is(rep.shortfall, solvers.ErrStalled)
	looser := "a looser --tol"
	if r.tol == nil {
		looser = "a --tol such as 1e-4, which asks only for a close fit"
	}
	switch {
	case rep.Status == solvers.Timeout:
		lines = append(lines, "a longer --timeout, or "+looser)
	case stalled && rep.layout.isSingle():
		lines = append(lines, "--precision double, or "+looser)
	case stalled:
		lines = append(lines, looser)
	case rep.Status == solvers.MaxIterations:
		lines = append(lines, "a higher --max-iter, or "+looser)
	}
	if rep.Status != solvers.Interrupted && r.method == solvers.Quantile {
		lines = append(lines, "a lower --quantile, if more of b is corrupt than this one allows")
	} else if rep.Status != solvers.Interrupted && r.method != "" && r.method != solvers.Auto {
		lines = append(lines, "--method auto, which also copes with noisy and ill-conditioned systems")
	}
	switch {
	case stalled || r.isDual():
	case slices.Contains(rep.written, r.output) && extension(r.output) != ".png":
		lines = append(lines, "--x0 "+r.output+" to go on from here")
	default:
		lines = append(lines, "-o x.npy to keep x, and then --x0 x.npy to go on from it")
	}
	return lines
}
