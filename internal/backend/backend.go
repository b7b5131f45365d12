// Package backend chooses the instruction set that all generated kernels run on.
package backend

import (
	"fmt"
	"os"
	"strings"
)

// Kind is a back end.
type Kind uint8

// The back ends.
const (
	Go Kind = iota
	AVX2
	AVX512
	NEON
)

func (k Kind) String() string { return [...]string{"go", "avx2", "avx512", "neon"}[k] }

// Active is the back end that the dispatchers switch on. Only tests change it.
var Active, refusal = choose(os.Getenv("KACZMARZ_BACKEND"), Supported())

// Err says that KACZMARZ_BACKEND names a back end that cannot run here, or is nil.
func Err() error { return refusal }

// choose returns the wanted back end, or the first of have if none is wanted.
func choose(want string, have []Kind) (Kind, error) {
	want = strings.ToLower(strings.TrimSpace(want))
	for _, k := range have {
		if want == "" || want == k.String() {
			return k, nil
		}
	}
	return Go, fmt.Errorf("KACZMARZ_BACKEND=%s cannot run here: this processor and build offer %s",
		want, strings.Join(Names(have), ", "))
}

// Names returns the name of each kind.
func Names(kinds []Kind) []string {
	out := make([]string, len(kinds))
	for i, k := range kinds {
		out[i] = k.String()
	}
	return out
}

// Each runs a test or a benchmark once on each back end that this machine has.
func Each[R interface{ Run(string, func(R)) bool }](t R, test func(R)) {
	defer func(k Kind) { Active = k }(Active)
	for _, Active = range Supported() {
		t.Run(Active.String(), test)
	}
}
