package gallery

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

func TestAddNoiseHasTheStatedNorm(t *testing.T) {
	t.Run("float64", testNoiseNorm[float64])
	t.Run("float32", testNoiseNorm[float32])
	t.Run("complex128", testNoiseNorm[complex128])
	t.Run("complex64", testNoiseNorm[complex64])
}

func testNoiseNorm[T matrix.Scalar](t *testing.T) {
	b := slices.Repeat([]T{3}, 400) // ‖b‖ = 60
	again := slices.Clone(b)
	norm, err := AddNoise(b, 0.05, 9)
	if err != nil {
		t.Fatal(err)
	}
	var sum float64
	for _, v := range b {
		sum += number.Abs(v-3) * number.Abs(v-3)
	}
	if math.Abs(norm-3) > 1e-5 || math.Abs(math.Sqrt(sum)-norm) > 1e-5 {
		t.Errorf("returned %g and added %g, want 3", norm, math.Sqrt(sum))
	}
	if _, err := AddNoise(again, 0.05, 9); err != nil || !slices.Equal(again, b) {
		t.Errorf("the same seed gave other noise (error %v)", err)
	}
}

func TestAddNoiseOfNormZero(t *testing.T) {
	for _, c := range []struct {
		b     []float64
		level float64
	}{{nil, 1}, {[]float64{0, 0}, 1}, {[]float64{1, 2}, 0}} {
		b := slices.Clone(c.b)
		if norm, err := AddNoise(b, c.level, 0); norm != 0 || err != nil || !slices.Equal(b, c.b) {
			t.Errorf("level %g on %v: got %v, norm %g, error %v", c.level, c.b, b, norm, err)
		}
	}
}

func TestAddNoiseRefusesAndLeavesB(t *testing.T) {
	for _, level := range []float64{-1, math.NaN(), math.Inf(1), 1e300} {
		b := []float32{1, 2}
		if _, err := AddNoise(b, level, 0); err == nil || !slices.Equal(b, []float32{1, 2}) {
			t.Errorf("level %g: got %v and error %v", level, b, err)
		}
	}
}
