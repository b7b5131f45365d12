// Package krylov is Fong and Saunders' LSMR, for any operator and preconditioner.
// It has no policy: a Goal says when a cycle of steps is over.
package krylov

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Operator is a matrix B, known by its products.
type Operator[T matrix.Scalar] interface {
	// Normal computes u = beta·u − Bx and z = Bᴴu, and returns ‖u‖.
	Normal(x []T, beta float64, u, z []T) float64
}

// Preconditioner is the matrix P in a change of variables x = Pw.
type Preconditioner[T matrix.Scalar] interface {
	Apply(v []T)   // v = Pv
	Adjoint(v []T) // v = Pᴴv
}

// System is the problem of minimising ‖c − Bx‖² + Damp²‖x‖². When a cycle begins, U
// holds c − BX and G the gradient BᴴU − Damp²·X. The cycle overwrites U.
type System[T matrix.Scalar] struct {
	B       Operator[T]
	Damp    float64
	X, U, G []T
}

// State is what the recurrences know about K = [B; Damp·I]·P and its residual r.
type State struct {
	Steps              int     // in this cycle
	Residual, Gradient float64 // ‖r‖ and ‖Kᴴr‖
	FirstResidual      float64
	FirstGradient      float64 // relative to FirstResidual
	Norm, Least        float64 // estimates of K's extreme singular values, from within
}

// Goal ends cycles.
type Goal interface {
	// Reached follows each step. It also gives the relative residual to report.
	Reached(State) (done bool, residual float64)
}

// LSMR is a drive.Stepper that asks for a check after each cycle. That check must
// bring the System up to date.
type LSMR[T matrix.Scalar] struct {
	State State

	system  System[T]
	goal    Goal
	process bidiagonal[T]
	scalars recurrence
	h, hBar []T // times P
	running bool
}

// New returns LSMR, with memory from vector. The preconditioner may be nil.
func New[T matrix.Scalar](s System[T], p Preconditioner[T], goal Goal, vector func(n int) []T) *LSMR[T] {
	n := len(s.X)
	return &LSMR[T]{system: s, goal: goal, h: vector(n), hBar: vector(n), process: bidiagonal[T]{
		b: s.B, damp: s.Damp, p: p, u: s.U, lower: vector(n), v: vector(n), pv: vector(n), z: vector(n), negated: vector(n),
	}}
}

// KeepBasis turns on reorthogonalisation against so many vectors, in a new cycle.
func (l *LSMR[T]) KeepBasis(size int) {
	k := &l.process
	k.basis, k.coefficients, k.ones = make([]T, 0, size*len(k.v)), make([]T, size), vec.Fill(make([]float64, size), 1)
	l.running = false
}

// Precondition replaces the preconditioner and drops the basis, in a new cycle.
func (l *LSMR[T]) Precondition(p Preconditioner[T]) {
	l.process.p, l.process.basis, l.running = p, nil, false
}

// Advance takes one step, or none from an x whose gradient is 0.
func (l *LSMR[T]) Advance(int, float64) (st drive.Stride) {
	k, s := &l.process, &l.scalars
	if !l.running {
		k.start(l.system.X, l.system.G)
		l.State, *s = State{FirstResidual: k.beta, FirstGradient: k.alpha}, newRecurrence(k.alpha, k.beta)
		copy(l.h, k.pv)
		clear(l.hBar)
	}
	if k.alpha != 0 {
		k.step()
		toHBar, toX, toH := s.step(k.alpha, k.beta)
		kernel.Axpby(1, l.h, -toHBar, l.hBar)
		kernel.Axpby(toX, l.hBar, 1, l.system.X)
		kernel.Axpby(1, k.pv, -toH, l.h)
		st.Steps, st.Travel = 1, drive.Far
	}
	l.State.Steps += st.Steps
	l.State.Residual, l.State.Gradient, l.State.Norm, l.State.Least = s.residual, s.gradient(), s.operatorLength, s.leastRhoBar
	st.Due, st.Residual = l.goal.Reached(l.State)
	l.running = !st.Due
	return st
}
