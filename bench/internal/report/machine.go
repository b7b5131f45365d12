package report

import (
	"fmt"
	"runtime"

	"github.com/klauspost/cpuid/v2"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// Machine says what a benchmark ran on.
type Machine struct {
	CPU      string `json:"cpu"`
	Go       string `json:"go"`
	Backend  string `json:"backend"`
	Threads  int    `json:"threads"`
	OpenBLAS string `json:"openblas,omitzero"` // the version and core type, if it ran
	Python   string `json:"python,omitzero"`   // the packages and their OpenBLAS core type, if they ran
}

// ThisMachine describes the running program. It fails if a back end is forced
// that cannot run.
func ThisMachine(threads int) (Machine, error) {
	backend, err := kernel.Backend()
	return Machine{
		CPU:     fmt.Sprintf("%s (family %d, model %d)", cpuid.CPU.BrandName, cpuid.CPU.Family, cpuid.CPU.Model),
		Go:      fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH),
		Backend: backend,
		Threads: threads,
	}, err
}

// String returns a Markdown list.
func (m Machine) String() string {
	s := fmt.Sprintf("- CPU: %s\n- Go: %s\n- Back end: %s\n- Threads: %d\n", m.CPU, m.Go, m.Backend, m.Threads)
	if m.OpenBLAS != "" {
		s += "- C peer: " + m.OpenBLAS + "\n"
	}
	if m.Python != "" {
		s += "- Python peers: " + m.Python + "\n"
	}
	return s
}
