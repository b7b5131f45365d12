package kernel

import "github.com/kaczmarz/kaczmarz/internal/backend"

// Backend returns the back end in use: "avx512", "avx2", "neon" or "go". It is
// the best one, or the one that KACZMARZ_BACKEND named when the program began.
//
// The error says that KACZMARZ_BACKEND names one that cannot run here. The
// kernels then run in Go, and package solvers refuses to solve.
func Backend() (string, error) { return backend.Active.String(), backend.Err() }

// Backends returns the back ends that can run here, best first.
func Backends() []string { return backend.Names(backend.Supported()) }
