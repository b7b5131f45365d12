package gallery

import (
	"math"
	"slices"
	"testing"
)

func newTomo(t *testing.T, n int) (p *Problem[float64], rays int) {
	t.Helper()
	p, err := Tomo[float64](n)
	if err != nil {
		t.Fatal(err)
	}
	rays = int(math.Round(math.Sqrt2 * float64(n)))
	if rows, cols := p.A.Dims(); rows != 180*rays || cols != n*n || len(p.B) != rows || len(p.X) != cols {
		t.Fatalf("n = %d: A is %d×%d, with %d values in B and %d in X", n, rows, cols, len(p.B), len(p.X))
	}
	return p, rays
}

// chord returns the length of the ray inside the unit square whose lower left
// corner is (x, y), by clipping its parameter to each pair of sides.
func chord(degrees int, t, x, y float64) float64 {
	sin, cos := math.Sincos(float64(degrees) * math.Pi / 180)
	if degrees == 90 {
		cos = 0
	}
	lo, hi := math.Inf(-1), math.Inf(1)
	for _, axis := range [][2]float64{{t*cos - x, -sin}, {t*sin - y, cos}} {
		start, slope := axis[0], axis[1]
		if slope != 0 {
			enter, leave := -start/slope, (1-start)/slope
			lo, hi = max(lo, min(enter, leave)), min(hi, max(enter, leave))
		} else if start < 0 || start >= 1 {
			return 0
		}
	}
	return max(hi-lo, 0)
}

func TestTomoHoldsIntersectionLengths(t *testing.T) {
	for _, n := range []int{1, 2, 5, 7, 8} { // rays through centres, edges and corners
		p, rays := newTomo(t, n)
		for i := range p.B {
			row := make([]float64, n*n)
			cols, values := p.A.Row(i)
			for k, j := range cols {
				row[j] = values[k]
			}
			offset, half := float64(i%rays)-float64(rays-1)/2, float64(n)/2
			for j, got := range row {
				want := chord(i/rays, offset, float64(j%n)-half, half-float64(j/n)-1)
				if math.Abs(got-want) > 1e-12 {
					t.Fatalf("n = %d, angle %d, ray %d, pixel %d: got %g, want %g", n, i/rays, i%rays, j, got, want)
				}
			}
		}
	}
}

// The projections of an ellipse are known in closed form, and differ from B by
// the pixels' jagged edges.
func TestTomoApproachesTheRadonTransform(t *testing.T) {
	const n = 96
	p, rays := newTomo(t, n)
	var miss, total float64
	for i, got := range p.B {
		theta := float64(i/rays) * math.Pi / 180
		offset := (float64(i%rays) - float64(rays-1)/2) / (n / 2)
		var want float64
		for _, e := range head {
			s := offset - e.x*math.Cos(theta) - e.y*math.Sin(theta)
			sin, cos := math.Sincos(theta - e.degrees*math.Pi/180)
			reach := e.a*e.a*cos*cos + e.b*e.b*sin*sin
			want += float64(e.tenths) / 10 * 2 * e.a * e.b * math.Sqrt(max(reach-s*s, 0)) / reach * (n / 2)
		}
		miss, total = miss+(got-want)*(got-want), total+want*want
	}
	if relative := math.Sqrt(miss / total); relative > 0.06 {
		t.Errorf("B is %.3f away from the exact sinogram", relative)
	}
}

func TestPhantomIsUpright(t *testing.T) {
	const n = 200
	image := phantom[float64](n)
	for _, c := range []struct {
		place      string
		x, y, want float64
	}{
		{"outside", 0.9, 0.9, 0}, {"skull", 0, 0.89, 1}, {"brain", 0, -0.35, 0.2}, {"large tumour", 0, 0.35, 0.3},
		{"tip of the left ventricle", -0.33, 0.35, 0}, {"beyond the right ventricle", 0.33, 0.35, 0.2},
	} {
		if got := image[int((1-c.y)*n/2)*n+int((1+c.x)*n/2)]; got != c.want {
			t.Errorf("%s: got %g, want %g", c.place, got, c.want)
		}
	}
	if lo, hi := slices.Min(image), slices.Max(image); lo != 0 || hi != 1 {
		t.Errorf("the values run from %g to %g, want 0 to 1", lo, hi)
	}
}

func TestSinogramIsTheBOfTomo(t *testing.T) {
	p, rays := newTomo(t, 13)
	sinogram, image, err := Sinogram[float64](13)
	if err != nil || !slices.Equal(image, p.X) {
		t.Fatalf("the image differs: %v", err)
	}
	for i, want := range p.B {
		if got := sinogram.Row(i / rays)[i%rays]; math.Abs(got-want) > 1e-13 {
			t.Fatalf("value %d is %g, not %g", i, got, want)
		}
	}
}
