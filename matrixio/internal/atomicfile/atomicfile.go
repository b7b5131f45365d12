// Package atomicfile replaces files so that a failure leaves the old content.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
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

// draft creates the file that is to take the target's place, and reports whether
// it could be given the target's owner.
func (t target) draft() (f *os.File, sameOwner bool, err error) {
	mode := fs.FileMode(0o666)
	if t.old != nil {
		// Renaming would get round the file's own permissions.
		f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return nil, false, err
		}
		if err := f.Close(); err != nil {
			return nil, false, err
		}
		mode = t.old.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(t.path), "."+rand.Text()+".tmp")
	if f, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil || t.old == nil {
		return f, true, err
	}
	_ = f.Chmod(mode) // undoes the umask; some file systems have no modes
	return f, takeOwner(f, t.old), nil
}

// Check reports whether Write could start, and changes nothing.
func Check(path string) error {
	t, err := locate(path)
	if err != nil || t.inPlace {
		return err
	}
	f, _, err := t.draft()
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// Write gives path the content that write produces, or leaves it as it was. A file
// that can be written but not replaced, being a mount point or another user's, is
// overwritten once the content is complete.
func Write(path string, write func(io.Writer) error) error { return replace(path, write, os.Rename) }

func replace(path string, write func(io.Writer) error, rename func(from, to string) error) error {
	t, err := locate(path)
	if err != nil {
		return err
	}
	if t.inPlace {
		return t.writeInPlace(write)
	}
	f, sameOwner, err := t.draft()
	if err != nil {
		return err
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err = cmp.Or(err, f.Close()); err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
		return err
	}
	if sameOwner && rename(f.Name(), t.path) == nil {
		return nil
	}
	if err := overwrite(t.path, f.Name()); err != nil {
		return fmt.Errorf("%w; the new content is in %s", err, f.Name())
	}
	return os.Remove(f.Name())
}

// overwrite copies a draft into the file at path.
func overwrite(path, draft string) error {
	from, err := os.Open(draft)
	if err != nil {
		return err
	}
	defer from.Close() //nolint:errcheck // it is only read
	to, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	size, err := io.Copy(to, from)
	if err == nil {
		err = cmp.Or(to.Truncate(size), to.Sync())
	}
	return cmp.Or(err, to.Close())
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
