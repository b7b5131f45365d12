package python

import "time"

// Sweeps is how scikit-image's SART fared.
type Sweeps struct {
	Took     time.Duration
	Residual float64 // relative, by its own projector
}

// SART takes so many sweeps of iradon_sart over the scan in two .npy files.
func (p *Process) SART(sinogram, angles string, centre float64, sweeps int) (Sweeps, error) {
	r, err := p.exchange(request{Op: "sart", Path: sinogram, Angles: angles, Centre: centre, Call: Call{Iterations: sweeps}})
	return Sweeps{r.Took, r.Miss}, err
}
