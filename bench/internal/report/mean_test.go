package report

import (
	"math"
	"testing"
)

func TestAMeanTakesTheFirstRowOfEveryCase(t *testing.T) {
	rows := []Row{{Case: "a1", Ratio: 2}, {Case: "a1", Ratio: 100}, {Case: "b1", Ratio: 7}, {Case: "a2", Ratio: 8}, {Case: "b2"}}
	all := WithMeans(rows, func(name string) Mean { return Mean{Name: name[:1], Cases: 2, Target: 5} })
	if means := all[len(rows):]; len(means) != 1 || means[0].Case != "a" || math.Abs(means[0].Ratio-4) > 1e-14 || means[0].Verdict != Missed {
		t.Errorf("the means are %+v, want one of 4 that misses", means)
	}
}
