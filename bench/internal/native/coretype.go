package native

import (
	"errors"
	"os"

	"github.com/klauspost/cpuid/v2"
)

// The values of UseCoreType that are not names of OpenBLAS's.
const (
	Fastest   = "fastest"   // the best kernels that the CPU can run
	Inherited = "inherited" // whatever the environment says
)

// UseCoreType chooses the kernels of every OpenBLAS that this process or one of
// its children loads from now on.
func UseCoreType(name string) error {
	if name == Inherited {
		return nil
	}
	if name == Fastest {
		name = fastestCoreType()
	}
	// A pinned cache size belongs to the pinned core type.
	err := errors.Join(os.Unsetenv("OPENBLAS_L2_SIZE"), os.Unsetenv("OPENBLAS_CORETYPE"))
	if err != nil || name == "" {
		return err
	}
	return os.Setenv("OPENBLAS_CORETYPE", name)
}

// fastestCoreType goes by features, because an OpenBLAS that is older than the
// CPU may fall back on SSE3. It is empty where OpenBLAS is left to choose.
func fastestCoreType() string {
	switch cpu := cpuid.CPU; {
	case cpu.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL):
		return "SkylakeX"
	case !cpu.Supports(cpuid.AVX2, cpuid.FMA3):
		return ""
	case cpu.VendorID == cpuid.AMD:
		return "Zen"
	}
	return "Haswell"
}
