package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// neonLoops returns, by kernel, the main loops of its sweeps in GNU syntax: the
// runs of instructions that end in a b.ge back to their start.
func neonLoops(t *testing.T) map[string][]string {
	objdump := tool(t, "binutils-aarch64-linux-gnu", "aarch64-linux-gnu-objdump")
	binary := filepath.Join(t.TempDir(), "kernel.test")
	build := exec.Command("go", "-C", "../kernel", "test", "-c", "-o", binary)
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	out, err := exec.Command(objdump, "-d", "--no-show-raw-insn", binary).Output()
	if err != nil {
		t.Fatal(err)
	}
	loops := map[string][]string{}
	symbol := regexp.MustCompile(`^[0-9a-f]+ <.*/kernel\.(\w+)NEON\.abi0>:`)
	for function := range strings.SplitSeq(string(out), "\n\n") {
		name := symbol.FindStringSubmatch(function)
		if name == nil {
			continue
		}
		var addresses, code []string
		for _, line := range strings.Split(function, "\n")[1:] {
			address, text, _ := strings.Cut(strings.TrimSpace(line), ":\t")
			if target, ok := strings.CutPrefix(text, "b.ge\t"); ok {
				start := slices.Index(addresses, strings.Fields(target)[0])
				if body := strings.Join(code[max(start, 0):], "\n"); start >= 0 && !strings.Contains(body, "\nb.") {
					loops[name[1]] = append(loops[name[1]], "loop:\n"+body+"\nb.ge loop\n")
				}
			}
			addresses, code = append(addresses, address), append(code, text)
		}
	}
	return loops
}

// In llvm-mca's models of these cores, each kernel's main loop must run at the
// rate that its busiest unit allows. If a dependency chain held it up, it would
// take more cycles than that. This is a model, not a timing.
func TestNEONLoopsAreBoundByUnitsNotChains(t *testing.T) {
	mca := tool(t, "llvm-19", "llvm-mca-19", "llvm-mca")
	loops := neonLoops(t)
	var names []string
	var source strings.Builder
	for _, k := range kernels {
		for _, e := range k.elements() {
			if k.narrow || k.name == "argMax" { // these have no sweep
				continue
			}
			found := loops[k.name+e.suffix]
			if len(found) == 0 {
				t.Fatalf("%s%s has no loop", k.name, e.suffix)
			}
			// The loops for the last rows of a call follow those for groups.
			for _, loop := range found[:(len(found)+1)/2] {
				names = append(names, k.name+e.suffix)
				source.WriteString("# LLVM-MCA-BEGIN\n" + strings.ReplaceAll(loop, "loop", "loop"+strconv.Itoa(len(names))) + "# LLVM-MCA-END\n")
			}
		}
	}
	const iterations = 200
	figures := regexp.MustCompile(`(?s)Total Cycles: +(\d+).*?Block RThroughput: ([\d.]+).*?Resource pressure per iteration:\n[^\n]*\n([^\n]*)`)
	for _, core := range []string{"neoverse-n2", "neoverse-v2", "apple-m1"} {
		model := exec.Command(mca, "-mtriple=aarch64", "-mcpu="+core, "-iterations="+strconv.Itoa(iterations),
			"-all-views=false", "-summary-view", "-resource-pressure")
		model.Stdin = strings.NewReader(source.String())
		out, err := model.CombinedOutput()
		found := figures.FindAllStringSubmatch(string(out), -1)
		if err != nil || len(found) != len(names) {
			t.Fatalf("%v\n%s", err, out)
		}
		for i, m := range found {
			cycles, _ := strconv.ParseFloat(m[1], 64)
			var bound float64 // by the width of dispatch, or by the busiest unit
			for _, field := range append(strings.Fields(m[3]), m[2]) {
				busy, _ := strconv.ParseFloat(field, 64) // an idle unit has a dash
				bound = max(bound, busy)
			}
			t.Logf("%s %s: %.1f cycles a turn, and the units allow %.1f", core, names[i], cycles/iterations, bound)
			if cycles/iterations > 1.15*bound {
				t.Errorf("%s waits on %s", names[i], core)
			}
		}
	}
}
