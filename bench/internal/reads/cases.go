// Package reads measures the reading of Matrix Market files: its speed beside
// SciPy's, its peak memory, and how its time grows with the size of the file.
package reads

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// The targets.
const (
	leastSpeedup = 5
	mostMemory   = 3 // times the finished matrix
	// mostGrowth bounds the time per entry, against that in a file a tenth as long.
	// Linear time gives 1 and quadratic time 10; the rest is room for cache misses.
	mostGrowth = 1.5
)

// LeastEntries is the least size that Cases takes.
const LeastEntries = 10 * perColumn * perColumn

// UsualEntries is the size unless another is asked for.
const UsualEntries = 10_000_000

// Cases returns the comparisons for a file of so many entries.
func Cases(entries int) []suite.Comparison {
	return []suite.Comparison{{Name: "mtx/" + strconv.Itoa(entries), Run: func(ctx context.Context, b *suite.Bench) (rows []report.Row, err error) {
		if entries < LeastEntries {
			return nil, fmt.Errorf("--entries must be at least %d", LeastEntries)
		}
		folder, err := os.MkdirTemp("", "kaczmarz-bench-")
		if err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
		return compare(ctx, b, folder, entries)
	}}}
}

// reader is matrixio on one file. It keeps what the readings say of memory.
type reader struct {
	sample
	peaks  []float64
	matrix float64
}

// contestant reads once whatever the repeats, which under a Plan with no Sample are 1.
func (r *reader) contestant(ctx context.Context, threads int) measure.Contestant {
	return func(int) (time.Duration, error) {
		got, err := loadJob.Run(ctx, r.path, "GOMAXPROCS="+strconv.Itoa(threads))
		if err != nil {
			return 0, err
		}
		r.peaks, r.matrix = append(r.peaks, float64(got.Peak)), float64(got.Matrix)
		return got.Took, r.check("matrixio", got.Checksum)
	}
}

func compare(ctx context.Context, b *suite.Bench, folder string, entries int) (rows []report.Row, err error) {
	var readers [3]reader
	var contestants []measure.Contestant
	for k, divisor := range []int{1, 3, 10} {
		if readers[k].sample, err = writeSample(folder, entries/divisor); err != nil {
			return nil, err
		}
		contestants = append(contestants, readers[k].contestant(ctx, b.Threads))
	}
	whole := &readers[0]
	peer := b.Python(ctx, python.SciPy)
	if peer != nil {
		contestants = append(contestants, func(int) (time.Duration, error) {
			checksum, took, err := peer.Read(whole.path)
			if err != nil {
				return 0, err
			}
			return took, whole.check("SciPy", checksum)
		})
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil {
		return nil, err
	}

	rows = []report.Row{report.Alone(times[0])}
	if peer != nil {
		rows[0] = report.Speedup("SciPy mmread", times[0], times[len(readers)], leastSpeedup).Noting("ours to compressed rows, SciPy's to triplets")
	}
	if peak := measure.Summarize(whole.peaks...); peak.Median > 0 {
		rows = append(rows, report.Cost("the finished matrix", report.Bytes, peak, measure.Summarize(whole.matrix), mostMemory).
			Noting("peak resident memory of the whole process"))
	} else {
		b.Lacks("measuring peak memory needs Linux")
	}
	for k := 1; k < len(readers); k++ {
		n := readers[k].entries
		rows = append(rows, report.Cost(fmt.Sprintf("a file of %d entries", n), report.Seconds, times[0].Per(whole.entries), times[k].Per(n), mostGrowth).
			Noting("time per entry"))
	}
	return rows, nil
}
