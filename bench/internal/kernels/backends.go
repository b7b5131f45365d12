package kernels

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// Jobs returns what this package runs in processes with another back end.
func Jobs() []child.Server { return []child.Server{caseJob, turnJob} }

type caseRequest struct {
	Config suite.Config
	Name   string
}

// caseJob runs one of the vector cases.
var caseJob = child.Job[caseRequest, *report.Report]{
	Name: "vector-case",
	Do: func(ctx context.Context, r caseRequest) (*report.Report, error) {
		cases, err := suite.Select(vectorCases(), "^"+regexp.QuoteMeta(r.Name)+"$")
		if err != nil {
			return nil, err
		}
		b, err := suite.Open(r.Config)
		if err != nil {
			return nil, err
		}
		rows, err := cases[0].Run(ctx, b)
		return &report.Report{Rows: rows, Missing: b.Missing}, errors.Join(err, b.Close())
	},
}

// onAVX2 is the vector case of that name as a CPU without AVX-512 would run it.
func onAVX2(name string) suite.Comparison {
	return suite.Comparison{Name: "avx2/" + name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		if !slices.Contains(kernel.Backends(), "avx2") {
			b.Lacks("the avx2 cases need a CPU and a build with AVX2")
			return nil, nil
		}
		config := b.Config
		if config.CoreType != native.Inherited {
			config.CoreType = "Haswell"
		}
		r, err := caseJob.Run(ctx, caseRequest{config, name}, "KACZMARZ_BACKEND=avx2")
		if err != nil {
			return nil, err
		}
		for _, what := range r.Missing {
			b.Lacks(what)
		}
		for i, row := range r.Rows {
			if !strings.HasPrefix(row.Against, "OpenBLAS") {
				r.Rows[i].Target, r.Rows[i].Verdict = 0, "" // those targets are for the best back end
			}
		}
		return r.Rows, nil
	}}
}

const fallbackLength = 1000

type turnRequest struct {
	Op      operation
	Repeats int
}

type turnReply struct {
	Result []float64
	Took   time.Duration
}

// turnJob takes one turn in a race that another process runs.
var turnJob = child.Job[turnRequest, turnReply]{
	Name: "vector-turn",
	Do: func(_ context.Context, r turnRequest) (turnReply, error) {
		o := newOperands[float64](r.Op, fallbackLength)
		result := o.result(ours[float64]()) // also warms the cache
		took, err := o.contestant(ours[float64]())(r.Repeats)
		return turnReply{result, took}, err
	},
}

// againstFallback holds the back end in use against the one in pure Go.
func againstFallback(op operation) suite.Comparison {
	return suite.Comparison{Name: "purego/" + string(op) + "/float64/1000", Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		const peer = "our Go back end"
		o := newOperands[float64](op, fallbackLength)
		want := o.result(ours[float64]())
		times, err := b.Race(ctx, o.contestant(ours[float64]()), func(repeats int) (time.Duration, error) {
			r, err := turnJob.Run(ctx, turnRequest{op, repeats}, "KACZMARZ_BACKEND=go")
			if err != nil {
				return 0, err
			}
			return r.Took, agree(peer, want, r.Result, 1e-12)
		})
		if err != nil {
			return nil, err
		}
		return []report.Row{report.Speedup(peer, times[0], times[1], 3)}, nil
	}}
}
