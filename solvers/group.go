package solvers

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Group is the processes over which the rows of a matrix are spread, such as those
// of an MPI communicator. Each calls the same function with the same options, and
// with its own rows of A, b and the weights: any number, or none. All return the
// same x, bit for bit, or the same failure. If a callback panics on one, the panic goes
// on there, and the others return an error that names its rank.
//
// Auto, LSMR, and in Solve PRK and PRKS work in a Group. It is called only on the
// solving goroutine, and serves one solve at a time.
type Group interface {
	// Rank returns the number of this process, from 0.
	Rank() int
	// Size returns the number of processes.
	Size() int
	// Sum replaces v by the sum of every process's v, with the same bits on each.
	// If it fails or panics, the solve calls it no more, so it must not leave others waiting.
	Sum(v []float64) error
}

// Refuse takes the place of a solve on a process that cannot begin one, so that the
// others end too. It returns the error that they return.
func Refuse(g Group, cause error) error {
	if g == nil {
		return cause
	}
	return closeGroup(ranks.New(context.Background(), g, nil), cause)
}

// The kinds of failure that one process tells the others of.
const (
	otherFailure = iota
	inputFailure
	optionFailure
	timeoutFailure
	cancelFailure
	panicFailure
)

var sentinels = []error{inputFailure: ErrInput, timeoutFailure: context.DeadlineExceeded, cancelFailure: context.Canceled, panicFailure: ranks.ErrPanicked}

func describe(cause error) ranks.Failure {
	if e, ok := errors.AsType[*OptionError](cause); ok {
		return ranks.Failure{Kind: optionFailure, Text: e.Error()}
	}
	for kind, sentinel := range sentinels {
		if errors.Is(cause, sentinel) {
			return ranks.Failure{Kind: kind, Text: strings.TrimPrefix(strings.TrimPrefix(cause.Error(), sentinel.Error()), ": ")}
		}
	}
	return ranks.Failure{Kind: otherFailure, Text: cause.Error()}
}

// closeGroup returns the same failure on every process, if one had any, and names that one.
func closeGroup(g *ranks.Group, own error) error {
	f, err := g.Close(own, describe)
	if f == nil {
		return err
	}
	switch {
	case f.Kind == optionFailure:
		option, reason, _ := strings.Cut(f.Text, ": ")
		return optionError(option, "on rank %d, %s", f.Rank, reason)
	case f.Rank == g.Rank():
		err = own
	case f.Kind == otherFailure:
		err = errors.New(f.Text)
	case f.Text == "":
		err = sentinels[f.Kind]
	default:
		err = fmt.Errorf("%w: %s", sentinels[f.Kind], f.Text)
	}
	return fmt.Errorf("rank %d: %w", f.Rank, err)
}

// digest returns a number that stands for a value, and that float64 holds exactly.
func digest[V any](v V) float64 {
	h := fnv.New64a()
	_, _ = fmt.Fprint(h, v) // a hash cannot fail
	return float64(h.Sum64() >> 12)
}

// agree fails the process whose problem or options differ from those of the first. It sets η,
// which depends on the rows of all, and reports whether there are weights on any.
func (c *call[T]) agree(t *team.Team) (weighted bool) {
	o, r := c.settings, c.request
	if c.group == nil {
		c.eta = o.eta(float64(o.m), o.given&hasEta != 0)
		return len(o.Weights) > 0
	}
	backend, _ := kernel.Backend()
	terms := []struct {
		name   string
		value  float64
		option bool
	}{
		{"the number of columns", float64(o.n), false}, {"the number of right-hand sides", float64(r.count), false},
		{"the element type", float64(number.KindOf[T]()), false}, {"the choice of Solve or Ridge", digest(o.ridge), false},
		{"the back end, which KACZMARZ_BACKEND can set,", digest(backend), false},
		{"Method", digest(o.Method), true}, {"tau", o.tau, true}, {"Tol", digest([]float64{o.Tol, digest(o.guaranteed)}), true},
		{"RunToLimit", digest(o.RunToLimit), true}, {"MaxIter", float64(o.MaxIter), true}, {"Noise", o.Noise, true},
		{"Exact", digest(o.Exact), true}, {"ErrorTol", o.ErrorTol, true}, {"X0", digest(r.x0), true},
		{"Min", digest(o.Min), true}, {"Max", digest(o.Max), true}, {"Real", digest(o.given & hasReal), true},
		{"Relax", o.Relax, true}, {"Eta", o.Eta, true}, {"Q", o.Q, true}, {"Intercept", digest(o.Intercept), true}, {"Seed", digest(o.Seed), true},
	}
	row := []float64{float64(o.m), float64(len(o.Weights)), float64(o.given & hasEta)}
	for _, term := range terms {
		row = append(row, term.value)
	}
	table, rows, etaGiven := c.group.Table(row), 0.0, false
	for l, term := range terms {
		if first := table[3+l]; term.value != first && term.option {
			t.Fail(optionError(term.name, "it differs from that of rank 0"))
		} else if term.value != first && l < 2 {
			t.Fail(fault.Input("%s is %.0f, but %.0f on rank 0", term.name, term.value, first))
		} else if term.value != first {
			t.Fail(fault.Input("%s differs from that of rank 0", term.name))
		}
	}
	for other := range slices.Chunk(table, len(row)) {
		rows, weighted, etaGiven = rows+other[0], weighted || other[1] > 0, etaGiven || other[2] > 0
	}
	c.eta = o.eta(rows, etaGiven)
	if weighted && len(o.Weights) < o.m {
		t.Fail(optionError("Weights", "there are none, but another rank has some"))
	} else if rows == 0 {
		t.Fail(fault.Input("A has no rows on any rank"))
	}
	return weighted
}

// align gives the processes one iterate after an interruption, which may have met them a
// step apart. It returns the estimate of its residual.
func (c *call[T]) align(a *problem.Answer[T]) (residual float64, err error) {
	n, stage := len(a.X), &c.loop.Stages[len(c.loop.Stages)-1]
	state := vec.AppendAs(vec.AppendAs[complex128](nil, a.X), []T{a.Intercept})
	state = append(state, complex(c.loop.Residual, float64(c.loop.Iterations)))
	err = c.group.Align(number.View[float64](state))
	vec.AppendAs(a.X[:0], state[:n])
	a.Intercept = number.Make[T](number.Parts(state[n]))
	iterations := int(imag(state[n+1]))
	stage.Iterations, c.loop.Iterations = stage.Iterations+iterations-c.loop.Iterations, iterations
	return real(state[n+1]), err
}
