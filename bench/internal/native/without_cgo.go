//go:build !cgo || !unix

package native

import "errors"

var errNoCgo = errors.New("the C peers need cgo on Unix: install gcc and build with CGO_ENABLED=1")

// OpenBLAS says that this build cannot load it.
func OpenBLAS() (BLAS, error) { return nil, errNoCgo }

// OpenPlain says that this build has no C.
func OpenPlain() (Plain, error) { return nil, errNoCgo }
