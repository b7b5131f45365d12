package matrixio_test

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

var formats = []matrixio.Format{matrixio.MatrixMarket, matrixio.NPY, matrixio.CSV}

// hardValues returns 60 values that are easy to print inexactly.
func hardValues[T matrix.Scalar]() []T {
	parts := []float64{0.1, 1.0 / 3, -1, 1e15, 1e-5, 7.038531e-26, math.MaxFloat32, math.SmallestNonzeroFloat32, 1.234}
	if !number.IsSingle[T]() {
		parts = append(parts, math.MaxFloat64, math.SmallestNonzeroFloat64, 1e23, 1<<53+2)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for len(parts) < 60 {
		parts = append(parts, math.Ldexp(random.NormFloat64(), random.IntN(200)-100))
	}
	values := make([]T, len(parts))
	for k := range values {
		values[k] = number.Make[T](parts[k], -parts[len(parts)-1-k])
	}
	return values
}

// hardMatrices returns one 12×10 matrix in each kind of storage, and in full.
func hardMatrices[T matrix.Scalar]() (map[string]matrix.Matrix[T], []T) {
	const rows, cols = 12, 10
	values, full := hardValues[T](), make([]T, rows*cols)
	var row, col []int
	for k, v := range values {
		full[2*k], row, col = v, append(row, 2*k/cols), append(col, 2*k%cols)
	}
	sparse := must(matrix.FromTriplets(rows, cols, row, col, values))
	return map[string]matrix.Matrix[T]{
		"dense":    must(matrix.NewDense(rows, cols, full)),
		"sparse":   sparse,
		"computed": must(matrix.NewFunc(rows, cols, func(i int, row []T) { copy(row, full[i*cols:]) })),
		"computed sparse": must(matrix.NewSparseFunc(rows, cols, func(i int, cols []int32, values []T) ([]int32, []T) {
			c, v := sparse.Row(i)
			return append(cols, c...), append(values, v...)
		})),
	}, full
}

func TestValuesReadBackExactly(t *testing.T) {
	t.Run("float32", testRoundTrip[float32])
	t.Run("float64", testRoundTrip[float64])
	t.Run("complex64", testRoundTrip[complex64])
	t.Run("complex128", testRoundTrip[complex128])
}

func testRoundTrip[T matrix.Scalar](t *testing.T) {
	matrices, full := hardMatrices[T]()
	want := make(grid, 12)
	for k, v := range full {
		want[k/10] = append(want[k/10], complex(number.Parts(v)))
	}
	for _, format := range formats {
		for name, a := range matrices {
			var out strings.Builder
			must(0, matrixio.WriteMatrix(&out, format, a, nil))
			v := variable(t, open(t, out.String()), "")
			wantGrid(t, v, want)
			wantEqual(t, v.Sparse, format == matrixio.MatrixMarket && strings.HasSuffix(name, "sparse"))
			wantEqual(t, v.Single, format == matrixio.NPY && number.IsSingle[T]())
		}
		var out strings.Builder
		must(0, matrixio.WriteVector(&out, format, full, nil))
		wantEqual(t, must(matrixio.AsVector[T](variable(t, open(t, out.String()), ""))), full)
	}
}

func TestCSVIsNeverAmbiguous(t *testing.T) {
	for _, want := range []grid{{{0, 1, 2}, {0.5, 0.5, 0.5}}, {{1, 5}, {2, 234}}, {{complex(math.Copysign(0, -1), 0), 5}, {1, 2}}} {
		a := must(matrix.NewFunc(len(want), len(want[0]), func(i int, row []float64) {
			for j := range row {
				row[j] = real(want[i][j])
			}
		}))
		var out strings.Builder
		must(0, matrixio.WriteMatrix(&out, matrixio.CSV, a, nil))
		wantGrid(t, variable(t, open(t, out.String()), ""), want)
	}
}

func TestNamesStayText(t *testing.T) {
	var out strings.Builder
	labels := &matrixio.Labels{Rows: []string{"=1+1", "<b>"}, Columns: []string{"@x"}}
	must(0, matrixio.WriteVector(&out, matrixio.CSV, []float64{-1, 2}, labels))
	wantEqual(t, out.String(), `,"'@x"`+"\n"+`"'=1+1",-1`+"\n"+`"<b>",2`+"\n")

	names := []string{"=1+1", "-x", "<b>", `a,"b"`, "a;b", "2024", "1.5", "1,5", "1st", "#1", "%", "NA", "true", "größe", "two words", "sep=;", "1 2:3"}
	for _, first := range names {
		for _, second := range names {
			for _, labels := range []*matrixio.Labels{
				{Columns: []string{first}},
				{Columns: []string{first, second}},
				{Columns: []string{"x"}, Rows: []string{first, second}},
				{Columns: []string{first, second}, Rows: []string{second, first}},
			} {
				cols := len(labels.Columns)
				out.Reset()
				must(0, matrixio.WriteMatrix(&out, matrixio.CSV, must(matrix.NewDense(2, cols, []float64{1, 2, 3, 4}[:2*cols])), labels))
				if err := refusal(t, out.String()); err != nil {
					t.Errorf("%q: %v", out.String(), err)
				} else if v := variable(t, open(t, out.String()), ""); v.Rows != 2 || !slices.Equal(v.ColumnNames, labels.Columns) {
					t.Errorf("%q reads back as %d rows of %q", out.String(), v.Rows, v.ColumnNames)
				}
			}
		}
	}
}

func TestWriteErrors(t *testing.T) {
	x := []float64{1, 2}
	wantError(t, matrixio.WriteVector(io.Discard, ".xls", x, nil), `".xls"`)
	wantError(t, matrixio.WriteVector(io.Discard, matrixio.CSV, x, &matrixio.Labels{Rows: []string{"a"}}), "1 labels for 2 rows")
	wantError(t, matrixio.WriteVector(io.Discard, matrixio.CSV, x, &matrixio.Labels{Columns: []string{}}), "0 labels for 1 columns")
	wantError(t, matrixio.WriteMatrix[float64](io.Discard, matrixio.CSV, nil, nil), "nil")
	huge := must(matrix.FromTriplets(100_000, 100_000, []int{0}, []int{0}, x[:1]))
	wantError(t, matrixio.WriteMatrix(io.Discard, matrixio.NPY, huge, nil), "write .mtx instead")
}
