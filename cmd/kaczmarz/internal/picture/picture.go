// Package picture shows a vector as a grey image.
package picture

import (
	"fmt"
	"image"
	"image/png"
	"io"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// WritePNG writes x, row by row from the top, as an image with the given number
// of rows. The least value is black and the greatest white; a complex value
// counts by its modulus, and a constant image is black.
func WritePNG[T number.Scalar](w io.Writer, x []T, rows int) error {
	if rows < 1 || len(x)%rows != 0 {
		return fmt.Errorf("%d values do not fill %d rows", len(x), rows)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range x {
		lo, hi = min(lo, halfLevel(v)), max(hi, halfLevel(v))
	}
	img := image.NewGray(image.Rect(0, 0, len(x)/rows, rows))
	if hi > lo {
		for i, v := range x {
			img.Pix[i] = uint8(math.Round((halfLevel(v) - lo) / (hi - lo) * 255))
		}
	}
	return png.Encode(w, img)
}

// halfLevel halves the value so that no difference of two overflows.
func halfLevel[T number.Scalar](v T) float64 {
	re, im := number.Parts(v)
	if number.IsComplex[T]() {
		return math.Hypot(re/2, im/2)
	}
	return re / 2
}
