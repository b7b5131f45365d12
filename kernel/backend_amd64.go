//go:build !purego

package kernel

import "github.com/klauspost/cpuid/v2"

// hasByteDot gates the AVX-512 kernels that use VNNI.
var hasByteDot = cpuid.CPU.Supports(cpuid.AVX512VNNI)

// narrowAxpy gives AVX-512 the axpy of AVX2 on Ice Lake servers, whose first cache
// was measured to move fewer bytes with 64-byte accesses than with 32-byte ones.
var narrowAxpy = cpuid.CPU.VendorID == cpuid.Intel && cpuid.CPU.Family == 6 && cpuid.CPU.Model == 106
