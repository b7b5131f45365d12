// Package suite selects and runs the cases of a benchmark, and opens the peers
// that they ask for.
package suite

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime/debug"
	"slices"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// Case is a named measurement that gives rows of type R. It builds nothing until
// it is run.
type Case[R any] struct {
	Name string
	Run  func(context.Context, *Bench) ([]R, error)
}

// Comparison is a case that holds us against peers.
type Comparison = Case[report.Row]

// Select returns the cases in whose names the regular expression finds a match.
// It is an error if there are none.
func Select[R any](cases []Case[R], pattern string) ([]Case[R], error) {
	only, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf("--only: %w", err)
	}
	cases = slices.DeleteFunc(slices.Clone(cases), func(c Case[R]) bool { return !only.MatchString(c.Name) })
	if len(cases) == 0 {
		return nil, fmt.Errorf("--only %q matches no case; --list shows their names", pattern)
	}
	return cases, nil
}

// Run runs the cases in turn, naming each on progress. One that lacks its data is
// noted as missing. One that fails does not stop the others: the rows come with
// the errors of all.
func Run[R any](ctx context.Context, b *Bench, cases []Case[R], progress io.Writer) (rows []R, err error) {
	for i, c := range cases {
		if ctx.Err() != nil {
			return rows, errors.Join(err, ctx.Err())
		}
		_, _ = fmt.Fprintf(progress, "[%d/%d] %s\n", i+1, len(cases), c.Name) // the results matter more
		switch more, failure := c.Run(ctx, b); {
		case errors.Is(failure, problem.ErrMissing):
			b.Lacks(failure.Error())
		case failure != nil:
			err = errors.Join(err, fmt.Errorf("%s: %w", c.Name, failure))
		default:
			rows = append(rows, more...)
		}
		debug.FreeOSMemory() // the next matrix may need the room
	}
	return rows, err
}

// Compare is Run for comparisons, and returns their report.
func Compare(ctx context.Context, b *Bench, cases []Comparison, progress io.Writer) (*report.Report, error) {
	named := make([]Comparison, len(cases))
	for i, c := range cases {
		named[i] = Comparison{Name: c.Name, Run: func(ctx context.Context, b *Bench) ([]report.Row, error) {
			rows, err := c.Run(ctx, b)
			for k := range rows {
				rows[k].Case = c.Name + rows[k].Case // a case may have set a suffix
			}
			return rows, err
		}}
	}
	rows, err := Run(ctx, b, named, progress)
	return &report.Report{Machine: b.Machine, Rounds: b.Rounds, Rows: rows, Missing: b.Missing}, err
}
