package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// facts is what info reports. The parts from Format on describe its argument.
type facts struct {
	Version  string   `json:"version"`
	Go       string   `json:"go"`
	Platform string   `json:"platform"`
	CPU      string   `json:"cpu"`
	Threads  int      `json:"threads"`
	Backend  string   `json:"backend"`
	Backends []string `json:"backends"`

	Format    string          `json:"format,omitempty"`
	Variables []variableFacts `json:"variables,omitempty"`
	*matrixFacts
}

// variableFacts describes a named variable, or says why it cannot be used.
type variableFacts struct {
	Name string `json:"name"`
	*layout
	Error string `json:"error,omitempty"`
}

// matrixFacts describes the matrix that solve would take from the argument.
type matrixFacts struct {
	layout
	Variable    string   `json:"variable,omitempty"`
	B           string   `json:"b,omitempty"`
	Mapped      bool     `json:"mapped"`
	ZeroRows    int      `json:"zero_rows"`
	MinRowNorm  float64  `json:"min_row_norm"` // of the rows that are not zero
	MaxRowNorm  float64  `json:"max_row_norm"`
	ColumnNames []string `json:"column_names,omitempty"`
	Notes       []string `json:"notes,omitempty"`
}

func infoCommand(c *console) *cobra.Command {
	var flags inputFlags
	var table tableFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info [A]",
		Short: "Describe the processor and back end, or a matrix",
		Long: `Describe the processor and the back end of the kernels. With A, also describe the
variables in its file and its shape, type, entries, zero rows and row norms.`,
		Example: `  kaczmarz info
  kaczmarz info well1850.mat
  kaczmarz info gallery:chessboard:7,8 --json`,
		Args: arguments(0, "A"),
		RunE: action(func(ctx context.Context, args []string) error {
			f := machineFacts()
			if len(args) > 0 {
				in := newInputs(c, flags)
				defer in.close() //nolint:errcheck // all has been read by then
				if err := f.inspect(ctx, in, args[0], &table); err != nil {
					return err
				}
			}
			if asJSON {
				return writeJSON(c.out, f)
			}
			return f.write(c.out)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	table.defineTableFlags(cmd)
	flags.defineInputFlags(cmd)
	return cmd
}

func machineFacts() *facts {
	f := &facts{
		Version: version(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		CPU: cpuid.CPU.BrandName, Threads: runtime.GOMAXPROCS(0), Backends: kernel.Backends(),
	}
	if f.CPU == "" {
		f.CPU = runtime.GOARCH
	}
	f.Backend, _ = kernel.Backend() // no command runs under a refused one
	return f
}

// inspect adds the facts of a location. A file with several matrices, none of
// them the main one, has only its variables listed.
func (f *facts) inspect(ctx context.Context, in *inputs, location string, table *tableFlags) error {
	in.expect(location).ColumnMajor = true
	o, err := in.openMatrix(ctx, location, table)
	if path, name := matrixio.SplitLocation(location); in.files[path] != nil {
		file := in.files[path]
		f.listVariables(file)
		usable := slices.DeleteFunc(file.Variables(), func(v *matrixio.Variable) bool { return v.Err != nil })
		if err != nil && name == "" && len(usable) > 1 {
			return nil
		}
	}
	if err != nil {
		return err
	}
	f.matrixFacts, err = forKind(elementKind(in.precision, o), measure[float32], measure[float64], measure[complex64], measure[complex128])(o)
	return err
}

func (f *facts) listVariables(file *matrixio.File) {
	f.Format = file.Format()
	for _, v := range file.Variables() {
		switch {
		case v.Name == "":
		case v.Err != nil:
			f.Variables = append(f.Variables, variableFacts{Name: v.Name, Error: v.Err.Error()})
		default:
			name := forKind(elementKind("", &operand{variable: v}), "float32", "float64", "complex64", "complex128")
			f.Variables = append(f.Variables, variableFacts{Name: v.Name, layout: &layout{v.Rows, v.Cols, name, v.Sparse, v.Entries}})
		}
	}
}

func measure[T matrix.Scalar](o *operand) (*matrixFacts, error) {
	s, err := systemOf[T](o)
	if err != nil {
		return nil, err
	}
	m := &matrixFacts{layout: layoutOf(s.a), ColumnNames: o.columnNames(), Notes: notesOf(o)}
	if o.variable != nil {
		m.Variable, m.Mapped = o.variable.Name, o.variable.Mapped && o.variable.Single == number.IsSingle[T]()
	}
	if b := o.rightHandSide(); b != nil {
		m.B = b.variable.Name
	}
	norms, err := matrix.RowNorms(s.a)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(norms, func(v float64) bool { return !number.IsFinite(v) }); i >= 0 {
		return nil, fmt.Errorf("%s: row %d holds a NaN or an infinity, or its norm overflows", o.location, i+1)
	}
	norms = slices.DeleteFunc(norms, func(v float64) bool { return v == 0 })
	if m.ZeroRows = m.Rows - len(norms); len(norms) > 0 {
		m.MinRowNorm, m.MaxRowNorm = slices.Min(norms), slices.Max(norms)
	}
	return m, nil
}

func (f *facts) write(w io.Writer) error {
	var s sheet
	s.line("kaczmarz", fmt.Sprintf("%s, %s, %s", f.Version, f.Go, f.Platform))
	s.line("processor", f.CPU+", "+units.Counted(f.Threads, "thread"))
	s.line("back end", fmt.Sprintf("%s (available: %s)", f.Backend, strings.Join(f.Backends, ", ")))
	if f.Format != "" || f.matrixFacts != nil {
		s.block()
	}
	if f.Format != "" {
		s.line("format", f.Format)
	}
	if f.matrixFacts != nil {
		f.addTo(&s)
	}
	if f.Variables != nil {
		s.block()
		s.line("variable", "content")
	}
	for _, v := range f.Variables {
		if v.layout != nil {
			s.line(v.Name, v.describe())
		} else {
			_, why, _ := strings.Cut(v.Error, ":"+v.Name+": ")
			why, _, _ = strings.Cut(why, ";") // the remedy is for those who ask for the variable
			s.line(v.Name, "not a matrix: "+why)
		}
	}
	return s.writeTo(w)
}

func (m *matrixFacts) addTo(s *sheet) {
	description := m.describe()
	if m.Variable != "" {
		description = m.Variable + ", " + description
	}
	if m.Mapped {
		description += ", mapped into memory"
	}
	s.line("matrix", description)
	if m.B != "" {
		s.line("b", m.B)
	}
	entries := units.Count(m.Entries)
	if m.Sparse && m.Entries > 0 {
		entries += fmt.Sprintf(", %.3g a row", float64(m.Entries)/float64(m.Rows))
	}
	s.line("entries", entries)
	s.line("zero rows", units.Count(m.ZeroRows))
	if m.ZeroRows < m.Rows {
		s.line("row norms", fmt.Sprintf("%.6g to %.6g", m.MinRowNorm, m.MaxRowNorm))
	}
	if names := m.ColumnNames; len(names) > maxTableRows {
		s.line("columns", strings.Join(names[:maxTableRows], ", ")+", …")
	} else if names != nil {
		s.line("columns", strings.Join(names, ", "))
	}
	s.lines("note", m.Notes)
}
