package solvers

import (
	"cmp"
	"context"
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
		return nil, Refuse(cmp.Or(opts, new(Options[T])).Group, err)
	}
	return s.Solve(ctx, b)
}

// Ridge minimises ‖Ax − b‖² + tau·‖x‖². Auto and LSMR also take tau = 0, for a
// least-squares fit with [Options].Intercept or Weights.
func Ridge[T matrix.Scalar](ctx context.Context, a matrix.Matrix[T], b []T, tau float64, opts *Options[T]) (*Result[T], error) {
	s, err := NewRidge(a, tau, opts)
	if err != nil {
		return nil, Refuse(cmp.Or(opts, new(Options[T])).Group, err)
	}
	return s.Solve(ctx, b)
}

// Solver is a problem prepared for many right-hand sides. It keeps what it learns
// about A, such as row norms and a factor, and its workspaces. Without a [Group] it is
// safe for concurrent use. It gives the same results as [Solve] and [Ridge], except
// that once Auto has paid for a factor, later solves use it from their first step.
type Solver[T matrix.Scalar] struct {
	readable[T]
	a        matrix.Matrix[T]
	settings settings[T]
	facts    *facts.Facts[T]

	mu   sync.Mutex
	idle []*problem.Workspace[T]
}

// readable lets a caller read the options of a Solver, with their defaults, as its fields.
type readable[T matrix.Scalar] struct{ Options[T] }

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
	return &Solver[T]{readable: readable[T]{s.Options}, a: a, settings: s, facts: new(facts.Facts[T])}, nil
}

// Solve solves for one right-hand side.
func (s *Solver[T]) Solve(ctx context.Context, b []T) (*Result[T], error) {
	return s.SolveFrom(ctx, b, s.settings.X0)
}

// SolveFrom is Solve with x0 in place of [Options].X0. A nil x0 is zero.
func (s *Solver[T]) SolveFrom(ctx context.Context, b, x0 []T) (*Result[T], error) {
	return s.solve(ctx, team.Start(s.settings.Threads), s.request(b, x0))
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
