//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// takeOwner gives f the user and group of old, and reports whether it has them.
func takeOwner(f *os.File, old fs.FileInfo) bool {
	want := old.Sys().(*syscall.Stat_t)
	if info, err := f.Stat(); err == nil {
		if have := info.Sys().(*syscall.Stat_t); have.Uid == want.Uid && have.Gid == want.Gid {
			return true
		}
	}
	return f.Chown(int(want.Uid), int(want.Gid)) == nil
}
