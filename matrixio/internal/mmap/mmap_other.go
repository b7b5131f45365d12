//go:build !unix && !windows

package mmap

import (
	"errors"
	"os"
)

func mapFile(*os.File, int) (*Mapping, error) { return nil, errors.ErrUnsupported }

// SetReadAhead does nothing on this system.
func (*Mapping) SetReadAhead(bool) {}
