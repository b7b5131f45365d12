package mmap

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

func mapFile(f *os.File, size int) (*Mapping, error) {
	mapping, err := windows.CreateFileMapping(windows.Handle(f.Fd()), nil, windows.PAGE_READONLY, 0, 0, nil)
	if err != nil {
		return nil, err
	}
	defer windows.CloseHandle(mapping) //nolint:errcheck // the view keeps the mapping alive
	address, err := windows.MapViewOfFile(mapping, windows.FILE_MAP_READ, 0, 0, uintptr(size))
	if err != nil {
		return nil, err
	}
	first := *(**byte)(unsafe.Pointer(&address)) // outside Go's heap, so the address is stable
	return &Mapping{unsafe.Slice(first, size), func() error { return windows.UnmapViewOfFile(address) }}, nil
}

// SetReadAhead does nothing on this system.
func (*Mapping) SetReadAhead(bool) {}
