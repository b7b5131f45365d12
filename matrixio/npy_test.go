package matrixio_test

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

func TestNPYTypes(t *testing.T) {
	for mark, order := range map[string]binary.ByteOrder{"<": little, ">": big, "=": binary.NativeEndian} {
		for code, c := range map[string]struct {
			data            string
			first           complex128
			single, complex bool
		}{
			"b1":  {"\x00\x01", 0, false, false},
			"i1":  {pack[int8](order, -128, 1), -128, false, false},
			"i2":  {pack[int16](order, -300, 1), -300, false, false},
			"i4":  {pack[int32](order, -70000, 1), -70000, false, false},
			"i8":  {pack[int64](order, -1<<40, 1), -1 << 40, false, false},
			"u1":  {pack[uint8](order, 255, 1), 255, false, false},
			"u2":  {pack[uint16](order, 65535, 1), 65535, false, false},
			"u4":  {pack[uint32](order, 1<<31, 1), 1 << 31, false, false},
			"u8":  {pack[uint64](order, 1<<63, 1), 1 << 63, false, false},
			"f2":  {pack[uint16](order, 0x8001, 0x3c00), -0x1p-24, true, false},
			"f4":  {pack[float32](order, -1.5, 1), -1.5, true, false},
			"f8":  {pack(order, 0.1, 1), 0.1, false, false},
			"c8":  {pack[complex64](order, 2-3i, 1), 2 - 3i, true, true},
			"c16": {pack(order, 0.1-3i, 1), 0.1 - 3i, false, true},
		} {
			t.Run(mark+code, func(t *testing.T) {
				content := npyFile(mark+code, "1, 2", c.data)
				for _, f := range []*matrixio.File{open(t, content), openFile(t, tempFile(t, "a", content))} {
					v := variable(t, f, "")
					wantGrid(t, v, grid{{c.first, 1}})
					wantEqual(t, [2]bool{v.Single, v.Complex}, [2]bool{c.single, c.complex})
				}
			})
		}
	}
}

var (
	sparseGrid = grid{{1, 0, 2, 0}, {0, 0, 3, 4}}
	oneToFour  = npyFloats("4,", 1, 2, 3, 4)
)

var npyCases = map[string]struct {
	content string
	want    grid
}{
	"vector": {npyFloats("2,", 1, 2), grid{{1}, {2}}},
	"Fortran order, Python 2": {
		npyWithHeader(`{"shape":(2L,3L),"fortran_order":True,"descr":"<f8"}`, pack[float64](little, 1, 2, 3, 4, 5, 6)),
		grid{{1, 3, 5}, {2, 4, 6}},
	},
	"version 2": {
		"\x93NUMPY\x02\x00\x34\x00\x00\x00{'descr':'|u1','fortran_order':False,'shape':(1,)} \n\x07", grid{{7}},
	},
	"csr": {sparseNPZ("csr", 2, 4, "indptr.npy", npyInts(0, 2, 4), "indices.npy", npyInts(0, 2, 2, 3), "data.npy", oneToFour), sparseGrid},
	"csc": {sparseNPZ("csc", 2, 4, "indptr.npy", npyInts(0, 1, 1, 3, 4), "indices.npy", npyInts(0, 0, 1, 1), "data.npy", oneToFour), sparseGrid},
	"coo": {sparseNPZ("coo", 2, 4, "row.npy", npyInts(0, 0, 1, 1), "col.npy", npyInts(0, 2, 2, 3), "data.npy", oneToFour), sparseGrid},
	"bsr": {
		sparseNPZ("bsr", 2, 4, "indptr.npy", npyInts(0, 2), "indices.npy", npyInts(1, 0), "data.npy", npyFloats("2, 2, 2", 2, 0, 3, 4, 1, 0, 0, 0)),
		sparseGrid,
	},
	"dia": {
		sparseNPZ("dia", 2, 4, "offsets.npy", npyInts(0, 1, 2), "data.npy", npyFloats("3, 4", 1, 0, 9, 9, 9, 0, 3, 9, 9, 9, 2, 4)),
		sparseGrid,
	},
}

func TestNumPy(t *testing.T) {
	for name, c := range npyCases {
		t.Run(name, func(t *testing.T) {
			wantGrid(t, variable(t, open(t, c.content), ""), c.want)
			wantGrid(t, variable(t, openFile(t, tempFile(t, "a", c.content)), ""), c.want)
		})
	}
}

func TestNumPyErrors(t *testing.T) {
	csr := func(ptr, indices string) string {
		return sparseNPZ("csr", 2, 4, "indptr.npy", ptr, "indices.npy", indices, "data.npy", oneToFour)
	}
	for name, c := range map[string][2]string{
		"cut off":            {npyFloats("2, 2", 1, 2, 3), "the 2×2 array at byte 80: the data is cut off after 24 of 32 bytes"},
		"cut off in header":  {oneToFour[:20], "the header is cut off at byte 20"},
		"NaN":                {npyFloats("2,", 1, math.NaN()), "row 2, column 1: NaN"},
		"half infinity":      {npyFile("<f2", "1,", "\x00\xfc"), "-Inf is not a finite number"},
		"three dimensions":   {npyFloats("1, 1, 1", 1), "a.reshape"},
		"objects":            {npyFile("|O", "", "x"), "save_npz"},
		"long double":        {npyFile("<f16", "1,", ""), `its type is "<f16"`},
		"records":            {npyWithHeader("{'descr': [('a', '<f8')], 'fortran_order': False, 'shape': (1,)}", ""), "structured_to_unstructured"},
		"negative side":      {npyFloats("-1, 2"), "is impossible"},
		"no shape":           {npyWithHeader("{'descr': '<f8'}", ""), "lacks"},
		"future version":     {"\x93NUMPY\x09\x00\x00\x00", "version is 9"},
		"index out of range": {csr(npyInts(0, 2, 4), npyInts(0, 2, 2, 4)), "column index 4"},
		"index beyond int32": {csr(npyInts(0, 2, 4), npyInts(0, 2, 2, 1<<32)), "indices.npy: index 4"},
		"falling pointers":   {csr(npyInts(0, 3, 2), npyInts(0, 1, 2, 3)), "pointer 2"},
		"missing member":     {sparseNPZ("coo", 2, 4, "data.npy", oneToFour), "row.npy: the archive has no such member"},
		"unknown layout":     {sparseNPZ("lil", 2, 4, "data.npy", oneToFour), "a.tocsr()"},
	} {
		t.Run(name, func(t *testing.T) {
			wantError(t, refusal(t, c[0]), "in: ", c[1])
			path := tempFile(t, "a", c[0])
			_, err := matrixio.Open(t.Context(), path, nil)
			wantError(t, err, path, c[1])
		})
	}
}

// mappable writes a .npy file that this machine can map, or skips the test.
func mappable(t *testing.T, shape string, values ...float64) string {
	if runtime.GOARCH == "wasm" || runtime.GOOS == "plan9" {
		t.Skip("the system cannot map files")
	}
	descr := "<f8"
	if cpu.IsBigEndian {
		descr = ">f8"
	}
	return tempFile(t, "a.npy", npyFile(descr, shape, pack(binary.NativeEndian, values...)))
}

func TestMappingIsNotACopy(t *testing.T) {
	const rows, cols = 200_000, 100 // 160 MB, nearly all of it a hole in the file
	path := mappable(t, "200000, 100", 1, 2)
	must(0, os.Truncate(path, must(os.Stat(path)).Size()+8*(rows*cols-2)))
	var f *matrixio.File
	var a matrix.Matrix[float64]
	if bytes := allocated(func() {
		f = must(matrixio.Open(t.Context(), path, &matrixio.Options{MemoryLimit: 1 << 20}))
		a = must(matrixio.AsMatrix[float64](variable(t, f, "")))
	}); bytes > 1<<20 {
		t.Errorf("allocated %d bytes", bytes)
	}
	wantEqual(t, a.(*matrix.Dense[float64]).Row(0)[:3], []float64{1, 2, 0})
	wantEqual(t, a.(*matrix.Dense[float64]).Row(rows - 1)[cols-1], 0)

	v := variable(t, f, "")
	if _, err := matrixio.AsMatrix[float32](v); !errors.Is(err, matrixio.ErrMemoryLimit) {
		t.Errorf("converting gave %v, want the memory limit", err)
	}
	must(0, f.Close())
	must(0, f.Close())
	if _, err := matrixio.AsMatrix[float64](v); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a closed mapping gave %v", err)
	}
}

func TestMappingIsNotScanned(t *testing.T) {
	path := mappable(t, "1, 2", 1, math.NaN())
	v := variable(t, openFile(t, path), "")
	if row := must(matrixio.AsMatrix[float64](v)).(*matrix.Dense[float64]).Row(0); !v.Mapped || !math.IsNaN(row[1]) {
		t.Errorf("mapped is %v and the row %v", v.Mapped, row)
	}
	_, err := matrixio.AsVector[float64](v)
	wantError(t, err, "row 1, column 2: NaN")
	_, err = matrixio.ReadMatrix[float64](t.Context(), path, nil)
	wantError(t, err, "row 1, column 2: NaN")
}

func TestSplitKeepsTheMapping(t *testing.T) {
	v := variable(t, openFile(t, mappable(t, "2, 3", 1, 2, 3, 4, 5, 6)), "")
	for column, mapped := range map[string]bool{"1": true, "2": false, "last": true} {
		rest, target, err := v.Split(column)
		must(0, err)
		wantEqual(t, [2]bool{rest.Mapped, target.Mapped}, [2]bool{mapped, false})
	}
}

func TestSaveOverTheMappedInput(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not replace a mapped file")
	}
	path := mappable(t, "2, 2", 1, 2, 3, 4)
	v := variable(t, openFile(t, path), "")
	must(0, matrixio.SaveMatrix(t.Context(), path, must(matrixio.AsMatrix[float64](v)), nil))
	wantGrid(t, variable(t, openFile(t, path), ""), grid{{1, 2}, {3, 4}})
	must(0, matrixio.SaveVector(t.Context(), path, []float64{9}, nil))
	wantGrid(t, v, grid{{1, 2}, {3, 4}})
}

func TestLargeFortranArray(t *testing.T) {
	const rows, cols = 131, 70 // several tiles, and more than one run of decoding
	want, values := make(grid, rows), make([]complex128, rows*cols)
	for k := range values {
		values[k] = complex(float64(k), -float64(k)-1)
		want[k%rows] = append(want[k%rows], values[k])
	}
	content := strings.Replace(npyFile(">c16", "131, 70", pack(big, values...)), "False", "True ", 1)
	wantGrid(t, variable(t, open(t, content), ""), want)
}

func TestSparseVectorsAndCoordinates(t *testing.T) {
	npz := func(format, shape string, members ...string) string {
		return zipped(append(members, "format.npy", npyFile("|S3", "", format), "shape.npy", shape, "data.npy", npyFloats("2,", 7, 8))...)
	}
	coords := func(fortran, shape string, values ...int32) string {
		return npyWithHeader("{'descr': '<i4', 'fortran_order': "+fortran+", 'shape': ("+shape+"), }", pack(little, values...))
	}
	column, full := grid{{7}, {0}, {8}}, grid{{0, 0, 7}, {8, 0, 0}}
	for name, c := range map[string]struct {
		content string
		want    grid
	}{
		"csr vector":      {npz("csr", npyInts(3), "indptr.npy", npyInts(0, 2), "indices.npy", npyInts(0, 2)), column},
		"coo vector":      {npz("coo", npyInts(3), "coords.npy", coords("False", "1, 2", 0, 2)), column},
		"vector as a row": {npz("coo", npyInts(3), "row.npy", npyInts(0, 0), "col.npy", npyInts(0, 2)), column},
		"coords":          {npz("coo", npyInts(2, 3), "coords.npy", coords("False", "2, 2", 1, 0, 2, 1)), grid{{0, 8, 0}, {0, 0, 7}}},
		"coords, Fortran": {npz("coo", npyInts(2, 3), "coords.npy", coords("True", "2, 2", 0, 2, 1, 0)), full},
	} {
		t.Run(name, func(t *testing.T) { wantGrid(t, variable(t, open(t, c.content), ""), c.want) })
	}
	wantError(t, refusal(t, npz("coo", npyInts(2, 3), "coords.npy", coords("False", "1, 2", 0, 1))), "a row of integers for each dimension")
	wantError(t, refusal(t, npz("coo", npyInts(2, 3, 4))), "3 dimensions")
}
