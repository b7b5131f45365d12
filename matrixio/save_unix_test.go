//go:build unix

package matrixio_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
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

func TestSaveKeepsTheOwner(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can make another user's file")
	}
	const owner, other = 60001, 60002
	dir := must(os.MkdirTemp("", "sticky")) // unlike t.TempDir, within reach of all users
	t.Cleanup(func() { must(0, os.RemoveAll(dir)) })
	must(0, os.Chmod(dir, 0o777|fs.ModeSticky))
	path := filepath.Join(dir, "x.csv")
	for _, user := range []int{0, other} {
		must(0, os.WriteFile(path, []byte("the old content"), 0o666))
		must(0, errors.Join(os.Chmod(path, 0o666), os.Chown(path, owner, owner)))
		if err := syscall.Seteuid(user); err != nil {
			t.Skip("the test cannot change its user:", err)
		}
		err := errors.Join(matrixio.CheckSave(path), matrixio.SaveVector(t.Context(), path, []float64{1}, nil))
		must(0, syscall.Seteuid(0))
		wantEqual(t, err, nil)
		wantContent(t, path, "1\n")
		stat := must(os.Stat(path)).Sys().(*syscall.Stat_t)
		wantEqual(t, []int{int(stat.Uid), int(stat.Gid), len(must(os.ReadDir(dir)))}, []int{owner, owner, 1})
		must(0, os.Remove(path))
	}
}
