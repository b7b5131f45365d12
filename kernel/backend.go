package kernel

import (
	"fmt"
	"os"
	"strings"
)

type backend uint8

const (
	pureGo backend = iota
	avx2
	avx512
	neon
)

func (b backend) String() string { return [...]string{"go", "avx2", "avx512", "neon"}[b] }

// active is the back end that the dispatchers switch on.
var active, errBackend = choose(os.Getenv("KACZMARZ_BACKEND"), supported())

// choose returns the wanted back end, or the first of have if none is wanted.
func choose(want string, have []backend) (backend, error) {
	want = strings.ToLower(strings.TrimSpace(want))
	for _, b := range have {
		if want == "" || want == b.String() {
			return b, nil
		}
	}
	return pureGo, fmt.Errorf("KACZMARZ_BACKEND=%s cannot run here: this processor and build offer %s",
		want, strings.Join(names(have), ", "))
}

func names(backends []backend) []string {
	out := make([]string, len(backends))
	for i, b := range backends {
		out[i] = b.String()
	}
	return out
}

// Backend returns the back end in use: "avx512", "avx2", "neon" or "go". It is
// the best one, or the one that KACZMARZ_BACKEND named when the program began.
//
// The error says that KACZMARZ_BACKEND names one that cannot run here. The
// kernels then run in Go, and package solvers refuses to solve.
func Backend() (string, error) { return active.String(), errBackend }

// Backends returns the back ends that can run here, best first.
func Backends() []string { return names(supported()) }
