//go:build !linux

package gallery

// totalMemory returns a bound that stops only absurd sizes.
func totalMemory() uint64 { return 1 << 40 }
