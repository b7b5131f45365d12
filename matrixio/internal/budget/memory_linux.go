package budget

import "golang.org/x/sys/unix"

// machineMemory returns the bytes of memory and swap.
func machineMemory() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return addressable
	}
	return (int64(info.Totalram) + int64(info.Totalswap)) * int64(info.Unit)
}
