package matrixio_test

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/libsvm"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mat"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mtx"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/npy"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/table"
)

const fuzzLimit = 1 << 20

// checkAllocation fails if work allocates much beyond the limit and the fixed buffers.
func checkAllocation(t *testing.T, input []byte, work func()) {
	if total := allocated(work); total > 16*fuzzLimit+2000*uint64(len(input)) {
		t.Errorf("allocated %d bytes for an input of %d", total, len(input))
	}
}

// fuzzParser checks that parse returns, in bounded memory, a matrix or an error.
func fuzzParser(f *testing.F, parse func(*budget.Budget, io.Reader) (array.Matrix, error)) {
	f.Fuzz(func(t *testing.T, input []byte) {
		checkAllocation(t, input, func() {
			if a, err := parse(budget.New(t.Context(), int64(len(input)), fuzzLimit, nil), bytes.NewReader(input)); err == nil && a == nil {
				t.Error("there is neither a matrix nor an error")
			}
		})
	})
}

func FuzzMatrixMarket(f *testing.F) {
	for _, c := range mtxCases {
		f.Add([]byte(c.content))
	}
	for _, c := range mtxErrors {
		f.Add([]byte(c[0]))
	}
	fuzzParser(f, func(b *budget.Budget, r io.Reader) (array.Matrix, error) { return mtx.Read(b, r, true) })
}

func FuzzTable(f *testing.F) {
	for _, c := range tableCases {
		f.Add([]byte(c.content))
	}
	for _, c := range tableErrors {
		f.Add([]byte(c[0]))
	}
	fuzzParser(f, func(b *budget.Budget, r io.Reader) (array.Matrix, error) {
		a, err := table.Read(b, r, table.Selection{}, false)
		if err == nil && a.ColumnNames != nil {
			if _, cols := a.Matrix.Dims(); cols != len(a.ColumnNames) {
				panic("the names do not match the columns")
			}
		}
		return a.Matrix, err
	})
}

// FuzzSelection checks that whatever is dropped or recoded, the parts fit together.
func FuzzSelection(f *testing.F) {
	for _, c := range selectionCases {
		f.Add([]byte(c.content), strings.Join(c.table.Ignore, ","), c.table.Target, c.table.OneHot, c.table.DropIncomplete)
	}
	f.Fuzz(func(t *testing.T, input []byte, ignore, target string, oneHot, drop bool) {
		s := table.Selection{Target: target, OneHot: oneHot, DropIncomplete: drop}
		if ignore != "" {
			s.Ignore = strings.Split(ignore, ",")
		}
		checkAllocation(t, input, func() {
			a, err := table.Read(budget.New(t.Context(), 0, fuzzLimit, nil), bytes.NewReader(input), s, true)
			if err != nil {
				return
			}
			rows, cols := a.Matrix.Dims()
			if a.ColumnNames != nil && len(a.ColumnNames) != cols || !drop && a.Table.Dropped != nil {
				t.Errorf("%d columns are named %q, and rows %v were dropped", cols, a.ColumnNames, a.Table.Dropped)
			}
			if target != "" {
				length, _ := a.Table.Vectors[target].Matrix.Dims()
				wantEqual(t, length, rows)
			}
		})
	})
}

func FuzzLIBSVM(f *testing.F) {
	for _, c := range libsvmCases {
		f.Add([]byte(c.content))
	}
	fuzzParser(f, func(b *budget.Budget, r io.Reader) (array.Matrix, error) {
		features, _, err := libsvm.Read(b, r)
		return features, err
	})
}

func FuzzNPY(f *testing.F) {
	f.Add([]byte(npyFile(">c8", "1, 2", pack[complex64](big, 1, 2i))))
	f.Add([]byte(npyFile("<f2", "1,", "\x00\x3c")))
	f.Add([]byte(npyCases["Fortran order, Python 2"].content))
	f.Add([]byte(npyCases["version 2"].content))
	fuzzParser(f, npy.Read)
}

// FuzzSparseNPZ changes the members of the archive, which checksums would shield.
func FuzzSparseNPZ(f *testing.F) {
	f.Add("csr", npyInts(2, 4), npyInts(0, 2, 4), npyInts(0, 2, 2, 3), oneToFour)
	f.Add("csc", npyInts(2, 4), npyInts(0, 1, 1, 3, 4), npyInts(0, 0, 1, 1), oneToFour)
	f.Add("coo", npyInts(2, 4), npyInts(0, 0, 1, 1), npyInts(0, 2, 2, 3), oneToFour)
	f.Add("coo", npyInts(2, 4), npyFile("<i8", "2, 4", pack[int64](little, 0, 0, 1, 1, 0, 2, 2, 3)), "", oneToFour)
	f.Add("csr", npyInts(9), npyInts(0, 4), npyInts(0, 2, 5, 8), oneToFour)
	f.Add("bsr", npyInts(2, 4), npyInts(0, 1), npyInts(1), npyFloats("1, 2, 2", 1, 2, 3, 4))
	f.Add("dia", npyInts(2, 4), npyInts(0, -1), "", npyFloats("2, 2", 1, 2, 3, 4))
	f.Fuzz(func(t *testing.T, format, shape, first, second, data string) {
		members := map[string]string{
			"format.npy": npyFile("|S3", "", format), "shape.npy": shape, "data.npy": data,
			"indptr.npy": first, "row.npy": first, "offsets.npy": first, "indices.npy": second, "col.npy": second,
		}
		if second == "" {
			members["coords.npy"] = first
		}
		checkAllocation(t, []byte(shape+first+second+data), func() {
			a, err := npy.ReadSparse(budget.New(t.Context(), 0, fuzzLimit, nil), slices.Collect(maps.Keys(members)), func(name string) (io.Reader, error) {
				return bytes.NewBufferString(members[name]), nil
			})
			if err == nil && a == nil {
				t.Error("there is neither a matrix nor an error")
			}
		})
	})
}

func FuzzMAT(f *testing.F) {
	for _, m := range []matBuilder{{little}, {big}} {
		f.Add([]byte(m.file(m.problem())))
		f.Add([]byte(m.file(m.compressed(m.dense("a", 1, 1, 1)))))
		f.Add([]byte(m.file(m.array("z", matSingle|matComplex, []int32{1, 2}, m.doubles(1, 2), m.ints(3, 4)))))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		checkAllocation(t, input, func() {
			arrays, _ := mat.Read(budget.New(t.Context(), 0, fuzzLimit, nil), bytes.NewReader(input))
			for _, a := range arrays {
				if a.Err == nil && a.Matrix == nil {
					t.Errorf("%s has neither a matrix nor an error", a.Name)
				}
			}
		})
	})
}

// FuzzOpenReader covers recognition, encodings and archives, and checks that
// whatever is read can be written and read back.
func FuzzOpenReader(f *testing.F) {
	m := matBuilder{little}
	for _, seed := range []string{
		cleanMTX, "x;y\n1,5;2\n", "\xff\xfe1\x00,\x002\x00", "1 1:2\n", oneToFour, m.file(m.problem()), npyCases["csr"].content,
		xzTable, gzipped(cleanMTX), tarred("a.mtx", cleanMTX, "a_b.mtx", columnMTX), zipped("A.npy", oneToFour, "b.csv", "1\n"),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		file, err := matrixio.OpenReader(t.Context(), bytes.NewReader(input), "in", &matrixio.Options{MemoryLimit: fuzzLimit})
		if err != nil {
			return
		}
		v, err := file.Variable("")
		if err != nil || v.Rows == 0 || v.Cols == 0 || int64(v.Rows)*int64(v.Cols) > 1000 {
			return
		}
		want := must(matrixio.AsColumns[complex128](v, v.Rows))
		for _, format := range formats {
			var out bytes.Buffer
			must(0, matrixio.WriteMatrix(&out, format, must(matrixio.AsMatrix[complex128](v)), &matrixio.Labels{Columns: v.ColumnNames}))
			wantEqual(t, must(matrixio.AsColumns[complex128](variable(t, open(t, out.String()), ""), v.Rows)), want)
		}
	})
}
