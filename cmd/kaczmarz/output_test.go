package main

import (
	"encoding/csv"
	"errors"
	"image"
	"image/png"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestPrintingX(t *testing.T) {
	enterFolder(t)
	tr := run(t, 0, "ridge table.csv --target 1 --intercept --tau 0 -o -").complains("status", "rooms")
	writeFile(t, "out.txt", tr.stdout)
	checkValues(t, "out.txt", 2, -1)
	if lines := strings.Count(tr.stdout, "\n"); lines != 2 {
		t.Errorf("want two bare numbers, got %q", tr.stdout)
	}
	tr = run(t, exitStoppedShort, "solve A.csv b.csv --method rk --max-iter 1 -o - --json")
	if got := decode[summary](t, tr.stderr); got.Iterations != 1 {
		t.Errorf("got %+v", got)
	}
	run(t, 0, "solve A.csv b.csv").says("x 1 2")
	run(t, 0, "solve gallery:randn:40x10 --exact ones").says("x 1 1 1 … (-o FILE writes all 10)")
}

func readPNG(t *testing.T, name string) image.Image {
	t.Helper()
	img, err := png.Decode(strings.NewReader(readFile(t, name)))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func TestImage(t *testing.T) {
	enterFolder(t)
	writeFile(t, "ramp.csv", "0\n1\n2\n3\n4\n5\n")
	run(t, 0, "solve gallery:randn:30x6 --exact ramp.csv --shape 2x3 -o x.png")
	if img := readPNG(t, "x.png").(*image.Gray); img.Rect.Dx() != 3 || !slices.Equal(img.Pix, []byte{0, 51, 102, 153, 204, 255}) {
		t.Errorf("got %+v", img)
	}
	run(t, 0, "solve gallery:tomo:5 --tol 1e-2 -o x.PNG")
	if size := readPNG(t, "x.PNG").Bounds().Size(); size != image.Pt(5, 5) {
		t.Errorf("the phantom is %v, want 5×5", size)
	}
}

func readCSV(t *testing.T, name string) [][]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(readFile(t, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestHistoryEndsAtTheResult(t *testing.T) {
	enterFolder(t)
	for _, method := range []string{"auto", "rk", "prks", "lsmr"} {
		line := "solve gallery:randn:200x40 --exact ones --json --method " + method
		got, plain := run(t, 0, line+" --history h.csv").summary(), run(t, 0, line).summary()
		if got.Iterations != plain.Iterations || got.Residual != plain.Residual {
			t.Errorf("%s: watching changed the solve from %+v to %+v", method, plain, got)
		}
		lines := readCSV(t, "h.csv")
		if header := strings.Join(lines[0], ","); header != "iteration,seconds,method,residual,error" || len(lines) < min(10, got.Iterations+1) {
			t.Fatalf("%s: %d lines under the header %s", method, len(lines), header)
		}
		last := lines[len(lines)-1]
		if last[0] != strconv.Itoa(got.Iterations) || last[2] != got.Method || last[3] != strconv.FormatFloat(got.Residual, 'g', -1, 64) {
			t.Errorf("%s: the history ends at %v, and the result is %+v", method, last, got)
		}
	}
	run(t, 0, "solve A.csv B.csv --history h.csv")
	if lines := readCSV(t, "h.csv"); lines[0][4] != "column" || lines[1][4] != "1" || lines[len(lines)-1][4] != "2" {
		t.Errorf("got %v", lines)
	}
}

func TestPlot(t *testing.T) {
	enterFolder(t)
	run(t, exitStoppedShort, "solve A.csv b.csv --method cyclic --max-iter 9 --plot p.svg").says("wrote p.svg")
	if svg := readFile(t, "p.svg"); !strings.Contains(svg, "<svg") || !strings.Contains(svg, "residual, cyclic") {
		t.Errorf("got %s", svg)
	}
	run(t, 0, "solve A.csv B.csv --plot p.png")
	if size := readPNG(t, "p.png").Bounds().Size(); size.X < 400 {
		t.Errorf("the chart is %v", size)
	}
}

func TestNamesStayText(t *testing.T) {
	enterFolder(t)
	writeFile(t, "names.csv", "=1+1,<b>,\x1b[2Jc,y\n1,0,0,1\n0,1,0,2\n0,0,1,3\n")
	tr := run(t, 0, "solve names.csv --target y -o out.csv").says("=1+1 1 <b> 2")
	if strings.Contains(tr.stdout, "\x1b") {
		t.Error("an escape sequence reached the summary")
	}
	if name := readCSV(t, "out.csv")[1][0]; name != "'=1+1" {
		t.Errorf("the first name is %q", name)
	}
	run(t, 0, "solve names.csv --target y --x0 out.csv --tol 1e-6").says("0 iterations")
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errors.New("the disk is full") }

func TestFailedWriteIsAnError(t *testing.T) {
	enterFolder(t)
	for _, line := range []string{"solve A.csv b.csv", "solve A.csv b.csv --json", "solve A.csv b.csv -o - --max-iter 1", "info", "convert A.csv -"} {
		var stderr strings.Builder
		code := execute(t.Context(), strings.Fields(line), &console{out: brokenWriter{}, err: &stderr})
		if code != exitBadInput || !strings.Contains(stderr.String(), "the disk is full") {
			t.Errorf("%s: exit code %d and %q", line, code, stderr.String())
		}
	}
}
