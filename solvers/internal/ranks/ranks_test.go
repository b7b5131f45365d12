package ranks

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// twin is rank 0 of two whose other rank says the same in every payload, and 4 in every header.
type twin struct{ sums int }

func (*twin) Rank() int { return 0 }
func (*twin) Size() int { return 2 }

func (t *twin) Sum(v []float64) error {
	if t.sums++; t.sums%2 == 1 {
		v[1] = 4
		return nil
	}
	kernel.Axpby(2, v, 0, v)
	return nil
}

func TestSumsAndNormsAtAnyScale(t *testing.T) {
	workers := team.Start(1)
	defer workers.Stop()
	g, v := New(t.Context(), new(twin), workers), []complex64{1 + 2i}
	if norm := Sum(g, 3, v); norm != 5 || v[0] != 2+4i {
		t.Errorf("the sum is %v and the norm %g", v, norm)
	}
	parts := []float64{0, 1e-300, 1, 1e300}
	norms := slices.Clone(parts)
	g.Norms(norms)
	for j, part := range parts {
		if math.Abs(norms[j]-math.Sqrt2*part) > 1e-15*part {
			t.Errorf("two parts of %g have the norm %g", part, norms[j])
		}
	}
	if leader := g.Leader(3); leader != 1 {
		t.Errorf("rank %d leads", leader)
	}
}

func TestOneProcessExchangesNothing(t *testing.T) {
	g, v := New(t.Context(), nil, nil), []float64{2}
	if Share(g, 0, v); g != nil || v[0] != 2 || g.Add(3) != 3 || g.Norm(4) != 4 || !g.All(true) || g.All(false) {
		t.Error("a nil group must leave everything as it is")
	}
}
