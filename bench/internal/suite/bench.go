package suite

import (
	"context"
	"errors"
	"slices"

	"github.com/kaczmarz/kaczmarz/bench/internal/compiled"
	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// Seed is the seed of every matrix and solve in a comparison.
const Seed = 1

// Config is what the command line says of a run.
type Config struct {
	measure.Plan
	Threads     int    // for us and for the peers
	Data        string // the folder of third-party matrices
	CoreType    string // for native.UseCoreType
	Interpreter string // Python
}

// Bench is what the cases of one run share. It opens a peer when the first case
// asks for it. A peer that is missing is nil, and is noted in Missing.
type Bench struct {
	Config
	Machine report.Machine
	Missing []string

	python   *python.Process
	programs map[*compiled.Peer]compilation
}

type compilation struct {
	program *compiled.Program // nil if the peer does not compile
	err     error
}

// Open prepares a run.
func Open(config Config) (*Bench, error) {
	machine, err := report.ThisMachine(config.Threads)
	if err != nil {
		return nil, err
	}
	return &Bench{Config: config, Machine: machine, programs: map[*compiled.Peer]compilation{}}, native.UseCoreType(config.CoreType)
}

// Close ends the processes of the run, and removes its programs.
func (b *Bench) Close() (err error) {
	for _, c := range b.programs {
		if c.program != nil {
			err = errors.Join(err, c.program.Remove())
		}
	}
	if b.python != nil {
		err = errors.Join(err, b.python.Close())
	}
	return err
}

// Lacks notes, once, that something is missing.
func (b *Bench) Lacks(what string) {
	if !slices.Contains(b.Missing, what) {
		b.Missing = append(b.Missing, what)
	}
}

// Build returns the matrix of a source.
func (b *Bench) Build(ctx context.Context, source problem.Source) (*problem.Matrix, error) {
	return source.Build(ctx, b.Data, Seed)
}

// BLAS returns OpenBLAS, set to the run's threads.
func (b *Bench) BLAS() native.BLAS {
	blas, err := native.OpenBLAS()
	if err != nil {
		b.Lacks(err.Error())
		return nil
	}
	blas.SetThreads(b.Threads)
	b.Machine.OpenBLAS = blas.Version() + ", core type " + blas.Core()
	return blas
}

// Plain returns the C loops that need no library.
func (b *Bench) Plain() native.Plain {
	plain, err := native.OpenPlain()
	if err != nil {
		b.Lacks(err.Error())
	}
	return plain
}

// Compiled returns the program of a peer in C++.
func (b *Bench) Compiled(ctx context.Context, peer *compiled.Peer) *compiled.Program {
	c, tried := b.programs[peer]
	if !tried {
		c.program, c.err = peer.Compile(ctx)
		b.programs[peer] = c
	}
	if c.err != nil {
		b.Lacks(c.err.Error())
	}
	return c.program
}

// Python returns the interpreter, if it can import the packages.
func (b *Bench) Python(ctx context.Context, needed ...python.Package) *python.Process {
	var err error
	if b.python == nil {
		b.python, err = python.Start(ctx, b.Interpreter, b.Threads)
	}
	if err == nil {
		b.Machine.Python = b.python.String()
		err = b.python.Require(needed...)
	}
	if err != nil {
		b.Lacks(err.Error())
		return nil
	}
	return b.python
}
