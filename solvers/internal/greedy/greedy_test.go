package greedy

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func gaussian(rng *rand.Rand) complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) }

// A kind gives an entry from the one above it, which is 0 in the first row of a
// group of four, and from a factor that its row shares.
type kind func(rng *rand.Rand, above complex128, factor float64) complex128

var kinds = map[string]kind{
	"gaussian": func(rng *rand.Rand, _ complex128, _ float64) complex128 { return gaussian(rng) },
	"duplicates": func(rng *rand.Rand, above complex128, _ float64) complex128 {
		return map[bool]complex128{true: gaussian(rng), false: above}[above == 0]
	},
	"near ties": func(rng *rand.Rand, above complex128, _ float64) complex128 {
		return above + map[bool]complex128{true: 1, false: 1e-6}[above == 0]*gaussian(rng)
	},
	"coherent": func(rng *rand.Rand, _ complex128, _ float64) complex128 { return 1 + 0.3*gaussian(rng) },
	"heavy tails": func(rng *rand.Rand, _ complex128, _ float64) complex128 {
		return gaussian(rng) / complex(rng.NormFloat64(), 0)
	},
	"zero rows": func(rng *rand.Rand, _ complex128, factor float64) complex128 {
		return map[bool]complex128{true: gaussian(rng)}[factor < 10]
	},
	"scaled rows": func(rng *rand.Rand, _ complex128, factor float64) complex128 {
		return complex(factor, 0) * gaussian(rng)
	},
}

// system returns a consistent system with so many entries in a row.
func system[T matrix.Scalar](t *testing.T, rng *rand.Rand, k kind, m, n, entries int) System[T] {
	decades := map[bool]float64{true: 5, false: 100}[number.IsSingle[T]()]
	ptr, cols, values := make([]int, m+1), []int32{}, []T{}
	var pattern []int
	var above []complex128
	for i := range m {
		if i%4 == 0 {
			pattern, above = slices.Sorted(slices.Values(rng.Perm(n)[:entries])), make([]complex128, entries)
		}
		factor := math.Pow(10, decades*(2*rng.Float64()-1))
		for l, j := range pattern {
			above[l] = k(rng, above[l], factor)
			cols, values = append(cols, int32(j)), append(values, number.Make[T](real(above[l]), imag(above[l])))
		}
		ptr[i+1] = len(values)
	}
	var a matrix.Matrix[T] = must(matrix.NewCSR(m, n, ptr, cols, values))
	if entries == n {
		a = must(matrix.NewDense(m, n, values))
	}
	x := make([]T, n)
	for j := range x {
		x[j] = number.Make[T](rng.NormFloat64(), rng.NormFloat64())
	}
	workers := team.Start(2)
	t.Cleanup(workers.Stop)
	norms := must(matrix.RowNorms(a))
	return System[T]{
		A: operator.New(a).Use(workers), X: make([]T, n), B: must(matrix.Mul(a, x)), R: make([]T, m),
		W: vec.Reciprocals(make([]float64, m), norms), AllRows: true, Frobenius: kernel.Norm(norms),
	}
}

func copyOf[T matrix.Scalar](s System[T]) *Copy {
	c, _ := NewCopy(s.A, 0, s.Frobenius > 0)
	return c
}

// plainResiduals returns every cᵢ, and ‖r‖/‖A‖_F, by the plain loop.
func plainResiduals[T matrix.Scalar](s System[T]) (c []float64, rms float64) {
	c = make([]float64, s.A.M)
	s.A.EachRow(func(i int, cols []int32, values []T) {
		r := complex(number.Parts(s.B[i]))
		for k, j := range cols {
			r -= complex(number.Parts(values[k])) * complex(number.Parts(s.X[j]))
		}
		c[i], rms = cmplx.Abs(r)*s.W[i], math.Hypot(rms, cmplx.Abs(r)/s.Frobenius)
	})
	return c, rms
}

// follow takes greedy steps until the residual is 1e-13 of x, and compares every answer of the
// tracker with the plain loop. It returns the last residual.
func follow[T matrix.Scalar](t *testing.T, rng *rand.Rand, s System[T], tracker Tracker[T], steps int, before func()) (left float64) {
	for step := range steps {
		before()
		c, rms := plainResiduals(s)
		top := slices.Max(c)
		rounding := number.Epsilon[T]() * (8*kernel.Norm(s.X) + 1024*top)
		if step%5 == 4 {
			list := rng.Perm(len(c))[:len(c)/3]
			got, _ := tracker.LargestOf(list)
			for _, i := range list {
				if c[i] > c[got]+rounding || !slices.Contains(list, got) {
					t.Fatalf("step %d: row %d of the list has %g, and the chosen one %g", step, i, c[i], c[got])
				}
			}
		}
		row, value := tracker.Largest()
		if c[row] < top-rounding || math.Abs(value-top) > rounding {
			t.Fatalf("step %d: picked row %d with %g, reported as %g; the maximum is %g", step, row, c[row], value, top)
		}
		set := tracker.AtLeast(0.6*top, nil)
		for i := range c {
			_, listed := slices.BinarySearch(set, i)
			if tracker.Bound(i) < c[i]-rounding || !listed && c[i] > 0.6*top+rounding {
				t.Fatalf("step %d: row %d has %g, its bound is %g, and listed is %v", step, i, c[i], tracker.Bound(i), listed)
			}
		}
		if i := rng.IntN(len(c)); math.Abs(tracker.At(i)-c[i]) > rounding {
			t.Fatalf("step %d: row %d has %g, not %g", step, i, c[i], tracker.At(i))
		}
		if lo, hi := tracker.RMS(map[int]Effort{7: Refined, 20: Refined, 31: Exact}[step%32]); lo > rms+rounding+1e-9*rms || hi < rms-rounding-1e-9*rms {
			t.Fatalf("step %d: ‖r‖/‖A‖ is %g, not in [%g, %g]", step, rms, lo, hi)
		}

		old := slices.Clone(s.X)
		s.A.Project([]kernel.Step[T]{{Row: row, B: s.B[row]}}, 1, math.Inf(1), s.X)
		cols, _ := s.A.Stored.Row(row)
		for _, j := range cols {
			tracker.MovedX(1, []int32{j}, []T{s.X[j] - old[j]})
		}
		if left = top / kernel.Norm(s.X); left < max(1e-14, number.Epsilon[T]()) {
			break
		}
	}
	return left
}

func largest(r Residuals) int {
	i, _ := r.Largest()
	return i
}

func trackersAreExact[T matrix.Scalar](t *testing.T) {
	steps := 700
	if testing.Short() {
		steps = 40
	}
	for name, k := range kinds {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(len(name)), 1))
			s := system[T](t, rng, k, 300, 18, 18)
			screener := NewScreener(s, func() *Copy { return copyOf(s) }, false)
			screened := 0
			left := follow(t, rng, s, screener, steps, func() {
				screener.savings = 1e9 // stay on, whether or not it pays
				if screener.now != nil {
					screened++
				}
				if screener.estimator != nil && screener.speculation == nil { // the copy is too small for Speculate to start one
					screener.speculation = newSpeculation(screener.estimator)
				}
				screener.Speculate(largest, 1)
			})
			if screened == 0 || name == "gaussian" && !testing.Short() && left > max(1e-13, number.Epsilon[T]()) {
				t.Errorf("%d steps were screened, down to a residual of %g", screened, left)
			}

			for _, updates := range []float64{0, 100} { // with the tree and without
				s = system[T](t, rng, k, 300, 12, 3)
				adjoint := must(s.A.Adjoint().Block(0, s.A.N, nil))
				tracker := NewSparse(s, &adjoint, updates).(*Incremental[T])
				if left = follow(t, rng, s, tracker, steps, func() {}); (tracker.tree != nil) != (updates == 0) ||
					name == "gaussian" && !testing.Short() && left > max(1e-13, number.Epsilon[T]()) {
					t.Errorf("%g updates: the tree is %v, and the residual %g", updates, tracker.tree != nil, left)
				}
			}
		})
	}
}

func TestTrackersPickTheMaximumAtEveryStep(t *testing.T) {
	t.Run("float32", trackersAreExact[float32])
	t.Run("float64", trackersAreExact[float64])
	t.Run("complex64", trackersAreExact[complex64])
	t.Run("complex128", trackersAreExact[complex128])
}

// A dual method moves b as well as x, and a row of zeros may have a residual.
func screenerFollowsB[T matrix.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s := system[T](t, rng, kinds["zero rows"], 300, 18, 18)
	screener, screened := NewScreener(s, func() *Copy { return copyOf(s) }, false), 0
	follow(t, rng, s, screener, 100, func() {
		if screener.savings = 1e9; screener.now != nil {
			screened++
		}
		i, change := rng.IntN(s.A.M), number.Make[T](rng.NormFloat64(), rng.NormFloat64())
		s.B[i] += 2 * change
		screener.MovedB(2, []int32{int32(i)}, []T{change})
	})
	if screened < 50 {
		t.Errorf("only %d steps were screened", screened)
	}
}

func TestScreenerFollowsB(t *testing.T) {
	t.Run("float32", screenerFollowsB[float32])
	t.Run("complex128", screenerFollowsB[complex128])
}

func TestScreeningIsOnOnlyWhileItPays(t *testing.T) {
	entry := 0
	alike := func(*rand.Rand, complex128, float64) complex128 { // three rows over and over, so a third of all tie
		entry++
		return complex(math.Sin(float64(entry%192)), 0)
	}
	for pays, k := range map[bool]kind{true: kinds["gaussian"], false: alike} {
		rng := rand.New(rand.NewPCG(1, 1))
		s, copies := system[float64](t, rng, k, 600, 64, 64), 0
		screener := NewScreener(s, func() *Copy {
			copies++
			return copyOf(s)
		}, false)
		if follow(t, rng, s, screener, 1, func() {}); copies != 0 {
			t.Error("one step does not pay for a copy")
		}
		for range 200 {
			row, _ := screener.Largest()
			s.A.Project([]kernel.Step[float64]{{Row: row, B: s.B[row]}}, 1, math.Inf(1), s.X)
		}
		if copies != 1 || (screener.estimator != nil) != pays {
			t.Errorf("it pays: %v; %d copies were made, and it is on: %v", pays, copies, screener.estimator != nil)
		}
	}
}

// Products of one sign have rounding errors far above ε‖x‖, which the bounds must cover to the end of a solve.
func TestScreeningIsExactAtTheRoundingLevel(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes many scans of long rows")
	rng := rand.New(rand.NewPCG(1, 1))
	s := system[float64](t, rng, func(rng *rand.Rand, _ complex128, _ float64) complex128 {
		return complex(float64(5+rng.IntN(10))/16, 0)
	}, 100, 2001, 2001)
	s.A.Residual(vec.Fill(s.X, -0.1), make([]float64, s.A.M), s.B)
	for j := range s.X {
		s.X[j] = 0.1 + 1e-14*rng.NormFloat64()
	}
	screener := NewScreener(s, func() *Copy { return copyOf(s) }, true)
	for step := range 100 {
		screener.savings = 1e9
		row := largest(screener)
		for i := range s.A.M {
			if bound, c := screener.Bound(i), s.exactAt(i); bound < c {
				t.Fatalf("step %d: row %d has %g, and the bound %g", step, i, c, bound)
			}
		}
		s.A.Project([]kernel.Step[float64]{{Row: row, B: s.B[row]}}, 1, math.Inf(1), s.X)
	}
}

// Right predictions must save most reads of the copy, and wrong ones must change no answer.
func speculativeSteps[T matrix.Scalar](t *testing.T, kind string) {
	for omega, predictable := range map[float64]bool{1: true, 0.5: false} {
		rng := rand.New(rand.NewPCG(1, 1))
		s := system[T](t, rng, kinds[kind], 2000, 200, 200)
		screener, plain := NewScreener(s, func() *Copy { return copyOf(s) }, true), NewScanner(System[T]{A: s.A, X: s.X, B: s.B, W: s.W})
		const steps = 100
		shared := 0
		for step := range steps {
			if screener.estimator != nil && screener.speculation == nil {
				screener.speculation = newSpeculation(screener.estimator)
			}
			screener.Speculate(largest, omega)
			row := largest(screener)
			if want := largest(plain); row != want {
				t.Fatalf("step %d: picked row %d, not %d", step, row, want)
			}
			if f := screener.speculation; f != nil && f.used > 1 && screener.now == f.bounds[f.used-1] {
				shared++
			}
			s.A.Project([]kernel.Step[T]{{Row: row, B: s.B[row], Weight: s.W[row]}}, 1, math.Inf(1), s.X)
		}
		if predictable && shared < steps/2 || !predictable && shared > 0 {
			t.Errorf("speculation with ω = %g spared %d reads in %d steps", omega, shared, steps)
		}
	}
}

func TestSpeculativeSteps(t *testing.T) {
	t.Run("float64", func(t *testing.T) { speculativeSteps[float64](t, "gaussian") })
	t.Run("complex64", func(t *testing.T) { speculativeSteps[complex64](t, "gaussian") })
	t.Run("a common direction", func(t *testing.T) { speculativeSteps[float32](t, "coherent") })
}

// twoNorm is the power method on plain rows.
func twoNorm(rng *rand.Rand, rows [][]complex128) (norm float64) {
	v := make([]complex128, len(rows[0]))
	for j := range v {
		v[j] = gaussian(rng)
	}
	for range 50 {
		length, next := kernel.Norm(v), make([]complex128, len(v))
		norm = 0
		for _, row := range rows {
			var product complex128
			for j, e := range row {
				product += e * v[j] / complex(length, 0)
			}
			for j, e := range row {
				next[j] += product * cmplx.Conj(e)
			}
			norm = math.Hypot(norm, cmplx.Abs(product))
		}
		v = next
	}
	return norm
}

func normsAreBounded[T matrix.Scalar](t *testing.T) {
	for name, k := range kinds {
		rng := rand.New(rand.NewPCG(1, 1))
		s := system[T](t, rng, k, blockRows+3, 300, 300)
		c, each := copyOf(s), reals[T](1)
		var weighted [parts][][]complex128
		s.A.EachRow(func(i int, _ []int32, values []T) {
			tile, v := &c.tiles[i/tileRows], [parts][]complex128{}
			for j, e := range values {
				u := complex(c.common[0][j*each], float64(each-1)*c.common[0][j*each+each-1])
				rest := complex(number.Parts(e))*complex(s.W[i], 0) - complex(float64(tile.Along[0][i]), float64(tile.Along[1][i]))*u
				for p, unit := range []float64{float64(tile.Unit[i]), float64(tile.Unit[i]) / fineLevels} {
					bytes := c.planes[p][i*c.width+j*each:]
					v[p] = append(v[p], complex(unit*float64(bytes[0]), unit*float64(each-1)*float64(bytes[each-1])))
					rest -= v[p][j]
				}
				v[lost] = append(v[lost], rest)
			}
			e := float64(tile.Error[i])
			for p, bound := range []float64{coarse: 1 + e, fine: e, lost: e / fineGain} {
				if kernel.Norm(v[p]) > bound {
					t.Fatalf("%s: part %d of row %d has the norm %g, above its bound %g", name, p, i, kernel.Norm(v[p]), bound)
				}
				kernel.Axpby(s.rmsWeight(i), v[p], 0, v[p])
				weighted[p] = append(weighted[p], v[p])
			}
		})
		for p, slack := range []float64{coarse: 2.2, fine: 2.2, lost: 8} { // the last is a Frobenius norm
			if norm := twoNorm(rng, weighted[p]); c.norms[p] < norm || c.norms[p] > slack*norm {
				t.Errorf("%s: part %d has the norm %g, and the bound %g", name, p, norm, c.norms[p])
			}
		}
	}
}

func TestNormsOfTheCopysPartsAreBounded(t *testing.T) {
	t.Run("float32", normsAreBounded[float32])
	t.Run("complex128", normsAreBounded[complex128])
}

func TestMaxTree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 8, 9, 64, 65, 700} {
		tree, values, ones := newMaxTree(n), make([]float64, n), vec.Fill(make([]float64, n), 1)
		tree.fill(n, func(int) float64 { return 0 })
		for range 20 * n {
			i, j, least := rng.IntN(n), rng.IntN(n), float64(1+rng.IntN(n/4+2))
			if rng.IntN(2) == 0 {
				i, _ = tree.largest()
			}
			values[i], values[j] = float64(rng.IntN(n/4+2)), float64(rng.IntN(n/4+2))
			setSizes(tree, []int32{int32(i), int32(j)}, values, ones)
			if got, top := tree.largest(); top != slices.Max(values) || got != slices.Index(values, top) {
				t.Fatalf("n = %d: %g at %d is not the first maximum", n, top, got)
			}
			plain := stored[float64]{System[float64]{R: values, W: ones}}
			if got, want := tree.atLeast(least, nil), plain.AtLeast(least, nil); !slices.Equal(got, want) {
				t.Fatalf("n = %d: %v reach %g, not %v", n, want, least, got)
			}
		}
		values[n/2] = math.NaN()
		setSizes(tree, []int32{int32(n / 2)}, values, ones)
		if got, top := tree.largest(); got != n/2 || !math.IsNaN(top) {
			t.Errorf("n = %d: the NaN was lost", n)
		}
	}
}
