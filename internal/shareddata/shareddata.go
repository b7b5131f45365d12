// Package shareddata lets tests find the third-party matrices and reference
// values that are kept outside the repository.
package shareddata

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Path returns the location of a file in the data folder: $KACZMARZ_DATA, or
// ../shared/data beside the checkout. The test is skipped if the folder is
// absent, and fails if only the file is.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("KACZMARZ_DATA")
	if dir == "" {
		dir = filepath.Join(checkout(t), "..", "shared", "data")
	}
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no third-party data in %s; set KACZMARZ_DATA to its folder", dir)
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// Table reads a tab-separated file of the data folder, one map per line, keyed
// by the header.
func Table(t testing.TB, name string) []map[string]string {
	t.Helper()
	text, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimRight(string(text), "\n"), "\n")
	header := strings.Split(lines[0], "\t")
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.Split(line, "\t") {
			row[header[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

// checkout returns the nearest folder at or above the working directory that
// holds the licence.
func checkout(t testing.TB) string {
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "LICENSE")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}
