package page

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// Record is all that the page shows of one run.
type Record struct {
	Machine report.Machine          `json:"machine"`
	Plans   map[string]measure.Plan `json:"plans"` // by suite
	Cases   map[string]outcome      `json:"cases"`
}

// outcome is what became of a case. One without rows has a reason.
type outcome struct {
	Rows    []report.Row `json:"rows,omitzero"`
	Reasons []string     `json:"reasons,omitzero"` // for whatever was not measured
	Seconds float64      `json:"seconds,omitzero"` // that the whole case took
}

// duplicate is the reason for leaving out a rerun on the back end that is already in use.
const duplicate = "this machine's back end is `avx2` already, so they would repeat the cases above"

// Measure runs every case, naming each on progress. Those that fail are in the record, and in
// the error too. The record is nil if the run could not start or was interrupted.
func Measure(ctx context.Context, config suite.Config, suites []Suite, progress io.Writer) (r *Record, err error) {
	r = &Record{Plans: map[string]measure.Plan{}, Cases: map[string]outcome{}}
	if r.Machine, err = report.ThisMachine(config.Threads); err != nil {
		return nil, err
	}
	start := time.Now()
	for _, s := range suites {
		config := config
		config.Plan, config.Threads, r.Plans[s.name] = s.plan, cmp.Or(s.threads, config.Threads), s.plan
		b, failure := suite.Open(config)
		if failure != nil {
			return nil, failure
		}
		for i, c := range s.cases {
			_, _ = fmt.Fprintf(progress, "%v [%s %d/%d] %s\n", time.Since(start).Round(time.Second), s.name, i+1, len(s.cases), c.Name) // the results matter more
			r.Cases[c.Name], failure = run(ctx, b, c)
			if err = errors.Join(err, failure); ctx.Err() != nil {
				return nil, errors.Join(ctx.Err(), b.Close())
			}
		}
		r.Machine.OpenBLAS, r.Machine.Python = cmp.Or(r.Machine.OpenBLAS, b.Machine.OpenBLAS), cmp.Or(r.Machine.Python, b.Machine.Python)
		err = errors.Join(err, b.Close())
	}
	return r, err
}

func run(ctx context.Context, b *suite.Bench, c suite.Comparison) (outcome, error) {
	if b.Machine.Backend == "avx2" && strings.HasPrefix(c.Name, suite.AVX2Prefix) {
		return outcome{Reasons: []string{duplicate}}, nil
	}
	b.Missing = nil // so that it tells of this case alone
	start := time.Now()
	result, err := suite.Compare(ctx, b, []suite.Comparison{c}, io.Discard)
	o := outcome{Rows: result.Rows, Reasons: result.Missing, Seconds: time.Since(start).Seconds()}
	if err != nil {
		o.Reasons = append(o.Reasons, "it failed: "+strings.TrimPrefix(err.Error(), c.Name+": "))
	}
	return o, err
}

// Save writes the record as JSON.
func (r *Record) Save(path string) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}

// Load reads what Save wrote.
func Load(path string) (*Record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var r Record
	if err := json.Unmarshal(text, &r); err != nil {
		return nil, fmt.Errorf("%s is not a saved run: %w", path, err)
	}
	return &r, nil
}
