package main

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
	"github.com/kaczmarz/kaczmarz/kernel"
)

func TestStepsOfThePaper(t *testing.T) {
	path := shareddata.Path(t, "paper/abtaha1.mtx")
	for method, want := range map[string]float64{"prk": 206, "prks --eta 0.01": 632} {
		const seeds = 5
		var mean float64
		for seed := range seeds {
			got := run(t, 0, fmt.Sprintf("solve --exact ones --error-tol 1e-3 --json --seed %d --method %s", seed, method), path).summary()
			if got.Status != "converged" || *got.Error >= 1e-3 {
				t.Errorf("%s: got %+v", method, got)
			}
			mean += float64(got.Iterations) / seeds
		}
		if math.Abs(mean/want-1) > 0.15 {
			t.Errorf("%s takes %g steps on average, want about %g", method, mean, want)
		}
	}
}

func TestFileThatBringsItsB(t *testing.T) {
	path := shareddata.Path(t, "lsq/well1850.mat")
	run(t, 0, "solve", path).says("Problem.b", "least-squares", "x 823.36")
	run(t, 0, "info", path).says("Problem.A, 1850×712 sparse float64", "Problem.b 1850×1")
}

func TestNamedCoefficients(t *testing.T) {
	run(t, 0, "ridge --target quality --intercept --tau 1", shareddata.Path(t, "regression/winequality-red.csv")).
		says("(intercept) 4.16024", "fixed acidity 0.0134762", "alcohol 0.298339")
}

// TestReferenceSolutions compares with NumPy's SVD.
func TestReferenceSolutions(t *testing.T) {
	for _, ref := range shareddata.Table(t, "solutions.tsv") {
		t.Run(ref["file"]+" "+ref["tau"], func(t *testing.T) {
			if testing.Short() && !strings.Contains(ref["file"], "ash219") && !strings.Contains(ref["file"], "longley") {
				t.Skip("not among the two smallest")
			}
			dir := t.TempDir()
			path, out := shareddata.Path(t, ref["file"]), filepath.Join(dir, "x.npy")
			line, args := "solve --json", []string{path}
			if ref["intercept"] == "yes" {
				line = "ridge --json --intercept --tau " + ref["tau"]
			} else if ref["tau"] != "0" {
				line = "ridge --json --tau " + ref["tau"]
			}
			switch ref["b"] {
			case "last column":
				line += " --target last"
			case "sin(1..m)":
				var b strings.Builder
				for i := range decode[summary](t, run(t, 0, "info --json", path).stdout).Rows {
					fmt.Fprintln(&b, math.Sin(float64(i+1)))
				}
				args = append(args, filepath.Join(dir, "b.csv"))
				writeFile(t, args[1], b.String())
			}

			run(t, 0, line, args...) // the defaults do not stop short
			intercept := run(t, 0, line+" --tol 1e-12", append(args, "-o", out)...).summary().Intercept
			x := readValues(t, out)
			for name, got := range map[string]float64{
				"norm_x": kernel.Norm(x), "x_first_re": real(x[0]), "x_last_re": real(x[len(x)-1]), "intercept_value": intercept,
			} {
				want, err := strconv.ParseFloat(ref[name], 64)
				if err != nil || !(math.Abs(got-want) <= 1e-6*max(math.Abs(want), kernel.Norm(x))) {
					t.Errorf("%s is %.12g, want %s", name, got, ref[name])
				}
			}
		})
	}
}

// A dense AAᴴ would take 2.8 GB.
func TestRidgeFormsNoGramMatrix(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run(t, exitStoppedShort, "ridge gallery:chessboard:8,8 gallery:randn:18816x1 --tau 0.1 --method prks --max-iter 200")
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 100e6 {
		t.Errorf("it allocated %d bytes", allocated)
	}
}

func TestPhantomIsRecognisable(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes millions of entries")
	}
	t.Chdir(t.TempDir())
	got := run(t, 0, "solve gallery:tomo:128,noise=0.01 --min 0 -o phantom.png --json").summary()
	if size := readPNG(t, "phantom.png").Bounds().Dx(); size != 128 || *got.Error > 0.02 {
		t.Errorf("%d pixels a side with error %g: %+v", size, *got.Error, got)
	}
}
