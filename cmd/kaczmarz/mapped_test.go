package main

import (
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestMappedMatrixIsNeitherCopiedNorScanned(t *testing.T) {
	enterFolder(t)
	const size = 40000 * 64 * 8
	run(t, 0, "convert gallery:randn:40000x64 tall.npy")
	if !strings.Contains(run(t, 0, "info tall.npy").stdout, "mapped into memory") {
		t.Skip("this system reads .npy files instead of mapping them")
	}
	run(t, 0, "convert tall.npy:1 column.npy")

	if bytes := allocated(func() { run(t, 0, "solve tall.npy column.npy -o out.npy").says("converged") }); bytes > size/4 {
		t.Errorf("solving with a matrix of %d bytes allocated %d", size, bytes)
	}

	// Whatever scans the matrix meets the NaN in its last row.
	content := readFile(t, "tall.npy")
	writeFile(t, "poisoned.npy", content[:len(content)-8]+strings.Repeat("\xff", 8))
	run(t, 0, "solve poisoned.npy column.npy --no-verify --tol 1e-3 -o out.npy --history h.csv").says("estimated")
	run(t, exitBadInput, "solve poisoned.npy column.npy --tol 1e-3").complains("row 40000")
	run(t, exitBadInput, "info poisoned.npy").complains("row 40000")
}

func TestFortranOrderIsNotTransposed(t *testing.T) {
	enterFolder(t)
	const size = 40000 * 64 * 8
	run(t, 0, "convert gallery:randn:64x40000 wide.npy")
	turn := strings.NewReplacer("False", "True ", "(64, 40000)", "(40000, 64)")
	content := readFile(t, "wide.npy")
	writeFile(t, "tall.npy", turn.Replace(content[:128])+content[128:])
	if !strings.Contains(run(t, 0, "info tall.npy").says("40000×64").stdout, "mapped into memory") {
		t.Skip("this system reads .npy files instead of mapping them")
	}
	for _, flags := range []string{"", "--method lsmr", "--method cyclic"} {
		bytes := allocated(func() { run(t, 0, "solve tall.npy --exact ones -o out.npy "+flags) })
		checkValues(t, "out.npy", slices.Repeat([]complex128{1}, 64)...)
		if copied := bytes > size/2; copied != (flags == "--method cyclic") {
			t.Errorf("%q: solving with a matrix of %d bytes allocated %d", flags, size, bytes)
		}
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
