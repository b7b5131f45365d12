package report

import (
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
)

func TestMarkdownJudgesEachRow(t *testing.T) {
	one, four := measure.Summarize(1), measure.Summarize(4)
	r := Report{Rounds: 1, Missing: []string{"a peer"}, Rows: []Row{
		Speedup("a", one, four, 4), Speedup("b", one, four, 5), Cost("c", Bytes, four, one, 3), Cost("d", Bytes, one, four, 3), Alone(one),
	}}
	text := r.Markdown()
	for _, want := range []string{
		"| a | 1 s | 4 s | 4.00× as fast | ≥ 4× | met |",
		"| b | 1 s | 4 s | 4.00× as fast | ≥ 5× | **missed** |",
		"| c | 4 B | 1 B | 4.00× as much | ≤ 3× | **missed** |",
		"| d | 1 B | 4 B | 0.25× as much | ≤ 3× | met |",
		"2 met, 2 missed", "- a peer",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestFormat(t *testing.T) {
	for v, want := range map[float64]string{0: "0 s", 1.234e-8: "12.3 ns", 0.99996: "1 s", 999.7: "1 ks"} {
		if got := Seconds.Format(v); got != want {
			t.Errorf("Format(%g) = %q, want %q", v, got, want)
		}
	}
}
