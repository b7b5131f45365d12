package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/history"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/picture"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/solvers"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutputs finds a path that cannot be written before any work is done.
func checkOutputs(r *request) error {
	if r.shape != (shape{}) && extension(r.output) != ".png" && r.tv == 0 {
		return usagef("--shape is the shape of an image; add -o FILE.png, or --tv in ridge")
	}
	if extension(r.output) == ".png" && r.shape == (shape{}) && !isGallery(r.a) {
		return errNoShape
	}
	_, notData := matrixio.FormatFor(r.output)
	historyFormat, _ := matrixio.FormatFor(r.history)
	flagOfPath := map[string]string{}
	for _, out := range []struct {
		flag, path string
		valid      bool
		endings    string
	}{
		{"-o", r.output, notData == nil || extension(r.output) == ".png", ".mtx, .npy, .csv or .png"},
		{"--history", r.history, historyFormat == matrixio.CSV, ".csv"},
		{"--plot", r.plot, slices.Contains([]string{".svg", ".png"}, extension(r.plot)), ".svg or .png"},
	} {
		if out.path == "" || out.flag == "-o" && out.path == "-" {
			continue
		}
		if !out.valid {
			return usagef("%s %s: the name must end in %s", out.flag, out.path, out.endings)
		}
		full, err := filepath.Abs(out.path)
		if err != nil {
			return err
		}
		if other, taken := flagOfPath[full]; taken && extension(full) != "" {
			return usagef("%s and %s both write %s", other, out.flag, out.path)
		}
		flagOfPath[full] = out.flag
		if holds(out.path, r.a) || holds(out.path, r.b) {
			return usagef("%s %s would overwrite the input; choose another name", out.flag, out.path)
		}
		if err := matrixio.CheckSave(out.path); err != nil {
			return err
		}
	}
	return nil
}

// holds reports whether the file at path is that of an operand's location.
func holds(path, location string) bool {
	inputPath, _ := matrixio.SplitLocation(location)
	input, inputErr := os.Stat(inputPath)
	file, err := os.Stat(path)
	return inputErr == nil && err == nil && file.Mode().IsRegular() && os.SameFile(file, input)
}

var (
	errNoShape      = usagef("an image needs the shape of x; add --shape ROWSxCOLS")
	errNoShapeForTV = usagef("--tv compares the neighbouring pixels of an image; add --shape ROWSxCOLS, or --shape 1xN for a signal")
)

// fitImage settles p.image, before the solve, if x is to be an image.
func fitImage[T matrix.Scalar](r *request, p *problem[T]) error {
	drawn := extension(r.output) == ".png"
	if !drawn && r.tv == 0 {
		return nil
	}
	if r.shape != (shape{}) {
		p.image = r.shape
	}
	switch _, n := p.a.Dims(); {
	case p.image == shape{} && r.tv != 0:
		return errNoShapeForTV
	case p.image == shape{}:
		return errNoShape
	case n%p.image.rows != 0 || n/p.image.rows != p.image.cols:
		return usagef("--shape %dx%d does not fit the %d values of x", p.image.rows, p.image.cols, n)
	case drawn && len(p.bs) > 1:
		return usagef("an image shows one solution, and b has %d columns; write .npy, .mtx or .csv", len(p.bs))
	}
	return nil
}

// writeOutputs writes all that it can, x first, and lists it in the report.
func writeOutputs[T matrix.Scalar](ctx context.Context, r *request, p *problem[T], s *solution[T], rep *report, c *console) error {
	var errs []error
	save := func(path string, write func(io.Writer) error) {
		if path == "" {
			return
		}
		err := matrixio.Save(ctx, path, write)
		if errs = append(errs, err); err == nil {
			rep.written = append(rep.written, path)
		}
	}
	if r.output == "-" {
		errs = append(errs, writeX(c.out, matrixio.CSV, r, s, nil))
	} else {
		save(r.output, func(w io.Writer) error {
			if extension(r.output) == ".png" {
				return writePicture(w, r, s.results[0].X, p.image.rows)
			}
			format, err := matrixio.FormatFor(r.output)
			if err != nil {
				return err
			}
			return writeX(w, format, r, s, labelsOf(p))
		})
	}
	save(r.history, s.history.WriteCSV)
	save(r.plot, func(w io.Writer) error {
		format := extension(r.plot)[1:]
		if !r.choosesTau() {
			return s.history.WriteChart(w, format)
		}
		var curves []history.Validation
		for k, name := range solutionNames(p) {
			curves = append(curves, history.Validation{Name: printable(name), Tau: s.results[k].Tau, Path: s.results[k].Path})
		}
		return history.WriteValidation(w, format, r.title(), curves)
	})
	return errors.Join(errs...)
}

// writeX writes a column for each right-hand side. A real x is written as such.
func writeX[T matrix.Scalar](w io.Writer, format matrixio.Format, r *request, s *solution[T], labels *matrixio.Labels) error {
	write := writeColumns[T, T]
	if r.wantsRealX() && number.IsSingle[T]() {
		write = writeColumns[float32, T]
	} else if r.wantsRealX() {
		write = writeColumns[float64, T]
	}
	return write(w, format, s.results, labels)
}

func writeColumns[To, T matrix.Scalar](w io.Writer, format matrixio.Format, results []*solvers.Result[T], labels *matrixio.Labels) error {
	if len(results) == 1 {
		return matrixio.WriteVector(w, format, converted[To](results[0].X), labels)
	}
	x, err := matrix.NewFunc(len(results[0].X), len(results), func(i int, row []To) {
		for k, result := range results {
			row[k] = number.Make[To](number.Parts(result.X[i]))
		}
	})
	if err != nil {
		return err
	}
	return matrixio.WriteMatrix(w, format, x, labels)
}

func writePicture[T matrix.Scalar](w io.Writer, r *request, x []T, rows int) error {
	if r.wantsRealX() {
		return picture.WritePNG(w, converted[float64](x), rows)
	}
	return picture.WritePNG(w, x, rows)
}

// converted returns x in another type, which if it is real takes the real parts.
func converted[To, T matrix.Scalar](x []T) []To {
	values := make([]To, len(x))
	for j, v := range x {
		values[j] = number.Make[To](number.Parts(v))
	}
	return values
}

// labelsOf names the rows of x after the columns of A. Without such names the
// file is bare numbers, which any program reads.
func labelsOf[T matrix.Scalar](p *problem[T]) *matrixio.Labels {
	if p.xNames == nil {
		return nil
	}
	return &matrixio.Labels{Rows: p.xNames, Columns: solutionNames(p)}
}

// solutionNames returns a heading for each solution.
func solutionNames[T matrix.Scalar](p *problem[T]) []string {
	if len(p.bs) == 1 {
		return []string{"x"}
	}
	if p.bNames != nil {
		return p.bNames
	}
	names := make([]string, len(p.bs))
	for k := range names {
		names[k] = fmt.Sprintf("x%d", k+1)
	}
	return names
}
