package matrix_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// checkProduct multiplies by powers of ten, which spells out the rows.
func checkProduct(t *testing.T, a matrix.Matrix[float64], err error, want ...float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := matrix.Mul(a, []float64{100, 10, 1}); err != nil || !slices.Equal(got, want) {
		t.Errorf("the rows are %v, %v; want %v", got, err, want)
	}
}

func TestViewsShareMemory(t *testing.T) {
	data := []float64{1, 2, 3, 4, 5, 6, 7}
	dense, err1 := matrix.NewDense(2, 3, data[:6])
	strided, err2 := matrix.NewStrided(2, 3, 4, data)
	csr, err3 := matrix.NewCSR(3, 3, []int64{0, 2, 2, 3}, []int{0, 2, 1}, data[:3])
	data[0] = 9
	checkProduct(t, dense, err1, 923, 456)
	checkProduct(t, strided, err2, 923, 567)
	checkProduct(t, csr, err3, 902, 0, 30)
}

func TestRepeatsAreSummedBeforeNorms(t *testing.T) {
	cols, values := []int32{2, 0, 0, 1}, []float64{4, 1, 2, 5}
	csr, err := matrix.NewCSR(2, 3, []int{0, 3, 4}, cols, values)
	checkProduct(t, csr, err, 304, 50)
	triplets, err := matrix.FromTriplets(2, 3, []int{0, 1, 0, 0}, []int{2, 1, 0, 0}, []float64{4, 5, 1, 2})
	checkProduct(t, triplets, err, 304, 50)
	computed, err := matrix.NewSparseFunc(2, 3, func(i int, _ []int32, _ []float64) ([]int32, []float64) {
		return cols[3*i : 3+i], values[3*i : 3+i]
	})
	checkProduct(t, computed, err, 304, 50)
	for _, a := range []matrix.Matrix[float64]{csr, triplets, computed} {
		if norms, err := matrix.RowNorms(a); err != nil || !slices.Equal(norms, []float64{5, 5}) {
			t.Errorf("%T has the norms %v, %v", a, norms, err)
		}
	}
	if cols[0] != 2 || values[1] != 1 {
		t.Error("the arguments have changed")
	}
}

func TestFuncRowsStartAtZero(t *testing.T) {
	a, err := matrix.NewFunc(6, 3, func(i int, row []float64) { row[i%3] += float64(i + 1) })
	checkProduct(t, a, err, 100, 20, 3, 400, 50, 6)
}

func TestGonumViews(t *testing.T) {
	whole := mat.NewDense(3, 4, []float64{0, 0, 0, 0, 0, 1, 2, 3, 0, 4, 5, 6})
	a, err := matrix.FromGonum(whole.Slice(1, 3, 1, 4).(*mat.Dense))
	whole.Set(2, 3, 9)
	checkProduct(t, a, err, 123, 459)

	other := mat.NewCDense(2, 2, []complex128{0, 1i, 0, 2})
	c, err := matrix.FromGonumComplex(other.Slice(0, 2, 1, 2).(*mat.CDense))
	if other.Set(1, 1, 3i); err != nil || c.Row(0)[0] != 1i || !slices.Equal(c.Row(1), []complex128{3i}) {
		t.Errorf("the view is %v, %v", c, err)
	}
}

func errorOf[V any](_ V, err error) error { return err }

func TestBadShapesAndIndices(t *testing.T) {
	two := []float64{1, 2}
	uneven, _ := matrix.NewSparseFunc(1, 2, func(_ int, c []int32, v []float64) ([]int32, []float64) { return append(c, 0), v })
	for want, err := range map[string]error{
		"2 values are too few for 2×2":   errorOf(matrix.NewDense(2, 2, two)),
		"2 values are too many for 1×1":  errorOf(matrix.NewDense(1, 1, two)),
		"the shape is -1×2":              errorOf(matrix.NewDense(-1, 2, two)),
		"too few for 3×1":                errorOf(matrix.NewStrided(3, 1, math.MaxInt, two)),
		"the stride is 1":                errorOf(matrix.NewStrided(1, 2, 1, two)),
		"2 row pointers for 2 rows":      errorOf(matrix.NewCSR(2, 2, []int{0, 2}, []int{0, 1}, two)),
		"row pointer 2 is 1":             errorOf(matrix.NewCSR(2, 2, []int{0, 2, 1}, []int{0, 1}, two)),
		"row pointer 1 is 3":             errorOf(matrix.NewCSR(1, 2, []int{0, 3}, []int{0, 1}, two)),
		"row pointer 0 is -1":            errorOf(matrix.NewCSR(1, 2, []int{-1, 2}, []int{0, 1}, two)),
		"row 0 has column index 2":       errorOf(matrix.NewCSR(1, 2, []int{0, 2}, []int{2, 0}, two)),
		"row 1 has column index -1":      errorOf(matrix.NewCSR(2, 2, []int{0, 1, 2}, []int{0, -1}, two)),
		"column index 1 is 4294967296":   errorOf(matrix.NewCSR(1, 2, []int{0, 2}, []int64{0, 1 << 32}, two)),
		"1 column indices for 2 values":  errorOf(matrix.NewCSR(1, 2, []int{0, 1}, []int{0}, two)),
		"entry 1 is at (2, 0)":           errorOf(matrix.FromTriplets(2, 2, []int{0, 2}, []int{0, 0}, two)),
		"the row function is nil":        errorOf(matrix.NewFunc[float64](1, 1, nil)),
		"row 0 has 1 column indices for": errorOf(matrix.RowNorms(uneven)),
		"x has 1 values for 2 columns":   errorOf(matrix.Mul(uneven, two[:1])),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
