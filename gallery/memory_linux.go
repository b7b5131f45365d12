package gallery

import "syscall"

// totalMemory returns the bytes of memory and swap, beyond which Linux refuses
// an allocation.
func totalMemory() uint64 {
	var info syscall.Sysinfo_t
	if err := syscall.Sysinfo(&info); err != nil {
		return 1 << 40
	}
	return (uint64(info.Totalram) + uint64(info.Totalswap)) * uint64(info.Unit) //nolint:unconvert // 32 bits on some machines
}
