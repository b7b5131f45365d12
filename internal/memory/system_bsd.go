//go:build darwin || dragonfly || freebsd || netbsd || openbsd

package memory

import "golang.org/x/sys/unix"

// system returns all of the machine's memory, for want of one figure of what is free.
func system() int64 {
	for _, name := range []string{"hw.memsize", "hw.physmem64", "hw.physmem"} {
		if n, err := unix.SysctlUint64(name); err == nil {
			return int64(n)
		}
	}
	return guess
}
