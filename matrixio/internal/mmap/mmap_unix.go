//go:build unix

package mmap

import (
	"os"

	"golang.org/x/sys/unix"
)

func mapFile(f *os.File, size int) (*Mapping, error) {
	data, err := unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	return &Mapping{data, func() error { return unix.Munmap(data) }}, nil
}

// SetReadAhead says whether touching a page should load its neighbours too.
func (m *Mapping) SetReadAhead(on bool) {
	advice := unix.MADV_RANDOM
	if on {
		advice = unix.MADV_NORMAL
	}
	_ = unix.Madvise(m.Data, advice) // a hint, which the system is free to refuse
}
