package tomo

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

func readShared(t *testing.T, file, variable string) matrix.Matrix[float64] {
	if testing.Short() {
		t.Skip("a full-sized scan")
	}
	return must(matrixio.ReadMatrix[float64](t.Context(), shareddata.Path(t, "imaging/"+file)+variable, nil))
}

func flatten(a matrix.Matrix[float64]) (values []float64) {
	if err := eachEntry(a, func(_, _ int, v float64) error { values = append(values, v); return nil }); err != nil {
		panic(err)
	}
	return values
}

func TestTheTooth(t *testing.T) {
	sinogram := readShared(t, "tooth_sino.npy", "")
	g := Geometry{Angles: flatten(readShared(t, "tooth_theta_deg.npy", ""))}
	if g.Centre = new(must(FindCentre(sinogram, g))); math.Abs(*g.Centre-295.6) > 0.5 {
		t.Errorf("the centre is %g", *g.Centre)
	}
	const twoSweepsOfScikitImage = 0.0104
	if r := must(Reconstruct(t.Context(), sinogram, g, nil)); r.Residual > twoSweepsOfScikitImage || r.Iterations > 6 {
		t.Errorf("the residual is %g after %d sweeps", r.Residual, r.Iterations)
	}
}

func TestTheDiscMatchesItsSegmentation(t *testing.T) {
	sinogram := readShared(t, "htc2022_ta_full.mat", ":CtDataFull.sinogram")
	want := flatten(readShared(t, "htc2022_ta_full_recon_fbp_seg.mat", ""))
	g := Geometry{Angles: evenAngles(721, 360.5), Size: 512, SOD: 410.66, SDD: 553.74, Pitch: 0.2, Pixel: 0.14832}
	for every, least := range map[int]float64{12: 0.99, 36: 0.98} {
		r := must(Reconstruct(t.Context(), sinogram, g, &Options{Every: every, Min: new(0.0)}))
		threshold := otsu(r.X)
		var both, ours, theirs float64
		for j, v := range r.X {
			if theirs += want[j]; v > threshold {
				both, ours = both+want[j], ours+1
			}
		}
		n := float64(len(want))
		correlation := (n*both - ours*theirs) / math.Sqrt(ours*(n-ours)*theirs*(n-theirs))
		if t.Logf("%d views, %d sweeps: %.4f", r.Views, r.Iterations, correlation); !(correlation >= least) {
			t.Errorf("the correlation is below %g", least)
		}
	}
}

// otsu returns the threshold with the most variance between its two classes.
func otsu(x []float64) (threshold float64) {
	sorted := slices.Sorted(slices.Values(x))
	var total, below, best float64
	for _, v := range sorted {
		total += v
	}
	for i, v := range sorted[:len(x)-1] {
		below += v
		low, high := float64(i+1), float64(len(x)-i-1)
		if gap := (total-below)/high - below/low; low*high*gap*gap > best {
			best, threshold = low*high*gap*gap, v
		}
	}
	return threshold
}
