package matrixio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mtx"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/npy"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/table"
)

// Format is a format that can be written. Its value is the file extension.
type Format string

// The formats that can be written. Only MatrixMarket keeps a matrix sparse, only
// NPY records single precision, and only CSV has room for [Labels].
const (
	MatrixMarket Format = ".mtx"
	NPY          Format = ".npy"
	CSV          Format = ".csv"
)

// FormatFor returns the format that the extension of path calls for. The null
// device and other names under /dev, which have none, get CSV.
func FormatFor(path string) (Format, error) {
	switch format := Format(strings.ToLower(filepath.Ext(path))); {
	case format == MatrixMarket || format == NPY || format == CSV:
		return format, nil
	case format == "" && (path == os.DevNull || strings.HasPrefix(path, "/dev/")):
		return CSV, nil
	}
	return "", fmt.Errorf("%s: the name must end in .mtx, .npy or .csv", path)
}

// Labels name the rows and columns in CSV; other formats ignore them. Either list
// may be nil. A name that a spreadsheet would run as a formula is written with an
// apostrophe before it, which reading takes off again.
type Labels struct {
	Rows    []string // a first column with an empty heading, which reading leaves out
	Columns []string // the header
}

// WriteMatrix writes a so that every value reads back exactly. The labels may be nil.
func WriteMatrix[T matrix.Scalar](w io.Writer, format Format, a matrix.Matrix[T], labels *Labels) error {
	if a == nil {
		return errors.New("the matrix is nil")
	}
	return write(w, format, a, labels, false)
}

// WriteVector writes x as one column, or in NPY as an array of one dimension.
func WriteVector[T matrix.Scalar](w io.Writer, format Format, x []T, labels *Labels) error {
	a, err := matrix.NewDense(len(x), 1, x)
	if err != nil {
		return err
	}
	return write(w, format, a, labels, true)
}

func write[T matrix.Scalar](w io.Writer, format Format, a matrix.Matrix[T], labels *Labels, vector bool) (err error) {
	if labels == nil {
		labels = new(Labels)
	}
	if err := checkWritable(format, a, labels); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, bufferSize)
	switch format {
	case MatrixMarket:
		err = mtx.Write(buffered, a)
	case NPY:
		err = npy.Write(buffered, a, vector)
	case CSV:
		err = table.Write(buffered, a, labels.Rows, labels.Columns)
	default:
		err = fmt.Errorf("the format is %q; it must be .mtx, .npy or .csv", format)
	}
	if err != nil {
		return err
	}
	return buffered.Flush()
}

// A sparse matrix is not written out in full if that takes more than
// maxFilledValues values and more than maxFillRatio for each stored one.
const (
	maxFilledValues = 1 << 30
	maxFillRatio    = 100
)

func checkWritable[T matrix.Scalar](format Format, a matrix.Matrix[T], labels *Labels) error {
	m, n := a.Dims()
	if labels.Rows != nil && len(labels.Rows) != m {
		return fmt.Errorf("there are %d labels for %d rows", len(labels.Rows), m)
	}
	if labels.Columns != nil && len(labels.Columns) != n {
		return fmt.Errorf("there are %d labels for %d columns", len(labels.Columns), n)
	}
	if full := int64(m) * int64(n); format != MatrixMarket && full > maxFilledValues {
		entries, err := array.Entries(a)
		if err != nil {
			return err
		}
		if full/maxFillRatio > entries {
			return fmt.Errorf("%s would spell out every zero of a %d×%d matrix with %d entries; write .mtx instead", format, m, n, entries)
		}
	}
	return nil
}
