package reads

import (
	"context"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// Jobs returns what this package runs in processes of their own.
func Jobs() []child.Server { return []child.Server{loadJob} }

// loadJob reads in a new process, so that the peak is that of one reading and each
// reading pays for its page faults.
var loadJob = child.Job[string, reading]{Name: "read", Do: load}

type reading struct {
	Took     time.Duration
	Checksum float64
	Matrix   int64 // the bytes of the finished matrix
	Peak     int64 // the bytes resident in the whole process, or 0 if unknown
}

func load(ctx context.Context, path string) (reading, error) {
	start := time.Now()
	read, err := matrixio.ReadMatrix[float64](ctx, path, nil)
	r := reading{Took: time.Since(start)}
	if err != nil {
		return r, err
	}
	a, ok := read.(*matrix.CSR[float64])
	if !ok {
		return r, fmt.Errorf("%s was not read as a sparse matrix", path)
	}
	r.Peak = measure.PeakMemory() // the parent reports a 0 as missing
	m, _ := a.Dims()
	r.Matrix = (8+4)*int64(a.Entries()) + 4*int64(m+1) // the least that compressed rows can take
	for i := range m {
		cols, values := a.Row(i)
		for k, j := range cols {
			r.Checksum += values[k] * float64(i+1) / float64(j+1)
		}
	}
	return r, nil
}
