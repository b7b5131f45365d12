package suite

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// AVX2Prefix starts the name of a case that AVX2 reruns.
const AVX2Prefix = "avx2/"

// AVX2 runs cases as a CPU without AVX-512 would: in a new process, on the avx2
// back end and OpenBLAS's Haswell kernels. The program must serve it as a job.
type AVX2 struct {
	child.Job[caseRequest, *report.Report]
}

type caseRequest struct {
	Config Config
	Name   string
}

// OnAVX2 returns the job of that name, which can run any of the cases.
func OnAVX2(role string, cases func() []Comparison) AVX2 {
	return AVX2{child.Job[caseRequest, *report.Report]{Name: role, Do: func(ctx context.Context, r caseRequest) (*report.Report, error) {
		named, err := Select(cases(), "^"+regexp.QuoteMeta(r.Name)+"$")
		if err != nil {
			return nil, err
		}
		b, err := Open(r.Config)
		if err != nil {
			return nil, err
		}
		rows, err := Run(ctx, b, named, io.Discard)
		return &report.Report{Rows: rows, Missing: b.Missing}, errors.Join(err, b.Close())
	}}}
}

// Case returns the case of that name, as it runs in the job.
func (j AVX2) Case(name string) Comparison {
	return Comparison{Name: AVX2Prefix + name, Run: func(ctx context.Context, b *Bench) ([]report.Row, error) {
		if !slices.Contains(kernel.Backends(), "avx2") {
			b.Lacks("the avx2 cases need a CPU and a build with AVX2")
			return nil, nil
		}
		config := b.Config
		if config.CoreType != native.Inherited {
			config.CoreType = "Haswell"
		}
		r, err := j.Run(ctx, caseRequest{config, name}, "KACZMARZ_BACKEND=avx2")
		if err != nil {
			return nil, err
		}
		for _, what := range r.Missing {
			b.Lacks(what)
		}
		return r.Rows, nil
	}}
}
