// Package mmap maps files into memory for reading.
package mmap

import (
	"errors"
	"math"
	"os"
)

// Map returns the first size bytes of f, which may be closed afterwards, and the
// function that releases them. It fails where the system cannot map files.
func Map(f *os.File, size int64) (data []byte, unmap func() error, err error) {
	if size <= 0 || size > math.MaxInt {
		return nil, nil, errors.New("the size does not fit the address space")
	}
	return mapFile(f, int(size))
}
