package workloads

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

func side(name string, seconds, miss float64) *entrant {
	return &entrant{peer: peer{name: name}, Outcome: python.Outcome{Miss: miss}, time: measure.Summarize(seconds)}
}

func TestTheTargetIsAgainstTheFastestAccuratePeer(t *testing.T) {
	for _, c := range []struct {
		ourMiss, usualMiss, otherMiss, otherTime float64
		against                                  string
		verdict                                  report.Verdict
	}{
		{1e-9, 1e-12, 1e-9, 0.5, "other", report.Missed},
		{1e-9, 1e-12, 1e-4, 0.5, "usual", report.Met},
		{1e-7, 1e-12, 1e-4, 0.5, "usual", report.Missed},
		{1e-9, 1e-6, 1e-9, 4, "other", report.Met},
		{1e-7, 1e-6, 1e-9, 4, "other", report.Missed},
		{1e-7, 1e-6, 1e-4, 0.5, "usual", report.Met},
		{1e-7, 1e-6, 1e-7, 0.5, "other", report.Missed},
	} {
		rows, err := workload{}.rows([]*entrant{side("", 1, c.ourMiss), side("usual", 2, c.usualMiss), side("other", c.otherTime, c.otherMiss)})
		if err != nil || rows[0].Against != c.against || rows[0].Verdict != c.verdict || rows[1].Target != 0 {
			t.Errorf("%+v gives %+v, %v", c, rows, err)
		}
	}
}
