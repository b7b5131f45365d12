package matrixio_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

func TestMainVariableAndRightHandSide(t *testing.T) {
	square, text := npyFloats("2, 2", 1, 2, 3, 4), npyFile("<U1", "1,", "x\x00\x00\x00")
	for _, c := range []struct {
		members []string
		a, b    string
	}{
		{[]string{"L.npy", square, "A.npy", square, "b.npy", oneToFour}, "A", "b"},
		{[]string{"X.npy", square, "y.npy", oneToFour, "W.npy", square}, "X", "y"},
		{[]string{"v.npy", oneToFour, "K.npy", square}, "K", ""},
		{[]string{"title.npy", text, "v.npy", oneToFour}, "v", ""},
	} {
		f := open(t, zipped(c.members...))
		a := variable(t, f, "")
		wantEqual(t, a.Name, c.a)
		if b := f.RightHandSide(a); b == nil != (c.b == "") || b != nil && b.Name != c.b {
			t.Errorf("the right-hand side of %s is %v, want %q", c.a, b, c.b)
		}
	}
	f := open(t, zipped("K.npy", square, "M.npy", square))
	_, err := f.Variable("")
	wantError(t, err, "in: choose a variable, as in in:NAME; there are K (2×2), M (2×2)")
	_, err = f.Variable("Q")
	wantError(t, err, `no variable "Q"`, "K (2×2)")
}

func TestRightHandSideInAnyForm(t *testing.T) {
	want := []float64{7, 0, 9}
	for name, content := range map[string]string{
		"column":        "7\n0\n9\n",
		"row":           "7,0,9\n",
		"npy":           npyFloats("3,", want...),
		"npy row":       npyFloats("1, 3", want...),
		"sparse column": coordinates + "3 1 2\n1 1 7\n3 1 9\n",
		"sparse row":    coordinates + "1 3 2\n1 1 7\n1 3 9\n",
	} {
		t.Run(name, func(t *testing.T) {
			v := variable(t, open(t, content), "")
			wantEqual(t, must(matrixio.AsVector[float64](v)), want)
			wantEqual(t, must(matrixio.AsColumns[float64](v, 3)), [][]float64{want})
		})
	}
}

func TestSeveralRightHandSides(t *testing.T) {
	v := variable(t, open(t, "1 2\n3 4\n5 6\n"), "")
	wantEqual(t, must(matrixio.AsColumns[complex64](v, 3)), [][]complex64{{1, 3, 5}, {2, 4, 6}})
	_, err := matrixio.AsColumns[float64](v, 2)
	wantError(t, err, "in: it is 3×2; it must have 2 rows")
	_, err = matrixio.AsVector[float64](v)
	wantError(t, err, "a vector has one row or one column")
	wantEqual(t, must(matrixio.AsColumns[float64](variable(t, open(t, "1 2\n"), ""), 1)), [][]float64{{1}, {2}})
}

func TestConversion(t *testing.T) {
	single := must(matrixio.AsMatrix[float32](variable(t, open(t, coordinates+"2 3 1\n2 3 0.1\n"), "")))
	cols, values := single.(*matrix.CSR[float32]).Row(1)
	wantEqual(t, cols, []int32{2})
	wantEqual(t, values, []float32{0.1})

	_, err := matrixio.AsMatrix[float64](variable(t, open(t, "1+2i\n"), ""))
	wantError(t, err, "in: the values are complex and cannot be read as float64")
	_, err = matrixio.AsMatrix[float32](variable(t, open(t, "1 1e300\n"), ""))
	wantError(t, err, "in: row 1, column 2: 1e+300 is too large for single precision")
	for _, v := range []*matrixio.Variable{nil, {}} {
		_, err = matrixio.AsVector[float64](v)
		wantError(t, err, "does not come from a file")
	}
}

func TestSplit(t *testing.T) {
	table := variable(t, open(t, "a,Price,c\n1,2,3\n4,0,6\n"), "")
	sparse := variable(t, open(t, coordinates+"2 3 5\n1 1 1\n1 2 2\n1 3 3\n2 1 4\n2 3 6\n"), "")
	for _, c := range []struct {
		v            *matrixio.Variable
		column       string
		rest, target grid
		names        []string
	}{
		{table, "a", grid{{2, 3}, {0, 6}}, grid{{1}, {4}}, []string{"Price", "c"}},
		{table, "price", grid{{1, 3}, {4, 6}}, grid{{2}, {0}}, []string{"a", "c"}},
		{table, "2", grid{{1, 3}, {4, 6}}, grid{{2}, {0}}, []string{"a", "c"}},
		{table, "last", grid{{1, 2}, {4, 0}}, grid{{3}, {6}}, []string{"a", "Price"}},
		{sparse, "2", grid{{1, 3}, {4, 6}}, grid{{2}, {0}}, nil},
	} {
		rest, target, err := c.v.Split(c.column)
		must(0, err)
		wantGrid(t, rest, c.rest)
		wantGrid(t, target, c.target)
		wantEqual(t, rest.ColumnNames, c.names)
	}
	for _, c := range [][3]string{
		{"a,b\n1,2\n", "z", `no column "z"; give a number from 1 to 2, last, or one of a, b`},
		{"1,2\n", "3", "the columns have no names"},
		{"a,a\n1,2\n", "a", "several columns"},
		{"a\n1\n", "a", "only one column"},
	} {
		_, _, err := variable(t, open(t, c[0]), "").Split(c[1])
		wantError(t, err, c[2])
	}
}

func TestLocations(t *testing.T) {
	path := tempFile(t, "t.csv", "x,time:s\n1,2\n3,4\n")
	wantEqual(t, must(matrixio.ReadVector[float64](t.Context(), path+":time:s", nil)), []float64{2, 4})

	cases := map[string][2]string{path: {path, ""}, "absent.mat:A": {"absent.mat", "A"}, "a:b/absent": {"a:b/absent", ""}}
	if runtime.GOOS != "windows" {
		colon := tempFile(t, "12:30.mat", "")
		cases[colon], cases[colon+":Problem.b"] = [2]string{colon, ""}, [2]string{colon, "Problem.b"}
	}
	for location, want := range cases {
		path, name := matrixio.SplitLocation(location)
		wantEqual(t, [2]string{path, name}, want)
	}
}

func TestColumnMajorFilesAreNotTransposed(t *testing.T) {
	m := matBuilder{little}
	fortran := func(values ...float64) string {
		return npyWithHeader("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), }", pack(little, values...))
	}
	opts := &matrixio.Options{ColumnMajor: true}
	for name, content := range map[string]string{
		"npy": fortran(1, 2, 3, 4, 5, 6),
		"mat": m.file(m.dense("a", 2, 3, 1, 2, 3, 4, 5, 6)),
		"mtx": banner + "array real general\n2 3\n1\n2\n3\n4\n5\n6\n",
	} {
		t.Run(name, func(t *testing.T) {
			path := tempFile(t, name, content)
			f := must(matrixio.Open(t.Context(), path, opts))
			defer func() { must(0, f.Close()) }()
			v := variable(t, f, "")
			wantEqual(t, must(matrixio.AsMatrix[float64](v)).(*matrix.ColumnMajor[float64]).Transpose().Row(1), []float64{3, 4})
			wantEqual(t, must(matrixio.AsColumns[float32](v, 2)), [][]float32{{1, 2}, {3, 4}, {5, 6}})
			for column, want := range map[string][2]grid{
				"1": {{{3, 5}, {4, 6}}, {{1}, {2}}}, "2": {{{1, 5}, {2, 6}}, {{3}, {4}}}, "3": {{{1, 3}, {2, 4}}, {{5}, {6}}},
			} {
				rest, target, err := v.Split(column)
				must(0, err)
				wantGrid(t, rest, want[0])
				wantGrid(t, target, want[1])
			}
			wantEqual(t, must(matrixio.ReadMatrix[float64](t.Context(), path, nil)).(*matrix.Dense[float64]).Row(1), []float64{2, 4, 6})
		})
	}
	_, err := openWith(t, fortran(1, 2, math.NaN(), 4, 5, 6), *opts)
	wantError(t, err, "row 1, column 2: NaN")
}
