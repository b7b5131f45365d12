package main

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/kernel"
)

func TestEveryMethodSolves(t *testing.T) {
	enterFolder(t)
	for _, method := range []string{
		"auto", "cyclic --order shuffled", "rk --relax 1.2", "grk --screen-memory off", "rgrk --theta 0", "rhk --power 4",
		"prk --screen-memory 1MB", "prks --eta 0.5 --q 3", "rek", "lsmr --threads 1",
	} {
		got := run(t, 0, "solve A.csv b.csv -o out.npy --json --method "+method).summary()
		if name := strings.Fields(method)[0]; got.Status != "converged" || got.Residual > 1e-8 || got.Method != name && name != "auto" {
			t.Errorf("%s: got %+v", method, got)
		}
		checkValues(t, "out.npy", 1, 2)
	}
	// AᵀA + I = [7 4; 4 12] and Aᵀb = (14, 26).
	for _, method := range []string{"auto", "prk --norms estimate", "prks --eta 0.5", "vrk", "vrgs", "vgrk --theta 0.9", "avgrk", "lsmr"} {
		run(t, 0, "ridge A.csv b.csv --tau 1 -o out.mtx --method "+method)
		checkValues(t, "out.mtx", 64.0/68, 126.0/68)
	}
}

func TestPRKSReportsItsEta(t *testing.T) {
	enterFolder(t)
	run(t, 0, "solve gallery:randn:12000x3 --exact ones --method prks").says("0.025, the share of the rows")
	run(t, 0, "ridge A.csv b.csv --tau 1 --method prks --eta 0.5 --json").says(`"eta":0.5`)
}

func TestJSONFields(t *testing.T) {
	enterFolder(t)
	tr := run(t, 0, "solve A.csv b.csv --json").says(`"method":`, `"backend":`, `"rows":3`, `"cols":2`,
		`"iterations":`, `"status":"converged"`, `"residual":`, `"seconds":`, `"stages":[{"method":`)
	got, sum := tr.summary(), 0
	for _, s := range got.Stages {
		sum += s.Iterations
	}
	if backend, _ := kernel.Backend(); got.Backend != backend || got.Method == "auto" || sum != got.Iterations || got.Seconds < 0 {
		t.Errorf("got %+v", got)
	}
	if strings.Contains(tr.stdout, `"error"`) || strings.Contains(tr.stdout, `"intercept"`) || tr.stderr != "" {
		t.Errorf("there is more than applies:\n%s%s", tr.stdout, tr.stderr)
	}

	writeFile(t, "zero.csv", "0\n0\n0\n")
	run(t, 0, "solve A.csv zero.csv --exact ones --json").says(`"error":null`)
	run(t, 0, "ridge A.csv bi.mtx --tau 1 --intercept --json").says(`"intercept":[`)
}

func TestStatuses(t *testing.T) {
	enterFolder(t)
	run(t, 0, "solve A.csv noisy.csv -o out.csv").says("status least-squares")
	checkValues(t, "out.csv", 2.8, 0.8)
	run(t, 0, "solve gallery:randn:20000x10 --exact ones --no-verify").says("status estimated")
}

// endless never meets its tolerance, since the system is inconsistent.
const endless = "solve gallery:randn:300x20 gallery:randn:300x1 --method rk --tol 0 --max-iter 1e18"

func TestStoppingShortWritesX(t *testing.T) {
	enterFolder(t)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for status, c := range map[string]struct {
		ctx           context.Context
		flags, advice string
	}{
		"max-iterations": {t.Context(), "--max-iter 7", "a higher --max-iter"},
		"timeout":        {t.Context(), "--timeout 20ms", "a longer --timeout"},
		"interrupted":    {cancelled, "", "--x0 interrupted.npy"},
	} {
		line := endless + " " + c.flags + " -o " + status + ".npy"
		runWith(c.ctx, t, "", exitStoppedShort, line).says("status "+status, "reason", "try "+c.advice)
		if x := readValues(t, status+".npy"); len(x) != 20 {
			t.Errorf("%s: x has %d values, want 20", status, len(x))
		}
		tr := runWith(c.ctx, t, "", exitStoppedShort, line+" --json")
		if got := tr.summary(); got.Status != status || got.Reason == "" || tr.stderr != "" {
			t.Errorf("%s: got %+v and %q", status, got, tr.stderr)
		}
	}
}

func TestResuming(t *testing.T) {
	enterFolder(t)
	const line = "solve gallery:randn:60x20 --exact ones --method prk --tol 0 --json "
	whole := run(t, exitStoppedShort, line+"--max-iter 30").summary()
	for _, file := range []string{"part.npy", "part.mtx", "part.csv"} {
		run(t, exitStoppedShort, line+"--max-iter 10 -o "+file)
		rest := run(t, exitStoppedShort, line+"--max-iter 20 --x0 "+file+" -o "+file).summary()
		if math.Abs(rest.Residual/whole.Residual-1) > 1e-9 || rest.Iterations != 20 {
			t.Errorf("%s: 10 + 20 steps give %+v, and 30 give %+v", file, rest, whole)
		}
	}
}

func TestSourcesOfB(t *testing.T) {
	enterFolder(t)
	writeFile(t, "Ab.csv", "2,4,1\n1,7,3\n1,-1,-1\n")
	writeFile(t, "row.csv", "4,7,-1\n")
	for _, c := range []struct{ stdin, operands string }{
		{"", "A.csv row.csv"}, {"", "A.csv Ab.csv:2"}, {"", "Ab.csv --target 2"}, {"", "A.csv --exact x.csv"},
		{"", "svm.txt"}, {"", "A.csv svm.txt"}, {"", "A.csv b.csv --exact ones"},
		{fixtures["A.csv"], "- b.csv"}, {fixtures["b.csv"], "A.csv -"}, {fixtures["svm.txt"], "-"},
	} {
		runWith(t.Context(), t, c.stdin, 0, "solve -o out.csv "+c.operands)
		checkValues(t, "out.csv", 1, 2)
	}
	run(t, 0, "solve svm.txt --exact ones -o out.csv") // --exact comes before the file's own b
	checkValues(t, "out.csv", 1, 1)
	runWith(t.Context(), t, fixtures["A.csv"], exitUsage, "solve - -").complains("standard input")
}

func TestElementTypes(t *testing.T) {
	enterFolder(t)
	run(t, 0, "convert A.csv single.npy --precision single")
	for line, want := range map[string]string{
		"A.csv b.csv":                             "float64",
		"A.csv b.csv --precision single":          "float32",
		"single.npy b.csv":                        "float32",
		"single.npy b.csv --precision double":     "float64",
		"single.npy bi.mtx":                       "complex64",
		"gallery:randn:9x2,complex --exact x.csv": "complex128",
	} {
		if got := run(t, 0, "solve --json "+line).summary(); got.Type != want {
			t.Errorf("%s: solved in %s, want %s", line, got.Type, want)
		}
	}
	run(t, 0, "solve A.csv bi.mtx -o out.npy").says("complex128")
	checkValues(t, "out.npy", 1, 2i)

	// A real gallery matrix keeps its values beside a complex b.
	run(t, 0, "convert gallery:randn:3x3 randn.npy")
	run(t, 0, "solve randn.npy bi.mtx -o want.npy")
	run(t, 0, "solve gallery:randn:3x3 bi.mtx -o out.npy")
	checkValues(t, "out.npy", readValues(t, "want.npy")...)
}

func TestSeveralColumns(t *testing.T) {
	enterFolder(t)
	got := run(t, 0, "solve A.csv B.csv -o X.npy --json").summary()
	checkValues(t, "X.npy", 1, 1, 2, 0)
	if len(got.Columns) != 2 || got.Residual != max(got.Columns[0].Residual, got.Columns[1].Residual) {
		t.Errorf("got %+v", got)
	}
	for _, c := range run(t, 0, "solve A.csv B.csv --x0 X.npy --tol 1e-6 --json").summary().Columns {
		if c.Iterations != 0 {
			t.Errorf("a column that starts at its solution took %d iterations", c.Iterations)
		}
	}

	writeFile(t, "mixed.csv", "easy,hard\n0,4\n0,7\n0,5\n")
	run(t, exitStoppedShort, "solve A.csv mixed.csv --method rk --max-iter 5 -o X.csv").
		says("2 columns", "easy rk 0 converged", "hard rk 5 max-iterations")
	if got := run(t, exitStoppedShort, "solve A.csv mixed.csv --method rk --max-iter 5 --json").summary(); got.Status != "max-iterations" {
		t.Errorf("the status is %s, want that of the worst column", got.Status)
	}
}

func TestBounds(t *testing.T) {
	enterFolder(t)
	writeFile(t, "I.csv", "1,0\n0,1\n")
	writeFile(t, "upper.csv", "5\n1.5\n")
	run(t, 0, "solve I.csv x.csv --min 1.25 --max upper.csv -o out.csv").says("within the bounds")
	checkValues(t, "out.csv", 1.25, 1.5)
	run(t, 0, "solve I.csv x.csv --min -inf --max -1 -o out.csv")
	checkValues(t, "out.csv", -1, -1)
}

func TestRegression(t *testing.T) {
	enterFolder(t)
	const line = "ridge table.csv --target price --intercept --tau 0 --tol 1e-12"
	run(t, 0, line+" -o out.csv").says("(intercept) 10 rooms 2 age -1")
	checkValues(t, "out.csv", 2, -1)
	if text := readFile(t, "out.csv"); !strings.Contains(text, "\nrooms,") {
		t.Errorf("the names are missing from\n%s", text)
	}
	got := run(t, 0, line+" --json").summary()
	if math.Abs(got.Intercept-10) > 1e-8 || got.Coefficients[1].Name != "age" || math.Abs(got.Coefficients[1].Value+1) > 1e-8 {
		t.Errorf("got %+v", got)
	}

	writeFile(t, "w.csv", "1\n2\n0\n") // leaves out the row that does not fit
	run(t, 0, "ridge A.csv noisy.csv --tau 0 --weights w.csv -o out.csv")
	checkValues(t, "out.csv", 1, 2)
}

func TestSeed(t *testing.T) {
	x := func(flags string) string {
		return run(t, exitStoppedShort, endless+" --max-iter 50 -o - "+flags).stdout
	}
	if first := x(""); x("--threads 1") != first || x("--seed 1") == first {
		t.Error("x must depend on the seed and on nothing else")
	}
	// If B repeated the values of A, this would be consistent.
	if got := run(t, 0, "solve gallery:randn:400x1 gallery:randn:400x1 --json").summary(); got.Residual < 0.95 {
		t.Errorf("a random b lies along a random A: %+v", got)
	}
}

func TestTomo(t *testing.T) {
	enterFolder(t)
	const line = "solve gallery:tomo:12,noise=0.02 --min 0 --json "
	got := run(t, 0, line+"-o out.npy").summary()
	run(t, 0, "convert gallery:tomo:12,noise=0.02:b sinogram.npy")
	level := got.Noise / kernel.Norm(readValues(t, "sinogram.npy"))
	if math.Abs(level-0.02) > 1e-3 || got.Residual > level*(1+1e-9) || got.Status != "converged" || *got.Error > 0.02 {
		t.Errorf("got %+v with error %g at the noise level %g", got, *got.Error, level)
	}
	if slices.ContainsFunc(readValues(t, "out.npy"), func(v complex128) bool { return real(v) < 0 }) {
		t.Error("x has a negative value")
	}
	if got := run(t, 0, line+"--noise 0 --tol 1e-4").summary(); got.Status != "least-squares" {
		t.Errorf("without the stop at the noise level: %+v", got)
	}
	run(t, 0, "solve gallery:tomo:6,noise=0.02").says("with noise of norm", "to the level of the noise", "error")
	run(t, 0, "ridge gallery:tomo:6,noise=0.02 --tau 1").says("error")
	run(t, 0, "solve gallery:tomo:6 gallery:tomo:6 --exact gallery:tomo:6:x --error-tol 1e-3").says("converged")
}
