package tomo

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/solvers"
)

func TestFindCentre(t *testing.T) {
	for name, g := range map[string]Geometry{
		"half a turn":           {Angles: evenAngles(120, 180), Centre: new(57.3)},
		"a few views":           {Angles: evenAngles(15, 180), Centre: new(66.8)},
		"a limited angle":       {Angles: evenAngles(90, 130), Centre: new(60.1)},
		"a few opposite views":  {Angles: evenAngles(8, 360), Centre: new(25.6)},
		"an object that is cut": {Angles: evenAngles(180, 180), Centre: new(70.25), Pixel: 3},
		"a fan":                 {Angles: evenAngles(101, 360), Centre: new(52.4), SOD: 200, SDD: 240},
		"a short fan scan":      {Angles: evenAngles(110, 220), Centre: new(69.9), SOD: 200, SDD: 240},
	} {
		g.Detectors, g.Size, g.Pitch, g.Pixel = 128, 90, 1, max(g.Pixel, 1)
		b := blobScan(g)
		must(gallery.AddNoise(b, 0.01, 1))
		if got, err := FindCentre(asSinogram(g, b), g); err != nil || math.Abs(got-*g.Centre) > 0.3 {
			t.Errorf("%s: %g, not %g; %v", name, got, *g.Centre, err)
		}
	}
}

func TestNoClearCentreIsAnError(t *testing.T) {
	half := Geometry{Angles: evenAngles(90, 180), Detectors: 128, Size: 90, Centre: new(60.0), Pitch: 1, Pixel: 1}
	fan, narrow := half, half
	fan.Angles, fan.SOD, fan.SDD = evenAngles(90, 90), 200, 240
	narrow.Angles = evenAngles(90, 10)
	filled := func(value func(d int) float64) []float64 {
		b := make([]float64, 90*128)
		for i := range b {
			b[i] = value(i % 128)
		}
		return b
	}
	for name, c := range map[string]struct {
		g Geometry
		b []float64
	}{
		"nothing":        {half, filled(func(int) float64 { return 0 })},
		"a constant":     {half, filled(func(int) float64 { return 3 })},
		"stripes":        {half, filled(func(d int) float64 { return 1 + math.Sin(float64(d)/3) })},
		"noise":          {half, must(gallery.Randn[float64](1, 90*128, 1)).Row(0)},
		"a quarter turn": {fan, blobScan(fan)},
		"ten degrees":    {narrow, blobScan(narrow)},
	} {
		if got, err := FindCentre(asSinogram(c.g, c.b), c.g); !errors.Is(err, solvers.ErrInput) || !strings.Contains(err.Error(), "no clear centre") {
			t.Errorf("%s: %g, %v", name, got, err)
		}
	}
}
