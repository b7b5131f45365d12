package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/tomo"
)

// scan is what tomo reconstructs.
type scan[T tomo.Real] struct {
	sinogram matrix.Matrix[T]
	geometry tomo.Geometry
	truth    []T // the gallery's image, or nil
}

func loadScan[T tomo.Real](ctx context.Context, r *tomoRequest, in *inputs, o *operand) (s *scan[T], err error) {
	s = &scan[T]{geometry: r.geometry}
	s.geometry.SOD, s.geometry.SDD = r.fan[0], r.fan[1]
	if o.spec != nil {
		err = s.simulate(o)
	} else {
		s.sinogram, err = matrixio.AsMatrix[T](o.variable)
	}
	if err != nil {
		return nil, err
	}
	rows, cols := s.sinogram.Dims()
	if cols == 1 && rows > 1 {
		return nil, fmt.Errorf("%s: it is a vector of %d values; a sinogram has a row for each view", displayName(r.a), rows)
	}
	s.geometry.Angles, err = readAngles(ctx, in, cmp.Or(r.angles, "0:180"), rows)
	return s, err
}

// simulate scans the gallery's phantom.
func (s *scan[T]) simulate(o *operand) error {
	if !o.spec.bringsB() {
		return usagef("%s is no scan; the gallery's is gallery:tomo:N[,noise=LEVEL]", o.location)
	}
	defer o.terminal.Show(func(time.Duration) progress.Frame {
		return progress.Frame{Label: "building " + o.location, Fraction: progress.Unknown}
	})()
	side := o.spec.sizes[0]
	clean, truth, err := gallery.Sinogram[T](side)
	if err != nil {
		return usagef("%w", err)
	}
	views, detectors := clean.Dims()
	b := make([]T, 0, views*detectors)
	for i := range views {
		b = append(b, clean.Row(i)...)
	}
	if _, err := gallery.AddNoise(b, o.spec.noise, o.spec.seed); err != nil {
		return usagef("%w", err)
	}
	if s.geometry.Size = cmp.Or(s.geometry.Size, side); s.geometry.Size == side && s.geometry.Pixel == 0 {
		s.truth = truth
	}
	s.sinogram, err = matrix.NewDense(views, detectors, b)
	return err
}

// readAngles returns the angles in a file, or those that divide FROM:TO among the views.
func readAngles(ctx context.Context, in *inputs, source string, views int) ([]float64, error) {
	from, to, isRange := parsePair(source, ":")
	if !isRange {
		if _, err := parseNumber(source); err == nil || isGallery(source) {
			return nil, usagef("--angles %s: give a range of degrees, as in 0:180, or a file", source)
		}
		o, err := in.open(ctx, source)
		if err != nil {
			return nil, fmt.Errorf("--angles is neither FROM:TO nor a readable file: %w", err)
		}
		return matrixio.AsVector[float64](o.variable)
	}
	if from == to {
		return nil, usagef("--angles %s: the range is empty", source)
	}
	angles := make([]float64, views)
	for i := range angles {
		angles[i] = from + (to-from)*float64(i)/float64(views)
	}
	return angles, nil
}
