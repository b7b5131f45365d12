package problem

import (
	"context"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// Solve is solvers.Solve if tau is 0, and otherwise solvers.Ridge. Nothing is kept
// from one call to the next, so each pays for all of its set-up.
func (p *Matrix) Solve(ctx context.Context, b []float64, tau float64, opts solvers.Options[float64]) (*solvers.Result[float64], error) {
	if tau == 0 {
		return solvers.Solve(ctx, p.A, b, &opts)
	}
	return solvers.Ridge(ctx, p.A, b, tau, &opts)
}
