package matrixio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mmap"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/table"
)

// ErrMemoryLimit is wrapped by the errors that a higher [Options.MemoryLimit]
// would cure.
var ErrMemoryLimit = budget.ErrLimit

// Options adjust reading. A nil *Options and zero fields mean the defaults.
type Options struct {
	// MemoryLimit is the most bytes that a file's data may take in memory, and
	// the most that compressed data may inflate to. A mapping does not count.
	// The default is 512 MiB plus 100 times the size of the input; it is also
	// no more than the memory that is available.
	MemoryLimit int64

	// Progress is called after each read, on the caller's goroutine, with the
	// bytes of input so far and in all. The total is -1 if it is unknown.
	Progress func(done, total int64)

	// Infinite admits ±Inf, as bounds need. LIBSVM files never hold one.
	Infinite bool

	// ColumnMajor leaves a dense matrix that the file holds column after column as
	// a [*matrix.ColumnMajor], which spares a transposed copy, and lets a .npy file
	// in Fortran order be mapped.
	ColumnMajor bool

	// Table applies to each table in the file. Other formats ignore it.
	Table Table
}

// Table selects and recodes the columns of a table as it is read. The zero value
// takes every cell as a number. A column is given as in [Variable.Split], and
// numbers count the table's own columns; in a list, 3-7 stands for five of them.
// Nothing in a column that is not read matters.
type Table struct {
	// Columns are those of the matrix, in order. Nil means all of them, and an
	// empty list none, where only Vectors are wanted.
	Columns []string
	Ignore  []string // are left out of the matrix
	Target  string   // is left out too, and read for [Variable.Split] to return
	Vectors []string // are also read on their own, for [File.Variable] to return

	// OneHot turns each column of text into a column of 0 and 1 for each of its
	// values, named like colour=red. It refuses one with over 1,000 values.
	OneHot     bool
	Categories []string // are recoded in that way whatever they hold

	DropIncomplete bool  // leaves out each row that lacks a value in a column that is read
	DropRows       []int // are left out too, as [Variable.Dropped] of another table lists them
}

// ColumnError is wrapped by the errors that another [Table] would cure. Its field
// Column names the column to ignore. Missing is set if dropping incomplete rows
// would do as well, Text if [Table.OneHot] would, and Mixed if the column holds
// mostly numbers, so that only [Table.Categories] recodes it.
type ColumnError = table.ColumnError

// File is the content of a file: one variable or several. Its methods, except
// Close, are safe for concurrent use.
type File struct {
	name      string
	format    string
	variables []*Variable
	opts      Options
	budget    *budget.Budget // closed; each conversion starts afresh from it
	mapping   *mmap.Mapping  // nil unless the one variable is mapped
	closed    bool
}

// Open reads the file at path, in whatever format it has. A .npy file that holds
// a floating-point matrix in C order and the machine's byte order is mapped into
// memory instead, and must not be changed until [File.Close]. It is an error if
// the file has no variable that can be used.
func Open(ctx context.Context, path string, opts *Options) (*File, error) {
	return openPath(ctx, path, opts, true)
}

// OpenReader is [Open] for a stream, such as standard input. The name stands
// for the stream in errors. Cancellation is noticed between reads.
func OpenReader(ctx context.Context, r io.Reader, name string, opts *Options) (*File, error) {
	return load(ctx, source{name: name, stream: r, size: -1}, opts)
}

func openPath(ctx context.Context, path string, opts *Options, mayMap bool) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	defer f.Close() //nolint:errcheck // nothing was written, and a mapping outlives its descriptor
	info, err := f.Stat()
	if err != nil {
		return nil, inFile(path, err)
	}
	if info.IsDir() {
		return nil, inFile(path, errors.New("it is a folder, not a file"))
	}
	src := source{name: path, stream: f, size: -1}
	if info.Mode().IsRegular() && info.Size() > 0 {
		src.file, src.size, src.mayMap = f, info.Size(), mayMap
	}
	return load(ctx, src, opts)
}

// source is an input and what can be done with it.
type source struct {
	name   string
	stream io.Reader
	size   int64    // -1 if unknown
	file   *os.File // nil unless it allows random access
	mayMap bool
}

func load(ctx context.Context, src source, opts *Options) (*File, error) {
	if opts == nil {
		opts = new(Options)
	}
	if opts.MemoryLimit < 0 {
		return nil, fmt.Errorf("the memory limit is %d; it must be positive, or 0 for the default", opts.MemoryLimit)
	}
	if err := ctx.Err(); err != nil {
		return nil, inFile(src.name, err)
	}
	if !slices.IsSorted(opts.Table.DropRows) {
		return nil, errors.New("the rows to drop must be in rising order")
	}
	b := budget.New(ctx, src.size, opts.MemoryLimit, opts.Progress)
	c, err := decoder{b: b, infinite: opts.Infinite, columnMajor: opts.ColumnMajor, selection: table.Selection(opts.Table)}.source(src)
	if err != nil {
		return nil, inFile(src.name, err)
	}
	if len(c.arrays) == 0 {
		return nil, inFile(src.name, errors.New("it holds no variables"))
	}
	f := &File{name: src.name, format: c.format, opts: *opts, budget: b, mapping: c.mapping}
	for _, a := range c.arrays {
		if columns, ok := a.Matrix.(turner); ok && a.Err == nil && !opts.ColumnMajor {
			if a.Matrix, err = columns.Turn(b); err != nil {
				return nil, inFile(src.name, err)
			}
		}
		v := f.newVariable(a, c.mapping != nil)
		if v.Err == nil && !v.Mapped {
			if a.Err = v.check(); a.Err != nil {
				v = f.newVariable(a, false)
			}
		}
		f.variables = append(f.variables, v)
	}
	if !slices.ContainsFunc(f.variables, func(v *Variable) bool { return v.Err == nil }) {
		return nil, cmp.Or(f.mainVariable(), f.variables[0]).Err
	}
	b.Finish()
	return f, nil
}

// turner is an array.Columns of any type.
type turner interface {
	Turn(*budget.Budget) (array.Matrix, error)
}

// check refuses a value that is not finite, and a shape that costs the file nothing
// but its user dearly: a few bytes can declare billions of empty columns, and x
// needs a value for each.
func (v *Variable) check() error {
	if err := v.file.budget.Fresh().Expect(int64(max(v.Rows, v.Cols)), number.Size[float64]()); err != nil {
		return fmt.Errorf("a vector to go with the shape %d×%d: %w", v.Rows, v.Cols, err)
	}
	return v.values.check(v.file.opts.Infinite)
}

// inFile puts the file's name before err, in place of any that the system gave.
func inFile(name string, err error) error {
	if e, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one comes with a place to keep
		err = e.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Format describes the file's format for people, as in "Matrix Market, gzip".
func (f *File) Format() string { return f.format }

// SetReadAhead says whether the system should load the neighbours of each page
// that a mapped matrix touches, as it does at first. Turn it off to sample a few
// rows without loading the whole file, and on again before a pass over all rows,
// which is many times slower without it. It matters only on Unix.
func (f *File) SetReadAhead(on bool) {
	if f.mapping != nil && !f.closed {
		f.mapping.SetReadAhead(on)
	}
}

// Close releases the file's mapping, if it has one. A matrix that views the
// mapping must not be used afterwards; everything else stays valid.
func (f *File) Close() error {
	if f.mapping == nil || f.closed {
		return nil
	}
	f.closed = true
	if err := f.mapping.Close(); err != nil {
		return inFile(f.name, err)
	}
	return nil
}
