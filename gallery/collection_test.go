package gallery

import (
	"maps"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// entries maps the places of a's entries to their values, and its shape to 0.
func entries(a *matrix.CSR[float64], transposed bool) map[[2]int]float64 {
	place := func(i, j int) [2]int {
		if transposed {
			return [2]int{j, i}
		}
		return [2]int{i, j}
	}
	m, n := a.Dims()
	all := map[[2]int]float64{place(m, n): 0}
	for i := range m {
		cols, values := a.Row(i)
		for k, j := range cols {
			all[place(i, int(j))] = values[k]
		}
	}
	return all
}

func TestEqualsTheCollection(t *testing.T) {
	for _, c := range []struct {
		file       string
		build      func(int, int) (*matrix.CSR[float64], error)
		p, q       int
		transposed bool
	}{
		{"lsq/bibd_16_8.mat", BIBD[float64], 16, 8, true},
		{"lsq/ch4-4-b2.mat", Chessboard[float64], 4, 4, false},
	} {
		want, err := matrixio.ReadMatrix[float64](t.Context(), shareddata.Path(t, c.file), nil)
		if err != nil {
			t.Fatal(err)
		}
		got, err := c.build(c.p, c.q)
		if err != nil {
			t.Fatal(err)
		}
		if !maps.Equal(entries(got, c.transposed), entries(want.(*matrix.CSR[float64]), false)) {
			t.Errorf("the matrix differs from %s", c.file)
		}
	}
}
