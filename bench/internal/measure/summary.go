// Package measure times contestants against each other, and finds the least
// effort with which an iterative solver reaches a given error.
package measure

import "slices"

// Summary describes repeated measurements of one quantity.
type Summary struct {
	Median float64 `json:"median"`
	Low    float64 `json:"low"`  // the first quartile
	High   float64 `json:"high"` // the third quartile
	Count  int     `json:"count"`
}

// Summarize returns the summary of the samples, which is zero if there are none.
func Summarize(samples ...float64) Summary {
	if len(samples) == 0 {
		return Summary{}
	}
	sorted := slices.Sorted(slices.Values(samples))
	quantile := func(p float64) float64 {
		at := p * float64(len(sorted)-1)
		below := int(at)
		above := min(below+1, len(sorted)-1)
		return sorted[below] + (at-float64(below))*(sorted[above]-sorted[below])
	}
	return Summary{Median: quantile(0.5), Low: quantile(0.25), High: quantile(0.75), Count: len(sorted)}
}

// Spread is half the distance between the quartiles, as a share of the median.
func (s Summary) Spread() float64 {
	if s.Median == 0 {
		return 0
	}
	return (s.High - s.Low) / 2 / s.Median
}

// Per returns the summary of the samples divided by n.
func (s Summary) Per(n int) Summary {
	d := float64(n)
	return Summary{Median: s.Median / d, Low: s.Low / d, High: s.High / d, Count: s.Count}
}

// Least returns the index of the first summary with the least median.
func Least(summaries []Summary) (index int) {
	for i, s := range summaries {
		if s.Median < summaries[index].Median {
			index = i
		}
	}
	return index
}
