package picture

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

func check[T number.Scalar](t *testing.T, x []T, rows int, want ...byte) {
	t.Helper()
	var file bytes.Buffer
	if err := WritePNG(&file, x, rows); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	if gray := img.(*image.Gray); gray.Rect.Dy() != rows || !slices.Equal(gray.Pix, want) {
		t.Errorf("%v: got %v in %v, want %v", x, gray.Pix, gray.Rect, want)
	}
}

func TestWritePNG(t *testing.T) {
	check(t, []float32{-1, 0, 1, 2, 3, 4}, 2, 0, 51, 102, 153, 204, 255)
	check(t, []complex128{0, -1, 3 + 4i}, 1, 0, 51, 255)
	check(t, []float64{7, 7}, 2, 0, 0)
	check(t, []float64{-math.MaxFloat64, math.MaxFloat64}, 1, 0, 255)
	if err := WritePNG(io.Discard, []float64{1, 2, 3}, 2); err == nil {
		t.Error("three values filled two rows")
	}
}
