package reads

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// perColumn is the number of entries in each column of a sample's square matrix.
const perColumn = 10

// sample is a Matrix Market file, and what a reader should find in it.
type sample struct {
	path     string
	entries  int
	checksum float64 // Σ aᵢⱼ·i/j, with indices from 1
}

// writeSample writes a file as the SuiteSparse collection does: column by column,
// with all the digits of each value. The rows are scattered, which is the hard
// order for a reader that builds compressed rows.
func writeSample(folder string, entries int) (s sample, err error) {
	file, err := os.CreateTemp(folder, "*.mtx")
	if err != nil {
		return s, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	n := entries / perColumn
	s = sample{path: file.Name(), entries: n * perColumn}
	w, rng, band := bufio.NewWriterSize(file, 1<<20), rand.New(rand.NewPCG(suite.Seed, 0)), n/perColumn
	line := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", n, n, s.entries)
	for j := 1; j <= n; j++ {
		for k := range perColumn {
			i, value := k*band+rng.IntN(band)+1, 1+rng.Float64() // positive, so that the checksum does not cancel
			s.checksum += value * float64(i) / float64(j)
			line = append(strconv.AppendInt(line, int64(i), 10), ' ')
			line = append(strconv.AppendInt(line, int64(j), 10), ' ')
			line = append(strconv.AppendFloat(line, value, 'g', -1, 64), '\n')
		}
		if _, err := w.Write(line); err != nil {
			return s, err
		}
		line = line[:0]
	}
	return s, w.Flush()
}

// check returns an error unless the reader's checksum is that of the file.
func (s sample) check(reader string, checksum float64) error {
	if !(math.Abs(checksum/s.checksum-1) < 1e-10) {
		return fmt.Errorf("%s read a matrix with the checksum %g, and the file's is %g", reader, checksum, s.checksum)
	}
	return nil
}
