package measure

import (
	"os"
	"strconv"
	"strings"
)

// PeakMemory returns the most bytes that this process has had resident, or 0 if it is
// not on Linux. Unlike getrusage's figure, it does not start from that of the parent.
func PeakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	for line := range strings.Lines(string(status)) {
		if words := strings.Fields(line); len(words) == 3 && words[0] == "VmHWM:" {
			kib, _ := strconv.ParseInt(words[1], 10, 64)
			return kib << 10
		}
	}
	return 0
}
