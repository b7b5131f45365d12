package backend

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	have := []Kind{AVX2, Go}
	for want, expect := range map[string]Kind{"": AVX2, "go": Go, " AVX2 ": AVX2} {
		if got, err := choose(want, have); got != expect || err != nil {
			t.Errorf("choose(%q) = %v, %v", want, got, err)
		}
	}
	for _, want := range []string{"avx512", "neon", "sse"} {
		if got, err := choose(want, have); got != Go || err == nil || !strings.Contains(err.Error(), "avx2, go") {
			t.Errorf("choose(%q) = %v, %v; want a refusal that lists the others", want, got, err)
		}
	}
}
