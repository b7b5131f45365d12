package paper

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/internal/memory"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// Row is one method on one matrix. A number of steps is 0 if it is not known, and
// Unsolved if a run reached the limit.
type Row struct {
	Table   string  `json:"table"`
	Matrix  string  `json:"matrix"`
	Method  string  `json:"method"`
	Steps   float64 `json:"steps,omitzero"`   // the mean over the seeds
	Seconds float64 `json:"seconds,omitzero"` // the mean, set-up included
	Paper   float64 `json:"paper,omitzero"`
	NumPy   float64 `json:"numpy,omitzero"`

	key string // in the NumPy table
}

// Cases returns a case for each matrix of each table, and one for each figure,
// which it draws into the folder. Without large, the slow cases only say that they
// were left out.
func Cases(large bool, figures string) (cases []suite.Case[Row]) {
	for _, t := range tables() {
		for _, e := range t.entries {
			cases = append(cases, suite.Case[Row]{Name: t.name + "/" + e.Name, Run: func(ctx context.Context, b *suite.Bench) ([]Row, error) {
				if ok, err := e.admit(b, large); !ok {
					return nil, err
				}
				return t.run(ctx, b, e, large)
			}})
		}
	}
	return append(cases, figureCases(figures)...)
}

// Run runs the cases, and adds the NumPy counts if the data folder has them.
func Run(ctx context.Context, b *suite.Bench, cases []suite.Case[Row], progress io.Writer) (*Report, error) {
	r := &Report{Machine: b.Machine, Seeds: b.Rounds}
	counts, err := readNumPy(b.Data)
	if err != nil {
		return r, err
	}
	if counts == nil {
		b.Lacks(numPyFile + " is " + problem.ErrMissing.Error() + " (--data), so there are no NumPy counts")
	}
	r.Rows, err = suite.Run(ctx, b, cases, progress)
	for i := range r.Rows {
		r.Rows[i].NumPy = counts[r.Rows[i].key]
	}
	r.Missing = b.Missing
	return r, err
}

// admit reports whether the matrix is to be run. If not, it gives or notes the reason.
func (s subject) admit(b *suite.Bench, large bool) (bool, error) {
	if s.file {
		if _, err := problem.Locate(b.Data, subfolder, s.Name); err != nil {
			return false, err
		}
	}
	if s.large && !large {
		b.Lacks(s.Name + " needs --large")
		return false, nil
	}
	// The solvers' 8-bit copy takes a quarter more, and an eighth is to spare.
	if needed, available := s.bytes+3*s.bytes/8, memory.Available(); needed > available {
		b.Lacks(fmt.Sprintf("%s needs %s of memory, and %s are available", s.Name, report.Bytes.Format(float64(needed)), report.Bytes.Format(float64(available))))
		return false, nil
	}
	return true, nil
}

// run takes the means over the seeds, which choose both a random matrix and the
// random rows. A method that reaches the limit once is not run again.
func (t table) run(ctx context.Context, b *suite.Bench, e entry, large bool) ([]Row, error) {
	rows := make([]Row, len(t.methods))
	for k, m := range t.methods {
		rows[k] = Row{Table: t.heading(), Matrix: e.Name, Method: m.label, key: t.key(e.subject, m)}
		if k < len(e.printed) {
			rows[k].Paper = float64(e.printed[k])
		}
	}
	var system problem.System
	for seed := range uint64(b.Rounds) {
		if seed == 0 || e.Random {
			debug.FreeOSMemory() // the last system is dead here, and two of the largest do not fit
			a, err := e.Build(ctx, b.Data, suite.Seed+seed)
			if err != nil {
				return nil, err
			}
			system = a.System(t.tau)
		}
		for k, m := range t.methods {
			row := &rows[k]
			if m.buildsSets() && e.slowSets && !large {
				b.Lacks("vgrk and avgrk on the chessboard matrices need --large")
				continue
			}
			if row.Steps == Unsolved {
				continue
			}
			m.options.Seed, m.options.Threads = suite.Seed+seed, b.Threads
			steps, took, err := solve(ctx, system, t.errorTol, m.options)
			switch {
			case err != nil:
				return nil, fmt.Errorf("%s: %w", m.label, err)
			case steps == Unsolved:
				row.Steps, row.Seconds = Unsolved, 0
			default:
				row.Steps += float64(steps) / float64(b.Rounds)
				row.Seconds += took.Seconds() / float64(b.Rounds)
			}
		}
	}
	return rows, nil
}

func (t table) heading() string { return fmt.Sprintf("%s (tolerance %.0e)", t.title, t.errorTol) }

// solve runs under the paper's stopping rule and limit.
func solve(ctx context.Context, s problem.System, errorTol float64, o options) (steps int, took time.Duration, err error) {
	o.Exact, o.ErrorTol, o.MaxIter = s.Exact, errorTol, maxSteps
	if o.Method == solvers.VRGS {
		o.Exact = s.ColumnSums() // it has no y, and is judged on x = Aᵀy
	}
	start := time.Now()
	result, err := s.Solve(ctx, s.RHS, s.Tau, o)
	took = time.Since(start)
	switch {
	case err == nil:
		return result.Iterations, took, nil
	case result != nil && result.Status == solvers.MaxIterations:
		return Unsolved, took, nil
	}
	return 0, 0, err
}
