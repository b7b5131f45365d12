package sparse

import (
	"slices"
	"testing"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/compiled"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

func TestCompiledPeers(t *testing.T) {
	b, err := suite.Open(suite.Config{CoreType: native.Inherited})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	for _, f := range []fit{
		{source: problem.WithCovariates(problem.Panel(1000, immobile))},
		{source: problem.WithSumRow(problem.Gradient(9, 7)), tau: 0.5},
		{source: problem.WithPhases(problem.Gradient(4, 5, 6))},
		{source: problem.WithPhases(problem.Zipf(30, 200, 20)), tau: 2},
	} {
		a, err := build(t.Context(), b, f.source)
		if err != nil {
			t.Fatal(err)
		}
		var peers []*entrant
		for _, peer := range []*compiled.Peer{compiled.CHOLMOD, compiled.Eigen} {
			program := b.Compiled(t.Context(), peer)
			if program == nil {
				t.Skip(b.Missing)
			}
			process, err := program.Start(t.Context(), a, 1)
			if err != nil {
				t.Fatal(err)
			}
			e := compiledEntrant(peer, process, a, f.tau)
			if _, err := e.run(2); err != nil || e.x == nil {
				t.Fatalf("%s, %s: %s, %v", f.source.Name, e.name, e.note, err)
			}
			peers = append(peers, e)
			if _, reply, err := process.Solve(compiled.Request{Tau: f.tau, Limit: time.Nanosecond, Repeats: 1}); err != nil || !reply.Stopped {
				t.Errorf("%s, %s: beyond its limit it gives %+v, %v", f.source.Name, e.name, reply, err)
			}
			if err := process.Close(); err != nil {
				t.Error(err)
			}
		}
		if err := peers[1].check(a, f.tau, peers[:1]); err != nil {
			t.Errorf("%s: %v", f.source.Name, err)
		}
		wrong := &entrant{x: slices.Clone(peers[0].x)}
		if wrong.x[len(wrong.x)/50]++; wrong.check(a, f.tau, peers) == nil || wrong.check(a, f.tau, nil) == nil {
			t.Errorf("%s: a wrong x passes", f.source.Name)
		}
	}
}

func TestEachGroupHasItsMeans(t *testing.T) {
	var rows []report.Row
	for _, c := range Cases() {
		rows = append(rows, report.Row{Case: c.Name, Ratio: 1})
		if MeanOf(c.Name).Target == meanTarget {
			rows = append(rows, report.Row{Case: c.Name + report.Versus + "Eigen", Ratio: 1})
		}
	}
	var targets []float64
	for _, mean := range report.WithMeans(rows, MeanOf)[len(rows):] {
		targets = append(targets, mean.Target)
	}
	if want := []float64{meanTarget, onePeerTarget, stepMeanTarget, meanTarget, onePeerTarget}; !slices.Equal(targets, want) {
		t.Errorf("the means have the targets %v, want %v", targets, want)
	}
}
