package tomo

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// Geometry describes a scan of one slice. x points right and y up, row 0 of the
// image is its top, and the axis of rotation is at its middle. At the angle θ the
// detector runs along (cos θ, sin θ). Parallel rays run along (sin θ, −cos θ), and
// the source of a fan is at SOD·(sin θ, −cos θ). Zero fields mean their defaults.
type Geometry struct {
	// Angles holds the angle of each view, in degrees and in any order.
	Angles []float64
	// Detectors is the number of values in a view. Only NewMatrix needs it; the
	// other functions take it from the sinogram.
	Detectors int
	// Size is the side of the image in pixels; the default is Detectors.
	Size int
	// Centre is the detector, counted from 0, onto which the axis projects. The
	// default is the middle, (Detectors − 1)/2. Set it with new(295.6).
	Centre *float64
	// SOD and SDD make the beam a fan onto a flat detector. They are the source's
	// distances from the axis and from the detector, in the unit of Pitch.
	SOD, SDD float64
	// Pitch is the distance between detectors, and Pixel the width of a pixel.
	// Either follows from the other, so that a pixel at the axis covers one
	// detector; without both, Pitch is 1. The image is in attenuation per pixel
	// width, or per unit of length if Pixel is given.
	Pitch, Pixel float64
}

// maxSize keeps the number of pixels below 2³¹.
const maxSize = 46340

// maxDetectors keeps the rounding of a float32 position below 1% of a detector.
const maxDetectors = 1 << 16

// maxRatio bounds Pixel/Pitch at the axis, and its inverse. Beyond it the two are
// surely in different units.
const maxRatio = 256

// scan is a checked Geometry, with lengths in pixels.
type scan struct {
	angles          []float64
	detectors, size int
	centre          float64
	spacing         float64 // of the rays, at the axis
	curvature       float64 // 1/SOD; 0 for parallel rays
	unit            float64 // the length of a pixel in the unit of the result
}

func newScan(g Geometry) (*scan, error) {
	s := &scan{
		angles: slices.Clone(g.Angles), detectors: g.Detectors, size: cmp.Or(g.Size, g.Detectors),
		centre: float64(g.Detectors-1) / 2, unit: cmp.Or(g.Pixel, 1),
	}
	if g.Centre != nil {
		s.centre = *g.Centre
	}
	switch {
	case s.detectors < 1 || s.detectors > maxDetectors:
		return nil, optionError("Detectors", "there are %d; there must be from 1 to %d", s.detectors, maxDetectors)
	case s.size < 1 || s.size > maxSize:
		return nil, optionError("Size", "it is %d; it must be from 1 to %d", s.size, maxSize)
	case !(s.centre >= -0.5 && s.centre <= float64(s.detectors)-0.5):
		return nil, optionError("Centre", "%g is off the detector, whose positions run from 0 to %d", s.centre, s.detectors-1)
	}
	if err := cmp.Or(checkAngles(g.Angles), s.setLengths(g)); err != nil {
		return nil, err
	}
	return s, nil
}

func checkAngles(angles []float64) error {
	if len(angles) == 0 {
		return optionError("Angles", "there are none")
	}
	if i := slices.IndexFunc(angles, func(a float64) bool { return !number.IsFinite(a) }); i >= 0 {
		return optionError("Angles", "angle %d is %g", i+1, angles[i])
	}
	const turn = 6.3 // 2π, as users round it
	if lo, hi := slices.Min(angles), slices.Max(angles); lo < hi && lo >= -turn && hi <= turn {
		return optionError("Angles", "they run from %.4g to %.4g, which looks like radians; give them in degrees", lo, hi)
	}
	return nil
}

func (s *scan) setLengths(g Geometry) error {
	names := [...]string{"SOD", "SDD", "Pitch", "Pixel"}
	for i, length := range [...]float64{g.SOD, g.SDD, g.Pitch, g.Pixel} {
		if length < 0 || !number.IsFinite(length) {
			return optionError(names[i], "it is %g; it must be positive and finite", length)
		}
	}
	shrink, fan := 1.0, g.SOD != 0 || g.SDD != 0
	if fan {
		if g.SOD == 0 {
			return optionError("SOD", "it is 0, which puts the source inside the image")
		}
		if g.SDD < g.SOD {
			return optionError("SDD", "the detector, %g from the source, is nearer than the axis at %g; "+
				"both distances are measured from the source", g.SDD, g.SOD)
		}
		shrink = g.SOD / g.SDD
	}
	pixel := cmp.Or(g.Pixel, cmp.Or(g.Pitch, 1)*shrink)
	s.spacing = cmp.Or(g.Pitch*shrink, pixel) / pixel
	if !(s.spacing >= 1.0/maxRatio && s.spacing <= maxRatio) {
		return optionError("Pixel", "a pixel of %g covers %.3g detectors; give both lengths in one unit", pixel, 1/s.spacing)
	}
	if fan {
		if corner := float64(s.size) * pixel / math.Sqrt2; g.SOD <= corner {
			return optionError("SOD", "the source, %g from the axis, is inside the image, whose corners are %.4g from it; "+
				"give all lengths in one unit, or make the image smaller", g.SOD, corner)
		}
		s.curvature = pixel / g.SOD
	}
	return nil
}

func optionError(option, format string, args ...any) error {
	return &solvers.OptionError{Option: option, Reason: fmt.Sprintf(format, args...)}
}

func inputError(format string, args ...any) error {
	return fmt.Errorf("%w: %s", solvers.ErrInput, fmt.Sprintf(format, args...))
}
