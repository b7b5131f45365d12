package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/tomo"
)

// tomoReport is what tomo says about a run. Its exported fields are the JSON object.
type tomoReport struct {
	Method     solvers.Method `json:"method"`
	Iterations int            `json:"iterations"`
	Status     solvers.Status `json:"status"`
	Residual   float64        `json:"residual"`
	Error      *scalar        `json:"error,omitempty"`
	Backend    string         `json:"backend"`
	Views      int            `json:"views"`
	Detectors  int            `json:"detectors"`
	Size       int            `json:"size"`
	Centre     float64        `json:"centre"`
	Seconds    float64        `json:"seconds"`
	Reason     string         `json:"reason,omitempty"`

	request     *tomoRequest
	angles      []float64
	least, most float64 // of the pixels
	elapsed     time.Duration
	written     bool
}

func newTomoReport[T tomo.Real](r *tomoRequest, s *scan[T], result *tomo.Result[T], shortfall error, elapsed time.Duration) *tomoReport {
	rows, cols := s.sinogram.Dims()
	rep := &tomoReport{
		Method: result.Method, Iterations: result.Iterations, Status: result.Status, Residual: result.Residual,
		Views: result.Views, Detectors: cols, Size: result.Size, Centre: result.Centre, Seconds: elapsed.Seconds(),
		request: r, angles: s.geometry.Angles, least: float64(slices.Min(result.X)), most: float64(slices.Max(result.X)), elapsed: elapsed,
	}
	if rows != len(rep.angles) {
		rep.Detectors = rows
	}
	rep.Backend, _ = kernel.Backend() // no command runs under a refused one
	if shortfall != nil {
		rep.Reason = reason(shortfall)
	}
	if s.truth != nil {
		kernel.Axpy(-1, result.X, s.truth)
		rep.Error = new(scalarOf(kernel.SquaredNorm(s.truth) / kernel.SquaredNorm(result.X)))
	}
	return rep
}

func (rep *tomoReport) write(w io.Writer) error {
	r := rep.request
	if r.json {
		return writeJSON(w, rep)
	}
	var s sheet
	views, beam := units.Counted(len(rep.angles), "view"), "parallel"
	if rep.Views < len(rep.angles) {
		views = units.Count(rep.Views) + " of " + views
	}
	if r.fan[0] > 0 {
		beam = "fan"
	}
	s.line("scan", fmt.Sprintf("%s, %s from %.5g° to %.5g°, %s, %s",
		displayName(r.a), views, rep.angles[0], rep.angles[len(rep.angles)-1], units.Counted(rep.Detectors, "detector"), beam))
	s.line("centre", fmt.Sprintf("%.2f", rep.Centre)+rep.explainCentre())
	s.line("ran", fmt.Sprintf("%s for %s, in %s on %s", rep.Method, units.Counted(rep.Iterations, "sweep"), units.Duration(rep.elapsed), rep.Backend))
	s.line("status", string(rep.Status)+rep.explainStatus())
	s.line("residual", fmt.Sprintf("%.3g = ‖b − Ax‖/‖b‖", rep.Residual))
	if rep.Error != nil {
		s.line("error", fmt.Sprintf("%.3g = ‖x* − x‖²/‖x‖², so x is off by %.3g%%", rep.Error.re, 100*math.Sqrt(rep.Error.re)))
	}
	if rep.Reason != "" {
		s.line("reason", rep.Reason)
	}
	s.line("image", fmt.Sprintf("%d×%[1]d, from %.3g to %.3g", rep.Size, rep.least, rep.most))
	if rep.written {
		s.line("wrote", r.output)
	} else if r.output == "" {
		s.line("try", "-o image.png or -o image.npy to keep the image")
	}
	return s.writeTo(w)
}

func (rep *tomoReport) explainCentre() string {
	switch r := rep.request; {
	case r.findCentre:
		return " (found in the data)"
	case r.geometry.Centre == nil && !isGallery(r.a):
		return " (the middle; if edges are doubled or smeared, try --centre auto)"
	}
	return ""
}

func (rep *tomoReport) explainStatus() string {
	switch {
	case rep.Status != solvers.Converged:
		return ""
	case rep.request.options.TV > 0:
		return " (the image has settled)"
	}
	return " (more sweeps would not improve the image)"
}
