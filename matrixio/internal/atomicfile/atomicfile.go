// Package atomicfile replaces files so that a failure leaves the old content.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks is how many symbolic links may follow one another.
const maxLinks = 40

// target is where the bytes for a path go.
type target struct {
	path    string      // with links followed
	old     fs.FileInfo // nil if nothing is there
	inPlace bool        // a device, a pipe or an open descriptor, which cannot be replaced
}

func locate(path string) (target, error) {
	old, err := os.Stat(path)
	switch {
	case path == "":
		return target{}, errors.New("the name is empty")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return target{}, err
	case old.IsDir():
		return target{}, errors.New("it is a folder")
	case !old.Mode().IsRegular():
		return target{path, old, true}, nil
	}
	// EvalSymlinks alone would fail on a link to a file that is yet to be made.
	for range maxLinks {
		dir, name := filepath.Split(path)
		if dir, err = filepath.EvalSymlinks(dir + "."); errors.Is(err, fs.ErrNotExist) {
			return target{}, errNoFolder
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(dir, name)
		if old != nil && (dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/")) {
			return target{path, old, true}, nil
		}
		link, err := os.Readlink(path)
		if err != nil {
			return target{path, old, false}, nil // not a link
		}
		if path = link; !filepath.IsAbs(link) {
			path = dir + string(filepath.Separator) + link
		}
	}
	return target{}, errors.New("there are too many symbolic links")
}

var errNoFolder = errors.New("its folder does not exist")

// draft creates the file that is to take the target's place.
func (t target) draft() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.old != nil {
		// Renaming would get round the file's own permissions.
		f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		if err := f.Close(); err != nil {
			return nil, err
		}
		mode = t.old.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(t.path), "."+rand.Text()+".tmp")
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && t.old != nil {
		_ = f.Chmod(mode) // undoes the umask; some file systems have no modes
	}
	return f, err
}

// Check reports whether Write could start, and changes nothing.
func Check(path string) error {
	t, err := locate(path)
	if err != nil || t.inPlace {
		return err
	}
	f, err := t.draft()
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// Write gives path the content that write produces, or leaves it as it was.
func Write(path string, write func(io.Writer) error) error {
	t, err := locate(path)
	if err != nil {
		return err
	}
	if t.inPlace {
		return t.writeInPlace(write)
	}
	f, err := t.draft()
	if err != nil {
		return err
	}
	defer func() { // both fail harmlessly after the rename
		_ = f.Close()
		_ = os.Remove(f.Name())
	}()
	if err := write(f); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(f.Name(), t.path)
}

func (t target) writeInPlace(write func(io.Writer) error) error {
	flags := os.O_WRONLY
	if t.old.Mode().IsRegular() {
		flags |= os.O_APPEND // /dev/stdout, redirected to a file that has earlier output
	}
	f, err := os.OpenFile(t.path, flags, 0)
	if err != nil {
		return err
	}
	if err := write(f); err != nil {
		_ = f.Close() // the first error is the one to report
		return err
	}
	return f.Close()
}
