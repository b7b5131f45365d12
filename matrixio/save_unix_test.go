//go:build unix

package matrixio_test

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/kaczmarz/kaczmarz/matrixio"
)

func TestSaveFollowsLinksAndKeepsPermissions(t *testing.T) {
	target := tempFile(t, "target.csv", "old")
	must(0, os.Chmod(target, 0o660))
	dir := t.TempDir()
	for name, destination := range map[string]string{"link.csv": target, "dangling.csv": "new.csv"} {
		link := filepath.Join(dir, name)
		must(0, os.Symlink(destination, link))
		must(0, matrixio.SaveVector(t.Context(), link, []float64{1}, nil))
		wantEqual(t, must(os.Readlink(link)), destination)
		wantContent(t, link, "1\n")
	}
	wantEqual(t, must(os.Stat(target)).Mode(), 0o660)
}

func TestPipesAreNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe.npy")
	must(0, unix.Mkfifo(path, 0o600))
	must(0, matrixio.CheckSave(path))
	saved := make(chan error)
	go func() { saved <- matrixio.SaveVector(t.Context(), path, []float64{1, 2}, nil) }()
	wantEqual(t, must(matrixio.ReadVector[float64](t.Context(), path, nil)), []float64{1, 2})
	must(0, <-saved)
	wantEqual(t, must(os.Stat(path)).Mode().Type(), fs.ModeNamedPipe)
	wantEqual(t, must(matrixio.FormatFor(os.DevNull)), matrixio.CSV)
}

func TestSaveToAnOpenDescriptorAppends(t *testing.T) {
	f := must(os.Create(filepath.Join(t.TempDir(), "log")))
	must(io.WriteString(f, "before\n"))
	path := fmt.Sprint("/dev/fd/", f.Fd())
	if _, err := os.Stat(path); err != nil {
		t.Skip("the system has no /dev/fd")
	}
	must(0, matrixio.SaveVector(t.Context(), path, []float64{1}, nil))
	must(0, f.Close())
	wantContent(t, f.Name(), "before\n1\n")
}
