package matrixio_test

import (
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// grid is a matrix of any element type, in full.
type grid = [][]complex128

// must stops the test binary on an error in a test's own set-up.
func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// open reads content as a stream called "in".
func open(t *testing.T, content string) *matrixio.File {
	t.Helper()
	f, err := matrixio.OpenReader(t.Context(), strings.NewReader(content), "in", nil)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func openFile(t *testing.T, path string) *matrixio.File {
	t.Helper()
	f, err := matrixio.Open(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := f.Close(); err != nil {
			t.Error(err)
		}
	})
	return f
}

func variable(t *testing.T, f *matrixio.File, name string) *matrixio.Variable {
	t.Helper()
	v, err := f.Variable(name)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// eachEntry visits the stored values of v.
func eachEntry(t *testing.T, v *matrixio.Variable, visit func(i, j int, value complex128)) {
	t.Helper()
	a, err := matrixio.AsMatrix[complex128](v)
	if err != nil {
		t.Fatal(err)
	}
	for i := range v.Rows {
		if sparse, ok := a.(*matrix.CSR[complex128]); ok {
			cols, values := sparse.Row(i)
			for k, j := range cols {
				visit(i, int(j), values[k])
			}
			continue
		}
		block := must(a.Block(i, i+1, new(matrix.Buffer[complex128])))
		_, values := block.Row(0)
		for j, value := range values {
			visit(i, j, value)
		}
	}
}

func wantGrid(t *testing.T, v *matrixio.Variable, want grid) {
	t.Helper()
	got := make(grid, v.Rows)
	for i := range got {
		got[i] = make([]complex128, v.Cols)
	}
	eachEntry(t, v, func(i, j int, value complex128) { got[i][j] = value })
	wantEqual(t, got, want)
}

func wantEqual[V any](t *testing.T, got, want V) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wantError checks that err has each of the parts.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}

// refusal returns the error from reading the main variable of content.
func refusal(t *testing.T, content string) error {
	f, err := matrixio.OpenReader(t.Context(), strings.NewReader(content), "in", nil)
	if err == nil {
		_, err = f.Variable("")
	}
	return err
}

// allocated returns the bytes that work allocates.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
