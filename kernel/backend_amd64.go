//go:build !purego

package kernel

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// hasByteDot gates the AVX-512 kernels that use VNNI.
var hasByteDot = cpuid.CPU.Supports(cpuid.AVX512VNNI)

// narrowAxpy gives AVX-512 the axpy of AVX2 on Ice Lake servers, whose first cache
// was measured to move fewer bytes with 64-byte accesses than with 32-byte ones.
var narrowAxpy = cpuid.CPU.VendorID == cpuid.Intel && cpuid.CPU.Family == 6 && cpuid.CPU.Model == 106

// supported asks cpuid what the processor has, and x/sys/cpu whether the
// operating system saves those registers and GODEBUG allows them.
func supported() []backend {
	if !cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3) || !cpu.X86.HasAVX2 {
		return []backend{pureGo}
	}
	if !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL, cpuid.BMI2) || !cpu.X86.HasAVX512F {
		return []backend{avx2, pureGo}
	}
	return []backend{avx512, avx2, pureGo}
}
