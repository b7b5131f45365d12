//go:build purego || !(amd64 || arm64)

package backend

// Supported has only Go to offer.
func Supported() []Kind { return []Kind{Go} }
