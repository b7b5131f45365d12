package main

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// inputFlags are the flags of every command that reads or builds a matrix.
type inputFlags struct {
	seed        uint64
	precision   string
	memoryLimit int64
}

func (f *inputFlags) defineInputFlags(cmd *cobra.Command) {
	define(cmd, "--seed S", &f.seed, parseSeed, "seed of all random choices and gallery values (default 0)")
	defineChoice(cmd, "--precision P", &f.precision, "single or double (default: that of A)", "single", "double")
	define(cmd, "--max-memory SIZE", &f.memoryLimit, parseMemoryLimit,
		"memory that reading a file may take (default: 512MiB + 100 × its size)")
}

// inputs opens the operands of one run. A file that several of them name is
// read once, which lets standard input serve more than one.
type inputs struct {
	inputFlags
	console *console
	files   map[string]*matrixio.File
	plans   map[string]*plan // by path, as files is
}

// plan is how a file is to be read.
type plan struct {
	matrixio.Options
	whole bool // some operand is more than one column of it
}

func newInputs(c *console, flags inputFlags) *inputs {
	return &inputs{inputFlags: flags, console: c, files: map[string]*matrixio.File{}, plans: map[string]*plan{}}
}

// close ends the use of every mapped matrix. It may be called again.
func (in *inputs) close() error {
	var errs []error
	for _, f := range in.files {
		errs = append(errs, f.Close())
	}
	return errors.Join(errs...)
}

// expect announces an operand before its file is read, and returns the options of
// that reading for the caller to adjust.
func (in *inputs) expect(location string) *matrixio.Options {
	path, name := matrixio.SplitLocation(location)
	if in.plans[path] == nil {
		in.plans[path] = new(plan)
	}
	p := in.plans[path]
	if p.whole = p.whole || name == ""; name != "" && !slices.Contains(p.Table.Vectors, name) {
		p.Table.Vectors = append(p.Table.Vectors, name)
	}
	return &p.Options
}

// openMatrix is open for A, to which the table flags apply.
func (in *inputs) openMatrix(ctx context.Context, location string, flags *tableFlags) (*operand, error) {
	flags.apply(&in.expect(location).Table)
	o, err := in.open(ctx, location)
	if err != nil {
		return nil, adviseOnTable(err)
	}
	if flag := flags.given(); flag != "" && (o.variable == nil || !o.variable.Table) {
		return nil, usagef("%s works on tables such as CSV files, and %s is none", flag, displayName(location))
	}
	return o, nil
}

// open returns the operand at a location: FILE, FILE:NAME or a gallery problem.
func (in *inputs) open(ctx context.Context, location string) (*operand, error) {
	if isGallery(location) {
		spec, err := parseGallery(location)
		if err != nil {
			return nil, err
		}
		spec.seed = in.seed
		return &operand{location: location, spec: spec, terminal: in.console.terminal}, nil
	}
	path, name := matrixio.SplitLocation(location)
	in.expect(location)
	f, err := in.file(ctx, path)
	if err != nil {
		return nil, err
	}
	v, err := f.Variable(name)
	if err != nil {
		return nil, err
	}
	return &operand{location: location, file: f, variable: v, chosen: name != ""}, nil
}

// file reads a file, or standard input for "-", behind a progress bar.
func (in *inputs) file(ctx context.Context, path string) (f *matrixio.File, err error) {
	if f, ok := in.files[path]; ok {
		return f, nil
	}
	name := filepath.Base(displayName(path))
	var done, total atomic.Int64
	opts := &in.plans[path].Options
	opts.MemoryLimit, opts.Progress = in.memoryLimit, func(d, t int64) {
		total.Store(t)
		done.Store(d)
	}
	if !in.plans[path].whole && opts.Table.Columns == nil {
		opts.Table.Columns = []string{}
	}
	defer in.console.terminal.Show(func(elapsed time.Duration) progress.Frame {
		return readingFrame(name, done.Load(), total.Load(), elapsed)
	})()
	if path == "-" {
		f, err = matrixio.OpenReader(ctx, in.console.in, name, opts)
	} else {
		f, err = matrixio.Open(ctx, path, opts)
	}
	if err == nil {
		in.files[path] = f
	}
	return f, err
}

// displayName spells out "-", and leaves any other location as it is.
func displayName(location string) string {
	if location == "-" {
		return "standard input"
	}
	return location
}

// readingFrame is empty until bytes arrive, so that it covers no one's typing.
func readingFrame(name string, done, total int64, elapsed time.Duration) progress.Frame {
	if done == 0 {
		return progress.Frame{}
	}
	f := progress.Frame{Label: "reading " + printable(name), Fraction: progress.Unknown, Detail: units.SI(float64(done), "B")}
	if total > 0 {
		f.Fraction = float64(done) / float64(total)
		f.Detail += " of " + units.SI(float64(total), "B")
	}
	f.Detail += "  " + units.SI(float64(done)/elapsed.Seconds(), "B/s")
	return f
}
