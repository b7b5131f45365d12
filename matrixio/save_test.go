package matrixio_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrixio"
)

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	wantEqual(t, string(must(os.ReadFile(path))), want)
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	path := tempFile(t, "x.csv", "old")
	failure := errors.New("out of luck")
	err := matrixio.Save(t.Context(), path, func(w io.Writer) error {
		must(io.WriteString(w, "half of the new"))
		return failure
	})
	wantEqual(t, errors.Is(err, failure), true)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	wantEqual(t, errors.Is(matrixio.SaveVector(ctx, path, []float64{1}, nil), context.Canceled), true)

	must(0, matrixio.CheckSave(path))
	wantContent(t, path, "old")
	wantEqual(t, len(must(os.ReadDir(filepath.Dir(path)))), 1)
}

func TestSaveErrors(t *testing.T) {
	dir := t.TempDir()
	wantError(t, matrixio.CheckSave(dir), "cannot write "+dir, "folder")
	wantError(t, matrixio.CheckSave(filepath.Join(dir, "absent", "x.csv")), "its folder does not exist")
	wantError(t, matrixio.CheckSave(""), "empty")
	wantError(t, matrixio.SaveVector(t.Context(), filepath.Join(dir, "x.txt"), []float64{1}, nil), "x.txt", ".mtx, .npy or .csv")
	wantEqual(t, must(matrixio.FormatFor("X.NPY")), matrixio.NPY)
}
