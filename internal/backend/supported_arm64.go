//go:build !purego

package backend

// Supported needs no test: Go requires NEON on arm64.
func Supported() []Kind { return []Kind{NEON, Go} }
