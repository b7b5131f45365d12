package main

import (
	"math"
	"testing"
	"time"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/solvers"
)

func TestFractionFollowsTheNearestEnd(t *testing.T) {
	for _, c := range []struct {
		goal goal
		at   solvers.Progress
		want float64
	}{
		{goal{}, solvers.Progress{Residual: 0.1}, progress.Unknown},
		{goal{residual: 1e-8}, solvers.Progress{Residual: 1e-2}, 0.25},
		{goal{residual: 1e-8}, solvers.Progress{Residual: 30}, 0},
		{goal{error: 1e-6}, solvers.Progress{Residual: 1, Error: math.Inf(1)}, 0},
		{goal{error: 1e-6}, solvers.Progress{Residual: 1, Error: 1e-3}, 0.5},
		{goal{residual: 1e-8, iterations: 10}, solvers.Progress{Residual: 1e-2, Iterations: 9}, 0.9},
		{goal{residual: 1e-8, time: 2 * time.Second}, solvers.Progress{Residual: 1e-2}, 0.5},
	} {
		if got := c.goal.fraction(c.at, time.Second); !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%+v at %+v: got %g, want %g", c.goal, c.at, got, c.want)
		}
	}
}
