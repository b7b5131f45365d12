package measure

import (
	"errors"
	"math"
	"testing"
	"time"
)

func TestSummarize(t *testing.T) {
	for _, c := range []struct {
		samples []float64
		want    Summary
	}{
		{nil, Summary{}},
		{[]float64{7}, Summary{7, 7, 7, 1}},
		{[]float64{100, 2, 4, 1, 3}, Summary{3, 2, 4, 5}},
		{[]float64{4, 1, 3, 2}, Summary{2.5, 1.75, 3.25, 4}},
	} {
		if got := Summarize(c.samples...); got != c.want {
			t.Errorf("Summarize(%v) = %+v, want %+v", c.samples, got, c.want)
		}
	}
}

func TestSearchFindsTheLeastEffort(t *testing.T) {
	for _, least := range []int{1, 2, 37, 64, 1000} {
		for name, errorAt := range map[string]func(float64) float64{
			"geometric": func(share float64) float64 { return math.Pow(1e-6, share) },
			"slow":      func(share float64) float64 { return 1e-6 / share },
			"sudden":    func(share float64) float64 { return math.Max(0, math.Ceil(1-share)) },
		} {
			got, err := Search{Goal: 1e-6, MaxEffort: 1000, MaxTime: time.Second}.Run(func(effort int) (Trial, error) {
				return Trial{Effort: effort, Error: errorAt(float64(effort) / float64(least))}, nil
			})
			if err != nil || got.Effort != least {
				t.Errorf("%s: effort %d and error %v, want %d", name, got.Effort, err, least)
			}
		}
	}
}

func TestSearchGivesUp(t *testing.T) {
	s := Search{Goal: 1e-6, MaxEffort: 100, MaxTime: time.Second}
	for perUnit, last := range map[time.Duration]int{0: 100, 100 * time.Millisecond: 16} {
		got, err := s.Run(func(effort int) (Trial, error) {
			return Trial{Effort: effort, Error: 1, Took: time.Duration(effort) * perUnit}, nil
		})
		if err != nil || s.Reached(got) || got.Effort != last {
			t.Errorf("at %v a unit: %+v and error %v, want to end at %d", perUnit, got, err, last)
		}
	}
	broken := errors.New("broken")
	if _, err := s.Run(func(int) (Trial, error) { return Trial{}, broken }); !errors.Is(err, broken) {
		t.Errorf("error %v, want that of the trial", err)
	}
}
