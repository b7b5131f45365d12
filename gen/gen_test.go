package main

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func generated(t *testing.T) map[string][]byte {
	files, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// assembly returns that of all libraries for an architecture.
func assembly(t *testing.T, arch string) (text string) {
	files := generated(t)
	for _, lib := range libraries {
		text += string(files[lib.dir+"/kernel_"+arch+".s"])
	}
	return text
}

// tool returns the first of the programs that is installed.
func tool(t *testing.T, debianPackage string, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing", names[0])
	}
	t.Skipf("%s is missing; Debian has it in %s", names[0], debianPackage)
	return ""
}

// disassemble returns the text of each arm64 instruction in code, by GNU objdump.
func disassemble(t *testing.T, code []byte) []string {
	path := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(path, code, 0o644); err != nil {
		t.Fatal(err)
	}
	objdump := tool(t, "binutils-aarch64-linux-gnu", "aarch64-linux-gnu-objdump")
	out, err := exec.Command(objdump, "-D", "-z", "-b", "binary", "-m", "aarch64", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, m := range regexp.MustCompile(`(?m)^ *[0-9a-f]+:\t[0-9a-f]{8} \t(.*)$`).FindAllStringSubmatch(string(out), -1) {
		lines = append(lines, strings.Join(strings.Fields(m[1]), " "))
	}
	if len(lines) != len(code)/4 {
		t.Fatalf("objdump gave %d lines for %d instructions", len(lines), len(code)/4)
	}
	return lines
}

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range generated(t) {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is stale (%v): run go generate ./...", name, err)
		}
	}
}

func TestWordsMatchADisassembler(t *testing.T) {
	text := assembly(t, "arm64")
	found := regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.*)`).FindAllStringSubmatch(text, -1)
	if len(found) == 0 || len(found) != strings.Count(text, "WORD") {
		t.Fatalf("%d of %d WORDs have a comment", len(found), strings.Count(text, "WORD"))
	}
	var code []byte
	for _, m := range found {
		bits, _ := strconv.ParseUint(m[1], 16, 32)
		code = binary.LittleEndian.AppendUint32(code, uint32(bits))
	}
	for i, got := range disassemble(t, code) {
		if got != found[i][2] {
			t.Errorf("0x%s is %q, not %q", found[i][1], got, found[i][2])
		}
	}
}

// avo lists the extensions that each function needs. They must be among those
// that package kernel checks for before it calls the function.
func TestKernelsNeedOnlyTheirGatedFeatures(t *testing.T) {
	const avx2 = " AVX AVX2 FMA3 CMOV MMX+ SSE SSE2 "
	const avx512 = avx2 + "AVX512F AVX512DQ AVX512BW AVX512VL BMI2 "
	text := assembly(t, "amd64")
	found := regexp.MustCompile(`// Requires: (.*)\nTEXT ·(\w+)`).FindAllStringSubmatch(text, -1)
	if len(found) != strings.Count(text, "TEXT ·") {
		t.Fatalf("%d of %d functions list their features", len(found), strings.Count(text, "TEXT ·"))
	}
	for _, m := range found {
		gated := avx2
		if strings.HasSuffix(m[2], "AVX512") {
			gated = avx512
			if strings.HasPrefix(m[2], "int8") {
				gated += "AVX512VNNI "
			}
		}
		for feature := range strings.SplitSeq(m[1], ", ") {
			if !strings.Contains(gated, " "+feature+" ") {
				t.Errorf("%s needs %s", m[2], feature)
			}
		}
	}
}
