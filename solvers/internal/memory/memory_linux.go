package memory

import (
	"os"
	"strconv"
	"strings"
)

func system() int64 {
	available := int64(guess)
	if kib, ok := numberAfter("/proc/meminfo", "MemAvailable:"); ok {
		available = kib << 10
	}
	// A container has its own limit, in cgroup version 2 or 1.
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit, ok := numberAfter(path, ""); ok {
			used, _ := numberAfter("/proc/self/status", "RssAnon:")
			available = min(available, limit-used<<10)
		}
	}
	return available
}

func numberAfter(path, key string) (int64, bool) {
	text, err := os.ReadFile(path)
	_, rest, _ := strings.Cut(string(text), key)
	fields := strings.Fields(rest)
	if err != nil || len(fields) == 0 {
		return 0, false
	}
	n, err := strconv.ParseInt(fields[0], 10, 64)
	return n, err == nil
}
