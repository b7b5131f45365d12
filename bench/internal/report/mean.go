package report

import (
	"math"
	"slices"
)

// Mean is the geometric mean of the speed-ups of some cases, each in its first row.
type Mean struct {
	Name, Against string
	Cases         int // how many there are
	Target        float64
}

// WithMeans adds a row for each mean whose cases all have a ratio. of says which mean a
// case belongs to: for none, the zero Mean.
func WithMeans(rows []Row, of func(name string) Mean) []Row {
	sums, counts := map[Mean]float64{}, map[Mean]int{}
	all := slices.Clone(rows)
	for k, row := range rows {
		if row.Ratio == 0 || k > 0 && rows[k-1].Case == row.Case {
			continue
		}
		m := of(row.Case)
		sums[m] += math.Log(row.Ratio)
		if counts[m]++; counts[m] == m.Cases {
			ratio := math.Exp(sums[m] / float64(m.Cases))
			mean := Row{Case: m.Name, Against: m.Against + ", in geometric mean", Unit: Seconds, Ratio: ratio, Target: m.Target}
			all = append(all, mean.judged(ratio >= m.Target))
		}
	}
	return all
}
