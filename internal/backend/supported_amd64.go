//go:build !purego

package backend

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// Supported returns the back ends that can run here, best first. It asks cpuid what
// the processor has, and x/sys/cpu whether the operating system saves those
// registers and GODEBUG allows them.
func Supported() []Kind {
	if !cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3) || !cpu.X86.HasAVX2 {
		return []Kind{Go}
	}
	if !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL, cpuid.BMI2) || !cpu.X86.HasAVX512F {
		return []Kind{AVX2, Go}
	}
	return []Kind{AVX512, AVX2, Go}
}
