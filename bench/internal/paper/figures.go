package paper

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// figureCases draws the paper's three figures, each from one seed.
func figureCases(folder string) []suite.Case[Row] {
	figure := func(name string, source problem.Source, panels func(context.Context, *suite.Bench, problem.System) ([]*plot.Plot, error)) suite.Case[Row] {
		return suite.Case[Row]{Name: "figure/" + name, Run: func(ctx context.Context, b *suite.Bench) ([]Row, error) {
			a, err := b.Build(ctx, source)
			if err != nil {
				return nil, err
			}
			plots, err := panels(ctx, b, a.System(0))
			if err != nil {
				return nil, err
			}
			return nil, savePNG(filepath.Join(folder, "paper-"+name+".png"), plots)
		}}
	}
	return []suite.Case[Row]{
		figure("probabilities", problem.Randn(1000, 100), probabilityPanels),
		figure("power", problem.Randn(1000, 100), convergence{rhk(2), rhk(4), rhk(6), rhk(8)}.panels),
		figure("eta", problem.Randn(200_000, 50), convergence{prks(0.05), prks(0.2), prks(0.5), plain(solvers.PRK), plain(solvers.GRK)}.panels),
	}
}

func probabilityPanels(_ context.Context, _ *suite.Bench, s problem.System) (panels []*plot.Plot, err error) {
	for _, t := range []float64{2, 4, 8, 16} {
		p, err := probabilities(s, t)
		if err != nil {
			return nil, err
		}
		panels = append(panels, stems(fmt.Sprintf("t = %g", t), p))
	}
	return panels, nil
}

// probabilities returns the chance of each row in the first step of Algorithm 3,
// where the residual is b.
func probabilities(s problem.System, t float64) ([]float64, error) {
	p, err := matrix.RowNorms(s.A)
	if err != nil {
		return nil, err
	}
	for i, norm := range p {
		p[i] = math.Pow(math.Abs(s.RHS[i])/norm, t)
	}
	floats.Scale(1/floats.Sum(p), p)
	return p, nil
}

// convergence is a figure of the error after each step of some methods.
type convergence []method

func (methods convergence) panels(ctx context.Context, b *suite.Bench, s problem.System) ([]*plot.Plot, error) {
	curves := make([]curve, len(methods))
	for k, m := range methods {
		c, o := &curves[k], m.options
		c.label = m.label
		o.Seed, o.Threads, o.ProgressEvery = suite.Seed, b.Threads, 1
		o.Progress = func(p solvers.Progress) {
			if p.Error > 0 && !math.IsInf(p.Error, 0) { // a logarithmic axis has no place for the others
				c.points = append(c.points, plotter.XY{X: float64(p.Iterations), Y: p.Error})
			}
		}
		if _, _, err := solve(ctx, s, 1e-6, o); err != nil {
			return nil, fmt.Errorf("%s: %w", m.label, err)
		}
	}
	return []*plot.Plot{errorPlot(fmt.Sprintf("Gaussian %d×%d", s.M, s.N), curves)}, nil
}
