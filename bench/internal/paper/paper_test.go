package paper

import (
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// rerun runs some cases with one folder for both the data and the figures.
func rerun(t *testing.T, folder, only string) *Report {
	t.Helper()
	cases, err := suite.Select(Cases(false, folder), only)
	if err != nil {
		t.Fatal(err)
	}
	b := &suite.Bench{Config: suite.Config{Plan: measure.Plan{Rounds: 2}, Threads: 1, Data: folder}}
	r, err := Run(t.Context(), b, cases, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestTheSmallestCaseReachesThePage(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, numPyFile), strings.Join(numPyHeader, "\t")+"\ngallery:randn:1000x200\tsolve\tprks\teta=0.05\t1e-6\t\t98765\n")
	r := rerun(t, folder, "^randn/1000x200$")
	if len(r.Rows) != 5 {
		t.Fatalf("%d rows, want one for each of 5 methods", len(r.Rows))
	}
	for _, row := range r.Rows {
		if math.Abs(row.Steps/row.Paper-1) > 0.2 || row.strays() != (row.Method == "prks η=0.05") {
			t.Errorf("%+v", row)
		}
	}

	path := filepath.Join(folder, "paper.md")
	write(t, path, "before\n"+beginMark+"stale\n"+endMark+"after\n")
	if err := Page(path).Update(r); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{"before\n": true, "after\n": true, "**1000x200**": true, "stale": false, "98765": false} {
		if strings.Contains(string(page), text) != want {
			t.Errorf("the page has %q: %t", text, !want)
		}
	}
	if !strings.Contains(r.Markdown(), "against 98765") {
		t.Errorf("the stray row is not named in\n%s", r.Markdown())
	}
	if write(t, path, "no marks\n"); Page(path).Check() == nil {
		t.Error("a page without marks passes")
	}
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	r := rerun(t, t.TempDir(), "sls|mri2|abtaha1|300000x5000")
	if len(r.Rows) != 0 {
		t.Errorf("rows without data: %+v", r.Rows)
	}
	for _, want := range []string{"sls is not in", "mri2 is not in", "abtaha1 is not in", "300000x5000 needs --large", numPyFile} {
		if !strings.Contains(r.Markdown(), want) {
			t.Errorf("no %q in\n%s", want, r.Markdown())
		}
	}
}

func TestFiguresAreDrawn(t *testing.T) {
	folder := t.TempDir()
	rerun(t, folder, "^figure/p")
	for _, name := range []string{"paper-power.png", "paper-probabilities.png"} {
		image, err := os.ReadFile(filepath.Join(folder, name))
		if err == nil {
			_, err = png.Decode(strings.NewReader(string(image)))
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
