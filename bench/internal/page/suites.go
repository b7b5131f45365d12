package page

import (
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/imaging"
	"github.com/kaczmarz/kaczmarz/bench/internal/kernels"
	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/reads"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/solves"
	"github.com/kaczmarz/kaczmarz/bench/internal/sparse"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/bench/internal/workloads"
)

// Suite is the cases of one subcommand, and how the page runs them.
type Suite struct {
	name    string
	cases   []suite.Comparison
	plan    measure.Plan
	threads int                           // if not the run's
	meanOf  func(name string) report.Mean // if set, says which mean a case counts in
}

// Suites returns every comparison. The plans are shorter than the subcommands' own, so that
// all take some twenty minutes on two cores.
func Suites() []Suite {
	solving := func(patience time.Duration) measure.Plan {
		return measure.Plan{Rounds: 3, Sample: 50 * time.Millisecond, Settle: native.Settle, Patience: patience}
	}
	return []Suite{
		{name: "workloads", cases: workloads.Cases(), plan: solving(1500 * time.Millisecond), meanOf: workloads.MeanOf},
		{name: "sparse", cases: sparse.Cases(), plan: solving(1500 * time.Millisecond), meanOf: sparse.MeanOf},
		{name: "solvers", cases: solves.Cases(), plan: solving(time.Second)},
		{name: "kernels", cases: kernels.Cases(), plan: measure.Plan{Rounds: 51, Sample: 2 * time.Millisecond, Patience: time.Second}, threads: 1, meanOf: kernels.MeanOf},
		{name: "imaging", cases: imaging.Cases(), plan: measure.Plan{Rounds: 3, Settle: native.Settle, Patience: time.Second}},
		{name: "read", cases: reads.Cases(reads.UsualEntries), plan: measure.Plan{Rounds: 3, Patience: 2 * time.Second}},
	}
}
