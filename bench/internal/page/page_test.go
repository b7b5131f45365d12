package page

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

func speedup(name, against string, ratio float64) report.Row {
	row := report.Speedup(against, measure.Summarize(1, 1), measure.Summarize(ratio), 77)
	row.Case = name
	return row
}

func mustContain(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(strings.ReplaceAll(text, "\u00a0", " "), want) {
			t.Errorf("no %q", want)
		}
	}
}

func TestEveryCaseLandsOnThePageAndTheChart(t *testing.T) {
	suites := Suites()
	r := unmeasured(suites)
	absent, _, err := r.render(suites)
	if err != nil {
		t.Fatal(err)
	}
	for name := range r.Cases {
		mustContain(t, absent, "`"+name+"`")
		r.Cases[name] = outcome{Rows: []report.Row{speedup(name, "a peer", 0.5)}}
	}
	text, picture, err := r.render(suites)
	if err != nil {
		t.Fatal(err)
	}
	for name := range r.Cases {
		mustContain(t, text, "\n| `"+name+"`")
	}
	mustContain(t, text, "| `01 to 13` |  | the fastest peers, in geometric mean |  | **0.50×** |")
	for _, word := range []string{"target", "missed", "77"} {
		if strings.Contains(text, word) {
			t.Errorf("the page has %q", word)
		}
	}
	for entry := range strings.Lines(descriptions) {
		name, words, _ := strings.Cut(strings.TrimSpace(entry), " ")
		mustContain(t, text, "| `"+name+"` "+words+" |")
	}

	var svg struct {
		Dots []struct {
			Fill string `xml:"fill,attr"`
		} `xml:"circle"`
	}
	if err := xml.Unmarshal([]byte(picture), &svg); err != nil || len(svg.Dots) != len(r.Cases) || svg.Dots[0].Fill != orange {
		t.Errorf("%d dots for %d losses: %v, %v", len(svg.Dots), len(r.Cases), svg.Dots, err)
	}
}

func TestNoCaseCanBeLeftOut(t *testing.T) {
	for want, spoil := range map[string]func(*Record, []Suite){
		"neither a result for 04/ames": func(r *Record, _ []Suite) { delete(r.Cases, "04/ames") },
		"no longer lists: 01/uji":      func(_ *Record, s []Suite) { s[0].cases = s[0].cases[1:] },
		"takes new/case": func(r *Record, s []Suite) {
			s[0].cases, r.Cases["new/case"] = append(s[0].cases, suite.Comparison{Name: "new/case"}), r.Cases["04/ames"]
		},
	} {
		docs, suites := t.TempDir(), Suites()
		r := unmeasured(suites)
		spoil(r, suites)
		err := r.Write(docs, suites)
		if files, _ := os.ReadDir(docs); err == nil || !strings.Contains(err.Error(), want) || len(files) > 0 {
			t.Errorf("got %v and %d files, want an error with %q and none", err, len(files), want)
		}
	}
}

func TestATableHasALineForEachMeasurement(t *testing.T) {
	rough := speedup("a", "rough", 0.999)
	rough.Errors = []float64{1e-12, 2e-3}
	memory := report.Within(report.Bytes, measure.Summarize(25e6), 100e6)
	memory.Case = "a"
	mustContain(t, table(merge([]report.Row{
		speedup("a", "best", 2), {Case: "a", Against: "stuck"}, speedup("a v. best", "best", 2), speedup("a v. slow", "slow", 30), rough, memory,
	})), "| case | ours | against | theirs | ratio | other peers |\n",
		"| `a` | 1 s | best | 2 s‡ | 2.00× | rough **0.99×** (error 2e-3); slow 30×; stuck unfinished |\n| `a` | 25 MB |  |  |  |  |\n")
}

func TestASavedRunNamesWhatFailedOrWasMissing(t *testing.T) {
	stub := func(name, lacks string, err error) suite.Comparison {
		return suite.Comparison{Name: name, Run: func(_ context.Context, b *suite.Bench) ([]report.Row, error) {
			if lacks != "" {
				b.Lacks(lacks)
			}
			return []report.Row{speedup("", "a peer", 3)}, err
		}}
	}
	wrong := errors.New("wrong\nanswer")
	suites := []Suite{{name: "stubs", cases: []suite.Comparison{
		stub("dot/a", "no vek", nil), stub("dot/b", "no vek", nil), stub("dot/c", "", wrong), stub("dot/d", "", problem.ErrMissing), stub("dot/e", "", nil),
	}}}
	config := suite.Config{Threads: 1, CoreType: native.Inherited}
	r, err := Measure(t.Context(), config, suites, io.Discard)
	if !errors.Is(err, wrong) {
		t.Fatalf("the run ends in %v", err)
	}
	path := filepath.Join(t.TempDir(), "run.json")
	if err := r.Save(path); err != nil {
		t.Fatal(err)
	}
	if r, err = Load(path); err != nil {
		t.Fatal(err)
	}
	text, _, err := r.render(suites)
	if err != nil {
		t.Fatal(err)
	}
	mustContain(t, text, "** `dot/a`, `dot/b`: no vek.", "** `dot/c`: it failed: wrong answer.", "** `dot/d`: not in the data folder.", "| `dot/e` | 1 s | a peer | 3 s‡ | 3.00× |")

	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if r, err := Measure(ctx, config, suites, io.Discard); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted run gives %v, %v", r, err)
	}
}
