//go:build !purego

package kernel

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// hasByteDot gates the NEON kernels that use SDOT. Only the operating system
// knows, and the two packages know how to ask different ones.
var hasByteDot = cpuid.CPU.Supports(cpuid.ASIMDDP) || cpu.ARM64.HasASIMDDP
