package main

import (
	"cmp"
	"errors"
	"runtime"
	"time"

	"github.com/spf13/cobra"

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

func kernelsCommand() *cobra.Command {
	f := &flags{Config: suite.Config{Plan: measure.Plan{Rounds: 151, Sample: 2 * time.Millisecond}, Threads: 1}, meanOf: kernels.MeanOf}
	return comparison("kernels", "Time the kernels beside OpenBLAS, vek and gonum", f, kernels.Cases)
}

func solversCommand() *cobra.Command {
	f := &flags{Config: suite.Config{
		Plan: measure.Plan{Rounds: 5, Sample: 100 * time.Millisecond, Settle: native.Settle}, Threads: runtime.GOMAXPROCS(0),
	}}
	cmd := comparison("solvers", "Time whole solves beside textbook loops in C, SciPy and scikit-learn", f, solves.Cases)
	f.declareSolving(cmd)
	f.declarePython(cmd)
	return cmd
}

func workloadsCommand() *cobra.Command {
	return fromPython("workloads", "Time our Python package on real and correlated least squares, beside the fastest peers", workloads.MeanOf, workloads.Cases)
}

func sparseCommand() *cobra.Command {
	return fromPython("sparse", "Time our Python package on large sparse least squares, beside CHOLMOD, Eigen and SuperLU", sparse.MeanOf, sparse.Cases)
}

// fromPython returns a comparison of whole solves by our Python package.
func fromPython(name, short string, meanOf func(string) report.Mean, cases func() []suite.Comparison) *cobra.Command {
	f := &flags{Config: suite.Config{
		Plan: measure.Plan{Rounds: 5, Sample: 100 * time.Millisecond, Settle: native.Settle, Patience: 3 * time.Second}, Threads: runtime.GOMAXPROCS(0),
	}, meanOf: meanOf}
	cmd := comparison(name, short, f, cases)
	f.declareSolving(cmd)
	f.declarePython(cmd)
	return cmd
}

func imagingCommand() *cobra.Command {
	f := &flags{Config: suite.Config{Plan: measure.Plan{Rounds: 3, Settle: native.Settle}, Threads: runtime.GOMAXPROCS(0)}}
	cmd := comparison("imaging", "Time CT sweeps, L1, TV and many frames beside scikit-image and scikit-learn", f, imaging.Cases)
	f.declareSolving(cmd)
	f.declarePython(cmd)
	return cmd
}

func readCommand() *cobra.Command {
	f := &flags{Config: suite.Config{Plan: measure.Plan{Rounds: 5}, Threads: runtime.GOMAXPROCS(0)}}
	var entries int
	cmd := comparison("read", "Time the reading of a Matrix Market file beside SciPy, and measure its memory", f,
		func() []suite.Comparison { return reads.Cases(entries) })
	cmd.Flags().IntVar(&entries, "entries", reads.UsualEntries, "entries in the file, which is made in a temporary folder")
	cmd.Flags().IntVar(&f.Threads, "threads", f.Threads, "threads for each side")
	f.declarePython(cmd)
	return cmd
}

// comparison is a subcommand that holds us against peers. It asks for the cases
// once the flags are parsed.
func comparison(name, summary string, f *flags, cases func() []suite.Comparison) *cobra.Command {
	var chart string
	cmd := &cobra.Command{Use: name, Short: summary, RunE: func(cmd *cobra.Command, _ []string) error {
		return execute(cmd, f, cases(), func(b *suite.Bench, cases []suite.Comparison) (document, error) {
			result, err := suite.Compare(cmd.Context(), b, cases, cmd.ErrOrStderr())
			if f.meanOf != nil {
				result.Rows = report.WithMeans(result.Rows, f.meanOf)
			}
			if chart != "" {
				err = errors.Join(err, result.SaveChart(chart))
			}
			return result, err
		})
	}}
	f.declareSelection(cmd, "turns for each contestant")
	cmd.Flags().DurationVar(&f.Patience, "patience", cmp.Or(f.Patience, 5*time.Second), "a contestant that has been timed for this long runs no more rounds")
	cmd.Flags().StringVar(&f.CoreType, "coretype", native.Fastest,
		"OpenBLAS's core `type`: one of its names, "+native.Fastest+", or "+native.Inherited+" from the environment")
	cmd.Flags().StringVar(&chart, "chart", "", "draw the speed-ups into this .svg or .png `file`")
	return cmd
}
