package gallery

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

func correlated[T matrix.Scalar](t *testing.T, rows, cols int, cond float64, seed uint64) *matrix.Dense[T] {
	t.Helper()
	a, err := Correlated[T](rows, cols, cond, seed)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// checkSpectrum takes the SVD of [Re −Im; Im Re], which has each singular value twice.
func checkSpectrum[T matrix.Scalar](t *testing.T) {
	const m, n, cond = 2003, 15, 1e10
	a, embedded := correlated[T](t, m, n, cond, 3), mat.NewDense(2*m, 2*n, nil)
	for i := range m {
		for j, e := range a.Row(i) {
			re, im := number.Parts(e)
			embedded.Set(i, j, re)
			embedded.Set(i, n+j, -im)
			embedded.Set(m+i, j, im)
			embedded.Set(m+i, n+j, re)
		}
	}
	var svd mat.SVD
	if !svd.Factorize(embedded, mat.SVDNone) {
		t.Fatal("the SVD failed")
	}
	for k, got := range svd.Values(nil) {
		if want := math.Pow(cond, -float64(k/2)/(n-1)); math.Abs(got/want-1) > 0.1 {
			t.Errorf("singular value %d is %g, want about %g", k/2, got, want)
		}
	}
}

func TestCorrelatedHasItsSpectrum(t *testing.T) {
	t.Run("real", checkSpectrum[float64])
	t.Run("complex", checkSpectrum[complex128])
}

// With one dominant singular value, a row is a multiple of the first row of V.
func TestCorrelatedSpreadsADirectionOverTheColumns(t *testing.T) {
	const n = 300
	var squares, fourths float64
	for _, e := range correlated[float64](t, n, n, 1e300, 1).Row(0) {
		squares, fourths = squares+e*e, fourths+e*e*e*e
	}
	if kurtosis := n * fourths / (squares * squares); kurtosis < 2 || kurtosis > 4.5 {
		t.Errorf("the kurtosis is %g, want about 3", kurtosis)
	}
}

func TestCorrelatedDependsOnItsArgumentsAlone(t *testing.T) {
	const m, n = 3*streamRows + 5, 7
	tall, other := correlated[complex128](t, m, n, 100, 1), correlated[complex128](t, m, n, 100, 2)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	wide := correlated[complex64](t, n, m, 100, 1)
	for i := range m {
		for j, e := range tall.Row(i) {
			if got := wide.Row(j)[i]; got != complex64(e) {
				t.Fatalf("entry %d, %d is %v, and %v in the single-precision transpose", i, j, e, got)
			}
		}
		if slices.Equal(tall.Row(i), other.Row(i)) || i > 0 && slices.Equal(tall.Row(i), tall.Row(i%streamRows/2)) {
			t.Fatalf("row %d repeats another", i)
		}
	}
}

func TestCorrelatedRefusesBadArguments(t *testing.T) {
	for _, c := range []struct {
		rows, cols int
		cond       float64
		want       string
	}{
		{0, 3, 10, "at least 1"},
		{3, 3, 0.5, "condition number is 0.5"},
		{3, 3, math.NaN(), "condition number is NaN"},
		{3, 3, math.Inf(1), "finite"},
		{1e9, 1e9, 10, "too large"},
	} {
		if _, err := Correlated[float32](c.rows, c.cols, c.cond, 0); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives error %v", c, err)
		}
	}
}
