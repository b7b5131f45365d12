package tomo

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Real is the set of element types of a sinogram and its image.
type Real interface{ float32 | float64 }

// measured is a scan with its data.
type measured struct {
	*scan
	values []float32 // view by view, over scale
	scale  float64   // a power of two that keeps the values and their squares in range
}

func (m *measured) row(view int) []float32 { return m.values[view*m.detectors:][:m.detectors] }

// measure checks a sinogram against its geometry, and copies one view in every so many.
func measure[T Real](sinogram matrix.Matrix[T], g Geometry, every int) (*measured, error) {
	if sinogram == nil {
		return nil, inputError("the sinogram is nil")
	}
	rows, cols := sinogram.Dims()
	views, detectors, byColumns := rows, cols, len(g.Angles) != rows
	if byColumns {
		views, detectors = cols, rows
	}
	switch {
	case rows == 0 || cols == 0:
		return nil, inputError("the sinogram is empty: its shape is %d×%d", rows, cols)
	case len(g.Angles) > 0 && views != len(g.Angles):
		return nil, inputError("the sinogram is %d×%d, and there are %d angles; it needs a row, or a column, for each", rows, cols, len(g.Angles))
	case len(g.Angles) > 0 && g.Detectors != 0 && g.Detectors != detectors:
		return nil, inputError("the sinogram has %d values in a view, and the geometry has %d detectors", detectors, g.Detectors)
	}
	g.Detectors = detectors
	s, err := newScan(g)
	if err != nil {
		return nil, err
	}
	s.angles = s.angles[:(views-1)/every+1]
	for i := range s.angles {
		s.angles[i] = g.Angles[i*every]
	}

	each := func(visit func(at int, value float64)) error {
		return eachEntry(sinogram, func(i, j int, value T) error {
			view, detector := i, j
			if byColumns {
				view, detector = j, i
			}
			if view%every != 0 {
				return nil
			}
			if !number.IsFinite(value) {
				return inputError("the sinogram has %g in row %d, column %d", value, i+1, j+1)
			}
			visit(view/every*detectors+detector, float64(value))
			return nil
		})
	}
	var largest float64
	if err := each(func(_ int, value float64) { largest = max(largest, math.Abs(value)) }); err != nil {
		return nil, err
	}
	_, exponent := math.Frexp(largest)
	m := &measured{scan: s, values: make([]float32, len(s.angles)*detectors), scale: math.Ldexp(1, exponent-1)}
	return m, each(func(at int, value float64) { m.values[at] = float32(value / m.scale) })
}

func eachEntry[T Real](a matrix.Matrix[T], visit func(i, j int, value T) error) error {
	rows, _ := a.Dims()
	var buf matrix.Buffer[T]
	for i := range rows {
		block, err := a.Block(i, i+1, &buf)
		if err != nil {
			return err
		}
		cols, values := block.Row(0)
		for j, value := range values {
			if block.IsSparse() {
				j = int(cols[j])
			}
			if err := visit(i, j, value); err != nil {
				return err
			}
		}
	}
	return nil
}
