package python

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
)

// The rows come in equal pairs whose entries of b differ from Ax by ±1, so that x is
// the exact minimiser. Its columns are nearly equal, and every product is exact.
func TestJudgeKnowsTheErrorOfAnIllConditionedFit(t *testing.T) {
	py, err := Start(t.Context(), "/usr/bin/python3", 1)
	if err != nil {
		t.Skip(err)
	}
	defer func() {
		if err := py.Close(); err != nil {
			t.Error(err)
		}
	}()
	const m, n = 400, 4
	r, x := rand.New(rand.NewPCG(1, 1)), []float64{3, -1, 2, 5}
	values, b := make([]float64, m*n), make([]float64, m)
	for i := 0; i < m; i += 2 {
		common := float64(r.IntN(100))
		for j := range n {
			e := common + float64(r.IntN(100))*0x1p-20
			values[i*n+j], values[(i+1)*n+j], b[i] = e, e, b[i]+e*x[j]
		}
		b[i], b[i+1] = b[i]+1, b[i]-1
	}
	a, err := problem.Dense(m, n, values)
	if err == nil {
		err = py.Load(a, b)
	}
	if err != nil {
		t.Fatal(err)
	}
	got, _, err := py.Solve(Call{Solver: Cholesky}, 1)
	if err != nil {
		t.Fatal(err)
	}
	want := math.Hypot(math.Hypot(got[0]-x[0], got[1]-x[1]), math.Hypot(got[2]-x[2], got[3]-x[3])) / math.Sqrt(39)
	if o, err := py.Judge(Call{Solver: Cholesky}, 1); err != nil || !(math.Abs(o.Miss-want) < 1e-9) || want < 1e-6 {
		t.Errorf("the error is %g, and is judged as %+v, %v", want, o, err)
	}
	if o, err := py.Judge(Call{Solver: Cholesky, Limit: time.Millisecond}, 1e6); err != nil || !o.Stopped {
		t.Errorf("a call beyond its limit gives %+v, %v", o, err)
	}
}
