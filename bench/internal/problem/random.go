package problem

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Randn is a Gaussian matrix.
func Randn(m, n int) Source {
	return random(fmt.Sprintf("%dx%d", m, n), func(seed uint64) (*Matrix, error) {
		return contiguous(gallery.Randn[float64](m, n, seed))
	})
}

// Correlated is the gallery's, with a condition number of 10^digits.
func Correlated(m, n, digits int) Source {
	return random(fmt.Sprintf("correlated-%dx%d-1e%d", m, n, digits), func(seed uint64) (*Matrix, error) {
		return contiguous(gallery.Correlated[float64](m, n, math.Pow10(digits), seed))
	})
}

// Uniform has entries that are uniform on [0, 1).
func Uniform(m, n int) Source {
	return random(fmt.Sprintf("uniform-%dx%d", m, n), func(seed uint64) (*Matrix, error) {
		p, err := contiguous(gallery.Randn[float64](m, n, seed)) // for its huge pages
		if err != nil {
			return nil, err
		}
		r := rand.New(rand.NewPCG(seed, 0))
		for k := range p.Values {
			p.Values[k] = r.Float64()
		}
		return p, nil
	})
}

// Zipf is sparse as counts of words are: each row has so many normal entries, in
// columns drawn by Zipf's law with exponent 1.3, modulo n. Repeats are summed.
func Zipf(m, n, perRow int) Source {
	return random(fmt.Sprintf("zipf-%dx%d", m, n), func(seed uint64) (_ *Matrix, err error) {
		r := rand.New(rand.NewPCG(seed, 0))
		zipf, cols := rand.NewZipf(r, 1.3, 1, math.MaxInt64), make([]int32, perRow)
		p := &Matrix{M: m, N: n, Ptr: make([]int32, 1, m+1), Col: make([]int32, 0, m*perRow), Values: make([]float64, 0, m*perRow)}
		for range m {
			for k := range cols {
				cols[k] = int32((zipf.Uint64() + 1) % uint64(n))
			}
			slices.Sort(cols)
			for k, j := range cols {
				if k == 0 || j != cols[k-1] {
					p.Col, p.Values = append(p.Col, j), append(p.Values, 0)
				}
				p.Values[len(p.Values)-1] += r.NormFloat64()
			}
			p.Ptr = append(p.Ptr, int32(len(p.Col)))
		}
		p.A, err = matrix.NewCSR(m, n, p.Ptr, p.Col, p.Values)
		return p, err
	})
}

func random(name string, build func(seed uint64) (*Matrix, error)) Source {
	return Source{Name: name, Random: true, Build: func(_ context.Context, _ string, seed uint64) (*Matrix, error) { return build(seed) }}
}

// Noisy returns so many right-hand sides, as the columns of a row-major matrix:
// A times normal vectors, plus 1% of noise.
func (p *Matrix) Noisy(sides int, seed uint64) ([]float64, error) {
	x, err := gallery.Randn[float64](sides, p.N, ^seed) // not the first rows of a Gaussian A
	if err != nil {
		return nil, err
	}
	rows, b := p.Rows(), make([]float64, p.M*sides)
	for k := range b {
		b[k] = rows.Dot(k/sides, x.Row(k%sides))
	}
	_, err = gallery.AddNoise(b, 0.01, seed)
	return b, err
}
