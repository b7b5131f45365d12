package tomo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/matrix"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func evenAngles(n int, to float64) []float64 {
	angles := make([]float64, n)
	for i := range angles {
		angles[i] = to * float64(i) / float64(n)
	}
	return angles
}

// distance returns ‖got − want‖/‖want‖.
func distance[A, B Real](got []A, want []B) float64 {
	var off, size float64
	for i, w := range want {
		off += (float64(got[i]) - float64(w)) * (float64(got[i]) - float64(w))
		size += float64(w) * float64(w)
	}
	if off == 0 {
		return 0
	}
	return math.Sqrt(off / size)
}

// oddGeometries covers every kernel, tails of every kind, and the edges of what is allowed.
func oddGeometries() []Geometry {
	angles := []float64{0, 90, 180, -90, 45, 135, 1e-7, 17, 61.5, 118, 200, 251, 313, 1000}
	geometries := []Geometry{
		{Detectors: 1, Size: 1},
		{Detectors: 70},
		{Detectors: 33, Size: 48, Centre: new(3.25)},
		{Detectors: 150, Size: 17, Pitch: 0.2, Pixel: 1.5},
		{Detectors: 9, Size: 40, Pitch: 5, Pixel: 1},
		{Detectors: 80, Size: 65, SOD: 300, SDD: 400, Centre: new(44.4)},
		{Detectors: 100, Size: 32, SOD: 40, SDD: 90, Pitch: 1.1, Pixel: 0.9},
		{Detectors: 200, Size: 20, SOD: 15, SDD: 15},
	}
	for i := range geometries {
		geometries[i].Angles = angles
	}
	return geometries
}

func TestProjectorIsTheMatrixAndItsAdjoint(t *testing.T) { backend.Each(t, testProjector) }

func testProjector(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	workers := team.Start(2)
	defer workers.Stop()
	for n, g := range oddGeometries() {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			s, a := must(newScan(g)), must(NewMatrix[float64](g))
			p := newProjector(s, workers)
			x, got := make([]float64, s.size*s.size), make([]float32, s.size*s.size)
			for j := range x {
				x[j] = random.NormFloat64() / s.unit
			}
			b := must(matrix.Mul(a, x))
			for i, v := range s.views() {
				for j := range x {
					got[j] = float32(x[j] * s.unit)
				}
				p.write(got)
				forward := make([]float32, s.detectors)
				for k, value := range p.project(v) {
					forward[v.detector(k)] = value
				}
				if d := distance(forward, b[i*s.detectors:][:s.detectors]); !(d < 1e-4) {
					t.Errorf("at %g° the projection is off by %g", s.angles[i], d)
				}

				rows := must(a.Block(i*s.detectors, (i+1)*s.detectors, nil))
				factors, want := make([]float32, v.rays), make([]float64, len(x))
				for k := range factors {
					factors[k] = float32(random.NormFloat64())
					rows.AxpyConj(float64(factors[k])/s.unit, v.detector(k), want)
				}
				p.write(make([]float32, len(x)))
				p.project(v)
				p.step(v, factors)
				p.read(got)
				if d := distance(got, want); !(d < 1e-4) {
					t.Errorf("at %g° the step is off by %g", s.angles[i], d)
				}
			}
		})
	}
}
