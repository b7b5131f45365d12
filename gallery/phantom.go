package gallery

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// ellipse is a region of the square [−1, 1]² that adds to the density.
type ellipse struct {
	tenths  int     // the density, as an integer so that overlaps cancel exactly
	a, b    float64 // the half-axes along x and y before the rotation
	x, y    float64 // the centre
	degrees float64 // the anticlockwise rotation
}

// head is the phantom of Shepp and Logan (1974), with the higher contrast that
// Peter Toft gave it in "The Radon Transform: Theory and Implementation" (1996).
var head = []ellipse{
	{10, 0.69, 0.92, 0, 0, 0},
	{-8, 0.6624, 0.874, 0, -0.0184, 0},
	{-2, 0.11, 0.31, 0.22, 0, -18},
	{-2, 0.16, 0.41, -0.22, 0, 18},
	{1, 0.21, 0.25, 0, 0.35, 0},
	{1, 0.046, 0.046, 0, 0.1, 0},
	{1, 0.046, 0.046, 0, -0.1, 0},
	{1, 0.046, 0.023, -0.08, -0.605, 0},
	{1, 0.023, 0.023, 0, -0.606, 0},
	{1, 0.023, 0.046, 0.06, -0.605, 0},
}

func (e ellipse) contains(x, y float64) bool {
	sin, cos := math.Sincos(e.degrees * math.Pi / 180)
	x, y = x-e.x, y-e.y
	u, v := (x*cos+y*sin)/e.a, (y*cos-x*sin)/e.b
	return u*u+v*v <= 1
}

// phantom samples the head at the centres of n×n pixels, row by row from the top.
func phantom[T number.Scalar](n int) []T {
	image := make([]T, n*n)
	for k := range image {
		x := float64(2*(k%n)+1-n) / float64(n)
		y := float64(n-2*(k/n)-1) / float64(n)
		tenths := 0
		for _, e := range head {
			if e.contains(x, y) {
				tenths += e.tenths
			}
		}
		image[k] = number.Make[T](float64(tenths)/10, 0)
	}
	return image
}
