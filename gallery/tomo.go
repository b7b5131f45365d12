package gallery

import (
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Problem is a system together with its solution.
type Problem[T matrix.Scalar] struct {
	A *matrix.CSR[T]
	B []T // the product of A and X
	X []T
}

// tomoAngles is the number of projections, one degree apart.
const tomoAngles = 180

// Tomo returns a parallel-beam CT scan of the modified Shepp–Logan phantom on
// n×n pixels, with the default geometry of paralleltomo in Hansen and
// Jørgensen's AIR Tools II.
//
// X is the image, row by row from the top, with values from 0 to 1. For each
// angle θ = 0°, 1°, …, 179° there are p = round(√2·n) rays x·cos θ + y·sin θ = t,
// one pixel apart and centred on the image. Row θ·p + k of A holds the length
// of ray k inside each pixel, so B is a 180×p sinogram. A ray that misses the
// image is a zero row, and one along a pixel edge counts for the pixel to its
// right or above it. A has more rows than columns up to n = 254.
func Tomo[T matrix.Scalar](n int) (*Problem[T], error) {
	rays, err := tomoRays(n)
	if err != nil {
		return nil, err
	}
	side := float64(n)
	// A pixel's shadow is |cos θ| + |sin θ| wide, which is 4/π on average.
	entries := tomoAngles * (4/math.Pi*side*side + 2*rays)
	rows, err := newBuilder[T](tomoAngles*rays, side*side, entries)
	if err != nil {
		return nil, fmt.Errorf("gallery: tomo %d %w", n, err)
	}
	for degrees := range tomoAngles {
		for k := range int(rays) {
			trace(n, degrees, float64(k)-(rays-1)/2, rows.add)
			rows.endRow()
		}
	}

	p := &Problem[T]{X: phantom[T](n)}
	if p.A, err = rows.finish(); err != nil {
		return nil, err
	}
	if p.B, err = matrix.Mul(p.A, p.X); err != nil {
		return nil, err
	}
	return p, nil
}

// Sinogram returns the B of [Tomo], to rounding, as a matrix with a row for each
// degree, and its X. It never stores A.
func Sinogram[T matrix.Scalar](n int) (sinogram *matrix.Dense[T], image []T, err error) {
	rays, err := tomoRays(n)
	if err != nil {
		return nil, nil, err
	}
	if err := checkDense[T](1, float64(n)*float64(n)+tomoAngles*rays); err != nil {
		return nil, nil, fmt.Errorf("gallery: tomo %d %w", n, err)
	}
	image = phantom[T](n)
	p, b := int(rays), make([]T, tomoAngles*int(rays))
	workers := team.Start(0)
	defer workers.Stop()
	workers.Run(team.Func(func(degrees, _ int) {
		for k := range p {
			var sum T
			trace(n, degrees, float64(k)-(rays-1)/2, func(pixel int, length float64) { sum += number.Scale(length, image[pixel]) })
			b[degrees*p+k] = sum
		}
	}), tomoAngles)
	sinogram, err = matrix.NewDense(tomoAngles, p, b)
	return sinogram, image, err
}

// tomoRays returns the number of rays at each angle.
func tomoRays(n int) (float64, error) {
	if n < 1 {
		return 0, fmt.Errorf("gallery: tomo has %d pixels a side; it needs at least 1", n)
	}
	return math.Round(math.Sqrt2 * float64(n)), nil
}

// trace visits the pixels on the ray x·cos θ + y·sin θ = t in increasing order.
// The origin is the centre of the image, and y points up.
func trace(n, degrees int, t float64, visit func(pixel int, length float64)) {
	half := float64(n) / 2
	if degrees%90 == 0 {
		line := int(math.Floor(half + t))
		if line < 0 || line >= n {
			return
		}
		first, stride := line, n
		if degrees == 90 {
			first, stride = (n-1-line)*n, 1
		}
		for k := range n {
			visit(first+k*stride, 1)
		}
		return
	}

	// A shorter piece is the rounding error of a ray through a pixel's corner.
	const shortest = 1e-9
	sin, cos := math.Sincos(float64(degrees) * math.Pi / 180)
	for row := range n {
		y := half - float64(row)
		top, bottom := half+(t-y*sin)/cos, half+(t-(y-1)*sin)/cos
		left, right := max(min(top, bottom), 0), min(max(top, bottom), float64(n))
		for x := math.Floor(left); x < right; x++ {
			if length := (min(right, x+1) - max(left, x)) / sin; length > shortest {
				visit(row*n+int(x), length)
			}
		}
	}
}
