package tomo

import (
	"cmp"
	"math"
	"testing"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// blob is a Gaussian bump, whose line integrals are known.
type blob struct{ x, y, width, height float64 }

// blobs has no symmetry. Lengths are in widths of the image.
var blobs = []blob{{0.15, 0.2, 0.06, 1}, {-0.2, 0.05, 0.08, 0.6}, {0.05, -0.22, 0.05, -0.3}, {0, 0, 0.12, 0.5}}

func blobImage(size int) []float64 {
	image := make([]float64, size*size)
	for j := range image {
		x, y := (float64(j%size)+0.5)/float64(size)-0.5, 0.5-(float64(j/size)+0.5)/float64(size)
		for _, b := range blobs {
			image[j] += b.height * math.Exp(-((x-b.x)*(x-b.x)+(y-b.y)*(y-b.y))/(2*b.width*b.width))
		}
	}
	return image
}

// blobScan follows the words of Geometry, and shares no code with the package. It
// needs Size, Centre, Pitch and Pixel.
func blobScan(g Geometry) (b []float64) {
	side := float64(g.Size) * g.Pixel
	for _, angle := range g.Angles {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		for d := range g.Detectors {
			t := (float64(d) - *g.Centre) * g.Pitch
			x, y, dx, dy := t*cos, t*sin, sin, -cos
			if g.SOD > 0 {
				x, y, dx, dy = g.SOD*sin, -g.SOD*cos, t*cos-g.SDD*sin, t*sin+g.SDD*cos
			}
			var sum float64
			for _, b := range blobs {
				miss, width := ((b.x*side-x)*dy-(b.y*side-y)*dx)/math.Hypot(dx, dy), b.width*side
				sum += b.height * math.Sqrt(2*math.Pi) * width * math.Exp(-miss*miss/(2*width*width))
			}
			b = append(b, sum)
		}
	}
	return b
}

func asSinogram[T Real](g Geometry, b []T) *matrix.Dense[T] {
	return must(matrix.NewDense(len(g.Angles), len(b)/len(g.Angles), b))
}

func TestBothBeamsFollowTheStatedGeometry(t *testing.T) {
	for name, g := range map[string]Geometry{
		"parallel": {Pitch: 0.4},
		"fan":      {Pitch: 1.1, SOD: 50, SDD: 120},
	} {
		g.Angles, g.Detectors, g.Size, g.Centre, g.Pixel = evenAngles(45, 360), 90, 48, new(47.3), 0.5
		b, image := blobScan(g), blobImage(g.Size)
		if d := distance(must(matrix.Mul(must(NewMatrix[float64](g)), image)), b); d > 0.01 {
			t.Errorf("%s: the matrix is off the line integrals by %g", name, d)
		}
		if d := distance(must(Reconstruct(t.Context(), asSinogram(g, b), g, nil)).X, image); d > 0.04 {
			t.Errorf("%s: the image is off by %g", name, d)
		}
	}
}

func TestLengthsFollowFromEachOther(t *testing.T) {
	full := Geometry{Angles: []float64{10, 80}, Detectors: 12, SOD: 40, SDD: 80, Pitch: 3, Pixel: 1.5}
	x := blobImage(12)
	want := must(matrix.Mul(must(NewMatrix[float64](full)), x))
	for _, lengths := range [][4]float64{{40, 80, 3, 0}, {40, 80, 0, 1.5}, {40.0 / 3, 80.0 / 3, 0, 0}} {
		g := full
		g.SOD, g.SDD, g.Pitch, g.Pixel = lengths[0], lengths[1], lengths[2], lengths[3]
		got := must(matrix.Mul(must(NewMatrix[float64](g)), x))
		for i := range got {
			got[i] *= 1.5 / cmp.Or(g.Pixel, 1)
		}
		if d := distance(got, want); d > 1e-12 {
			t.Errorf("%v: off by %g", lengths, d)
		}
	}
}

func TestSolversTakeTheMatrix(t *testing.T) {
	g := Geometry{Angles: evenAngles(24, 180), Detectors: 12, Size: 8}
	a, x := must(NewMatrix[float64](g)), must(gallery.Tomo[float64](8)).X
	b := must(matrix.Mul(a, x))
	for _, method := range []solvers.Method{solvers.Auto, solvers.LSMR} {
		r := must(solvers.Solve(t.Context(), a, b, &solvers.Options[float64]{Method: method, Threads: 2}))
		if d := distance(r.X, x); d > 1e-5 {
			t.Errorf("%s is off by %g", method, d)
		}
	}
}
