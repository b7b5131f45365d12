package vec

import (
	"math"
	"slices"
	"testing"
)

func TestNormsHoldAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1e-250, 1, 1e250} {
		if sum, norm := WeightedNorms([]complex128{3i, -2}, []float64{scale, 2 * scale}); math.Abs(sum/scale-7) > 1e-14 || math.Abs(norm/scale-5) > 1e-14 {
			t.Errorf("at %g the norms are %g and %g", scale, sum, norm)
		}
	}
}

func TestRoundToSingleKeepsTheExponent(t *testing.T) {
	v := []complex128{complex(0.1, 0x1p-600/10)}
	if RoundToSingle(v); v[0] != complex(float64(float32(0.1)), 0x1p-600*float64(float32(0.1))) {
		t.Errorf("got %v", v)
	}
}

func TestAMeanIsExactForAConstant(t *testing.T) {
	if got := WeightedMean(slices.Repeat([]float64{0.1}, 1000), Fill(make([]float64, 1000), 0.3)); got != 0.1 {
		t.Errorf("got %v", got)
	}
	if got := WeightedMean([]float32{1, 6, 100}, []float64{2, 1, 0}); got != 2 {
		t.Errorf("the weighted mean is %v", got)
	}
}

func TestABoxKeepsXRealAndInside(t *testing.T) {
	box, x, direction := NewBox[complex64](3, []float64{0.1}, []float64{1, 2, 3}, 0), []complex64{-1, 5 + 1i, 2i + 2}, []complex64{-1, -1, 1 + 1i}
	box.Clamp(x)
	if box.Inward(x, direction); !slices.Equal(x, []complex64{0.1, 2, 2}) || !slices.Equal(direction, []complex64{0, -1, 1}) {
		t.Errorf("x is %v and the direction %v", x, direction)
	}
}
