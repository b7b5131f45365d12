package solvers

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
)

// Solve solves Ax = b. Where there are many solutions it returns the one nearest
// to the start, which by default is the one of least norm; but under bounds it
// returns any, and for b = 0 it returns 0. Where there is none, Auto, LSMR and REK
// minimise ‖Ax − b‖, and the other methods stop short.
func Solve[T matrix.Scalar](ctx context.Context, a matrix.Matrix[T], b []T, opts *Options[T]) (*Result[T], error) {
	s, err := New(a, opts)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx, b)
}

// Ridge minimises ‖Ax − b‖² + tau·‖x‖². Auto and LSMR also take tau = 0, for a
// least-squares fit with [Options].Intercept or Weights.
func Ridge[T matrix.Scalar](ctx context.Context, a matrix.Matrix[T], b []T, tau float64, opts *Options[T]) (*Result[T], error) {
	s, err := NewRidge(a, tau, opts)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx, b)
}

// Solver is a problem prepared for many right-hand sides. It keeps what it learns
// about A, such as row norms, and its workspaces. It is safe for concurrent use,
// and gives the same results as [Solve] and [Ridge].
type Solver[T matrix.Scalar] struct {
	a        matrix.Matrix[T]
	settings settings[T]
	facts    facts.Facts[T]

	mu   sync.Mutex
	idle []*problem.Workspace[T]
}

// New prepares [Solve]. It checks the options; A is first read by a solve. The
// slices in the options must not change while the Solver is in use.
func New[T matrix.Scalar](a matrix.Matrix[T], opts *Options[T]) (*Solver[T], error) {
	return prepare(a, settings[T]{}, opts)
}

// NewRidge prepares [Ridge], as [New] prepares [Solve].
func NewRidge[T matrix.Scalar](a matrix.Matrix[T], tau float64, opts *Options[T]) (*Solver[T], error) {
	return prepare(a, settings[T]{ridge: true, tau: tau}, opts)
}

func prepare[T matrix.Scalar](a matrix.Matrix[T], s settings[T], opts *Options[T]) (*Solver[T], error) {
	if _, err := kernel.Backend(); err != nil {
		return nil, err
	}
	if opts != nil {
		s.Options = *opts
	}
	if err := s.complete(a); err != nil {
		return nil, err
	}
	return &Solver[T]{a: a, settings: s}, nil
}

// Solve solves for one right-hand side.
func (s *Solver[T]) Solve(ctx context.Context, b []T) (*Result[T], error) {
	return s.solve(ctx, team.Start(s.settings.Threads), b, s.settings.X0)
}

// SolveFrom is Solve with x0 in place of [Options].X0. A nil x0 is zero.
func (s *Solver[T]) SolveFrom(ctx context.Context, b, x0 []T) (*Result[T], error) {
	if len(x0) > 0 {
		if err := s.settings.allow(hasStart); err != nil {
			return nil, err
		}
		if err := checkVector("X0", x0, s.settings.n, "column"); err != nil {
			return nil, err
		}
	}
	return s.solve(ctx, team.Start(s.settings.Threads), b, x0)
}

// SolveMany solves for each right-hand side, several at a time. Result k is what
// Solve gives for bs[k], so it is nil if that is bad input. The error joins those
// of the single solves. Cyclic and VRK in a fixed order share their reads of a large
// A; Cyclic's iterates then agree with those of Solve to rounding.
func (s *Solver[T]) SolveMany(ctx context.Context, bs [][]T) ([]*Result[T], error) {
	if length := s.convoyLength(); min(length, len(bs)) > 1 {
		return s.solveInConvoys(ctx, bs, length)
	}
	threads := s.settings.Threads // of each solve
	if threads > 0 {
		threads = max(threads/max(len(bs), 1), 1)
	} else if len(bs) >= runtime.GOMAXPROCS(0) {
		threads = 1
	}
	results, errs := make([]*Result[T], len(bs)), make([]error, len(bs))
	t := team.Start(s.settings.Threads)
	defer t.Stop()
	t.Run(team.Func(func(k, _ int) {
		var err error
		if results[k], err = s.solve(ctx, team.StartWithin(threads), bs[k], s.settings.X0); err != nil {
			errs[k] = fmt.Errorf("right-hand side %d: %w", k+1, err)
		}
	}), len(bs))
	return results, errors.Join(errs...)
}

func (s *Solver[T]) takeWorkspace() *problem.Workspace[T] {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.idle) - 1
	if last < 0 {
		return new(problem.Workspace[T])
	}
	w := s.idle[last]
	s.idle = s.idle[:last]
	return w
}

func (s *Solver[T]) returnWorkspace(w *problem.Workspace[T]) {
	w.Reset()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, w)
}
