// Package sparse holds the default solver, called from Python with all its set-up,
// against CHOLMOD, Eigen and SuperLU on large sparse least squares.
package sparse

import (
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// The least speed-ups, and the most time for ten times the size.
const (
	eachTarget     = 0.4 // against the faster peer
	meanTarget     = 1
	onePeerTarget  = 2 // in the mean against either peer alone
	stepTarget     = 1.2
	stepMeanTarget = 1.8
	superLUTarget  = 1
	growthTarget   = 15
)

func public(name string, tau float64) fit { return fit{problem.Pair("sparse", name), tau} }

var publicFits = []fit{
	public("fe_trade", 0), public("fe_insteval", 0), public("fe_flights", 0), public("fe_difficult_1e6", 0),
	public("slam_garage", 0), public("ba_ladybug", 1e-4), public("img_poisson", 0), public("lp_ken_18", 0),
	public("lp_osa_30", 0), public("Maragal_5", 0), public("ch8_8_b3", 0), public("text_imdb", 1),
}

// The shares of movers in a well and in a poorly connected panel.
const (
	mobile   = 0.8
	immobile = 0.1
)

// untunedFits are of the same kinds, and show whether the solver suits only the public ones.
var untunedFits = []fit{
	{source: problem.Gradient(40, 40, 40)},
	{source: problem.Gradient(24, 48, 72)},
	{source: problem.Panel(700000, 0.9)},
	{source: problem.Panel(400000, 0.25)},
	{source: problem.WithPhases(problem.Gradient(300, 300))},
	{source: problem.Panel(500000, mobile)},
	{source: problem.Panel(500000, immobile)},
	{source: problem.WithSumRow(problem.Gradient(300, 300))},
	{source: problem.WithCovariates(problem.Panel(300000, 0.3))},
	{source: problem.Zipf(4000, 100000, 500), tau: 1},
	{source: problem.PoseGraph(20000)},
	{source: problem.Bundle(60), tau: 1e-4},
	{source: problem.Flow(20, 30)},
	{source: problem.Deficient(2600, 3200)},
}

// Cases returns the benchmark.
func Cases() (cases []suite.Comparison) {
	add := func(prefix string, run runner, fits ...fit) {
		for _, f := range fits {
			cases = append(cases, f.comparison(prefix, run))
		}
	}
	add("public/", versusCompiled, publicFits...)
	add("step/", perStep, publicFits...)
	add("superlu/", versusSuperLU, fit{source: problem.File("lsq", "well1850")}, fit{source: problem.File("lsq", "illc1033")})
	add("untuned/", versusCompiled, untunedFits...)
	return append(cases, growth(100000, mobile), growth(100000, immobile))
}

// MeanOf puts together the rows of one group of cases that have the same peer.
func MeanOf(name string) report.Mean {
	group, _, _ := strings.Cut(name, "/")
	cases := map[string]int{"public": len(publicFits), "step": len(publicFits), "untuned": len(untunedFits)}[group]
	mean := report.Mean{Name: group, Against: "the faster peer", Cases: cases, Target: meanTarget}
	if _, peer, ok := strings.Cut(name, report.Versus); ok {
		mean.Against, mean.Target = peer+", at its limit where it has no answer", onePeerTarget
	} else if group == "step" {
		mean.Against, mean.Target = "a step of Eigen", stepMeanTarget
	}
	return mean
}
