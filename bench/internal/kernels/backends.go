package kernels

import (
	"context"
	"strings"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// Jobs returns what this package runs in processes with another back end.
func Jobs() []child.Server { return []child.Server{avx2, turnJob} }

var avx2 = suite.OnAVX2("kernel-case", func() []suite.Comparison { return append(vectorCases(), gramCases()...) })

// onAVX2 is the case of that name as a CPU without AVX-512 would run it. There a vector
// case has a target against OpenBLAS alone, and the Gram cases only for their mean.
func onAVX2(name string) suite.Comparison {
	c := avx2.Case(name)
	return suite.Comparison{Name: c.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		rows, err := c.Run(ctx, b)
		for i, row := range rows {
			if !strings.HasPrefix(row.Against, "OpenBLAS") || strings.HasPrefix(name, "gram/") {
				rows[i].Target, rows[i].Verdict = 0, ""
			}
		}
		return rows, err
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
