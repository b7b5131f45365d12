package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

func convertCommand(c *console) *cobra.Command {
	var flags inputFlags
	var table tableFlags
	cmd := &cobra.Command{
		Use:   "convert A OUT",
		Short: "Write a matrix in another format",
		Long: `Write the matrix A as OUT, in the format of its extension: .mtx, .npy or .csv.
For - it prints Matrix Market. Every value reads back exactly.

Only .mtx keeps a matrix sparse, and only .csv keeps the names of its columns.
A dense matrix is best kept as .npy, which solve maps into memory without reading it.`,
		Example: `  kaczmarz convert table.csv table.npy --precision single
  kaczmarz convert well1850.mat:Problem.b b.csv
  kaczmarz convert gallery:chessboard:7,8 ch7-8-b2.mtx`,
		Args: arguments(2, "A", "OUT"),
		RunE: action(func(ctx context.Context, args []string) error {
			return convert(ctx, newInputs(c, flags), &table, args[0], args[1])
		}),
	}
	table.defineTableFlags(cmd)
	flags.defineInputFlags(cmd)
	return cmd
}

func convert(ctx context.Context, in *inputs, table *tableFlags, location, out string) error {
	defer in.close() //nolint:errcheck // all has been read by then
	if out != "-" {
		if _, err := matrixio.FormatFor(out); err != nil {
			return usagef("%w", err)
		}
		if err := matrixio.CheckSave(out); err != nil {
			return err
		}
	}
	in.expect(location).ColumnMajor = true
	o, err := in.openMatrix(ctx, location, table)
	if err != nil {
		return err
	}
	write := forKind(elementKind(in.precision, o), convertAs[float32], convertAs[float64], convertAs[complex64], convertAs[complex128])
	if err := write(ctx, in.console, o, out); err != nil {
		return err
	}
	notes := notesOf(o)
	if b := o.rightHandSide(); b != nil && !o.chosen {
		notes = append(notes, "wrote the matrix alone; its right-hand side is "+b.location)
	}
	for _, note := range notes {
		if _, err := fmt.Fprintln(in.console.err, "kaczmarz:", printable(note)); err != nil {
			return err
		}
	}
	return nil
}

func convertAs[T matrix.Scalar](ctx context.Context, c *console, o *operand, out string) error {
	s, err := systemOf[T](o)
	if err != nil {
		return err
	}
	if out == "-" {
		return matrixio.WriteMatrix(c.out, matrixio.MatrixMarket, s.a, nil)
	}
	format, err := matrixio.FormatFor(out)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(ctx) // lets Save remove its unfinished file
	defer stop()
	var counter countingWriter
	defer c.terminal.Show(func(elapsed time.Duration) progress.Frame {
		done := float64(counter.bytes.Load())
		return progress.Frame{
			Label: "writing " + printable(filepath.Base(out)), Fraction: progress.Unknown,
			Detail: units.SI(done, "B") + "  " + units.SI(done/elapsed.Seconds(), "B/s"),
		}
	})()
	err = matrixio.Save(ctx, out, func(w io.Writer) error {
		counter.Writer = w
		return matrixio.WriteMatrix(&counter, format, s.a, &matrixio.Labels{Columns: o.columnNames()})
	})
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("interrupted; %s is as it was", out)
	}
	return err
}

type countingWriter struct {
	io.Writer
	bytes atomic.Int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes.Add(int64(n))
	return n, err
}
