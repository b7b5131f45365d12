// Package memory asks Linux how much memory a process has used and may use.
package memory

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// Peak returns the most bytes that this process has had resident. Unlike
// getrusage's figure, it does not start from that of the parent process.
func Peak() (int64, error) { return field("/proc/self/status", "VmHWM:") }

// Available returns the bytes that can be allocated without swapping, or the limit
// of the container if that is less.
func Available() (int64, error) {
	available, err := field("/proc/meminfo", "MemAvailable:")
	text, _ := os.ReadFile("/sys/fs/cgroup/memory.max") // absent, or "max", where there is no limit
	if limit, none := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); none == nil {
		available = min(available, limit)
	}
	return available, err
}

// field returns the bytes in a line such as "VmHWM: 1024 kB".
func field(path, key string) (int64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, fmt.Errorf("measuring memory needs Linux: %w", err)
	}
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) == 3 && words[0] == key {
			kib, err := strconv.ParseInt(words[1], 10, 64)
			return kib << 10, err
		}
	}
	return 0, fmt.Errorf("%s has no line %q", path, key)
}
