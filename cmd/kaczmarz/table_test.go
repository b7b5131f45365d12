package main

import (
	"math"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
)

// flats has rent = 3·size, plus 10 in the east and 20 in the west, where it is complete.
const flats = `remark,size,"side, of town",rent,weight
needs paint,1,east,13,1
,2,west,26,1
"big, bright",,north,99,1
sold in 2020,4,east,22,2
quiet,5,west,NA,1
quiet,6,west,38,1
`

func TestEachRefusalNamesTheFlagThatHelps(t *testing.T) {
	enterFolder(t)
	writeFile(t, "flats.csv", flats)
	line := "ridge flats.csv --target rent --tau 0 -o out.csv"
	run(t, exitBadInput, line).complains(`text in columns "remark", "side, of town"`, "--ignore remark", "--one-hot", "--columns")
	line += " --ignore remark --ignore weight"
	run(t, exitBadInput, line).complains(`--ignore '"side, of town"'`)
	line += " --one-hot"
	run(t, exitBadInput, line).complains("line 4", "--drop-incomplete", "--ignore size")
	line += " --drop-incomplete"
	run(t, 0, line).says("4×3", `note left out columns "remark", "weight"`, `note recoded column "side, of town" (2)`, "note dropped 2 of 6 rows", "side, of town=west 20")
	checkValues(t, "out.csv", 3, 10, 20)
	if got := run(t, 0, line+" --json").summary(); got.DroppedRows != 2 || len(got.Notes) != 3 {
		t.Errorf("got %+v", got)
	}
	run(t, 0, "info flats.csv --columns weight --one-hot=weight").says("columns weight=1, weight=2")
	run(t, exitUsage, "info A.mtx --one-hot").complains("--one-hot works on tables")
	run(t, exitUsage, "info gallery:randn:2x2 --columns 1").complains("--columns works on tables")
	run(t, exitUsage, "info flats.csv --columns a,,b").complains("--columns")
}

func TestDroppedRowsLeaveEveryOperand(t *testing.T) {
	enterFolder(t)
	writeFile(t, "flats.csv", flats)
	writeFile(t, "rent.csv", "13\n26\n99\n22\nNA\n38\n")
	writeFile(t, "w.csv", "w\n1\n1\n1\n1\n1\nNA\n")
	for _, operands := range []string{
		"flats.csv rent.csv", "flats.csv rent.csv --weights w.csv", "flats.csv flats.csv:rent --weights w.csv",
		"flats.csv --target 4 --weights flats.csv:weight", "- flats.csv:rent",
	} {
		runWith(t.Context(), t, flats, 0, "ridge --tau 0 --columns 2-3 --one-hot --drop-incomplete -o out.csv "+operands)
		checkValues(t, "out.csv", 3, 10, 20)
	}
	run(t, exitBadInput, "ridge flats.csv rent.csv --tau 0").complains("rent.csv: line 5", "--drop-incomplete")
	run(t, exitBadInput, "ridge flats.csv b.csv --tau 0 --columns size --drop-incomplete").complains("must have 6 rows")
}

func TestRecodedNamesStayText(t *testing.T) {
	enterFolder(t)
	writeFile(t, "odd.csv", "=cmd,y\n+1+1,1\n\x1b[2J<b>,2\n")
	if tr := run(t, 0, "solve odd.csv --target y --one-hot -o out.csv"); strings.Contains(tr.stdout, "\x1b") {
		t.Errorf("the summary has a control character: %q", tr.stdout)
	}
	run(t, 0, "convert odd.csv wide.csv --one-hot").complains("recoded")
	for _, name := range []string{"out.csv", "wide.csv"} {
		if text := readFile(t, name); !strings.Contains(text, `"'=cmd=+1+1"`) {
			t.Errorf("%s holds\n%s", name, text)
		}
	}
	run(t, 0, "info wide.csv").says("=cmd=+1+1, =cmd=[2J<b>, y")
}

func TestRowOfUnits(t *testing.T) {
	enterFolder(t)
	writeFile(t, "units.csv", "u,v,y\nm,s,kg\n1,0,1\n0,2,4\n1,1,3\n")
	run(t, 0, "solve units.csv --target y -o out.csv").says(`note skipped line 2, "m,s,kg", as a row of units`)
	checkValues(t, "out.csv", 1, 2)
}

func TestInfinityInAFileOfBounds(t *testing.T) {
	enterFolder(t)
	writeFile(t, "I.csv", "1,0\n0,1\n")
	writeFile(t, "box.csv", "name,lo,hi\np,-inf,inf\nq,3,inf\n")
	run(t, 0, "solve I.csv x.csv --min box.csv:lo --max box.csv:hi -o out.csv")
	checkValues(t, "out.csv", 1, 3)
	run(t, exitBadInput, "solve I.csv box.csv:lo").complains("not a finite number")
}

// Package memory tests that a control group lowers the available memory as this limit does.
func TestMatrixBeyondTheAvailableMemoryIsRefused(t *testing.T) {
	enterFolder(t)
	writeFile(t, "big.mtx", "%%MatrixMarket matrix array real general\n20000 1000\n1\n")
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(100 << 20))
	run(t, exitBadInput, "solve big.mtx --exact ones").complains("needs 152.6 MiB", "limit of 100 MiB")
	run(t, exitUsage, "solve gallery:randn:20000x1000 --exact ones").complains("takes 0.16 GB", "is available")
}

func TestAmes(t *testing.T) {
	got := run(t, 0, "ridge --target SalePrice --one-hot --drop-incomplete --intercept --tau 1 --json", shareddata.Path(t, "regression/ames.csv"),
		"--columns", "Gr Liv Area,Year Built,Lot Frontage,Neighborhood").summary()
	if got.Rows != 2440 || got.Cols != 29 || got.DroppedRows != 490 || math.Abs(got.Intercept+1454151.61) > 0.01 {
		t.Fatalf("got %+v", got)
	}
	for j, want := range []float64{74.33629, 765.12635, 281.88389} {
		if c := got.Coefficients[j]; math.Abs(c.Value-want) > 1e-5 {
			t.Errorf("%s is %.5f, want %.5f", c.Name, c.Value, want)
		}
	}
}
