// Package mmap maps files into memory for reading.
package mmap

import (
	"errors"
	"math"
	"os"
)

// Mapping is a read-only view of a file.
type Mapping struct {
	Data  []byte
	Close func() error // releases Data
}

// Map views the first size bytes of f, which may be closed afterwards.
// It fails where the system cannot map files.
func Map(f *os.File, size int64) (*Mapping, error) {
	if size <= 0 || size > math.MaxInt {
		return nil, errors.New("the size does not fit the address space")
	}
	return mapFile(f, int(size))
}
