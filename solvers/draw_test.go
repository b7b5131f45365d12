package solvers_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/route"
)

// The problems of the property test.

// spectrum returns singular values from 1 down: spread evenly, with a gap, or with a few tiny.
func spectrum(rng *rand.Rand, rank int, condition float64) []float64 {
	sigmas, kind, edge := make([]float64, rank), rng.IntN(3), 1+rng.IntN(rank)
	for k := range sigmas {
		switch sigmas[k] = 0.5 + rng.Float64()/2; {
		case kind == 0:
			sigmas[k] = math.Pow(condition, -float64(k)/float64(max(rank-1, 1)))
		case kind == 1 && k >= edge, kind == 2 && k > 0 && k >= rank-2:
			sigmas[k] /= condition
		}
	}
	return sigmas
}

// awkwardMatrix has what real tables have: scales, offsets, and dependent, constant and rare
// columns. Its dependences are exact in T.
func awkwardMatrix[T matrix.Scalar](rng *rand.Rand, m, n int, condition, spread float64) (a plain, traits string) {
	rank := min(m, n)
	u, v, sigmas := orthonormal[T](rng, rank, m), orthonormal[T](rng, rank, n), spectrum(rng, rank, condition)
	a = make(plain, m)
	for i := range a {
		a[i] = make([]complex128, n)
		for k, sigma := range sigmas {
			for j := range n {
				a[i][j] += complex(sigma*math.Sqrt(float64(m)), 0) * u[k][i] * v[k][j]
			}
		}
	}
	set := func(j int, value func(i int) complex128) {
		for i := range a {
			a[i][j] = value(i)
		}
	}
	for range rng.IntN(4) {
		j, other, trait := rng.IntN(n), rng.IntN(n), oneOf(rng, "offset", "copy", "constant", "zero", "rare", "one-hot")
		switch offset := complex(math.Pow(spread, rng.Float64()/2), 0); trait {
		case "offset":
			set(j, func(i int) complex128 { return a[i][j] + offset })
		case "copy":
			set(j, func(i int) complex128 { return -4 * a[i][other] })
		case "constant":
			set(j, func(int) complex128 { return offset })
		case "zero":
			set(j, func(int) complex128 { return 0 })
		case "rare":
			set(j, func(i int) complex128 { return map[bool]complex128{true: 1}[i == other%m] })
		case "one-hot":
			for l := range min(3, n) {
				set((j+l)%n, func(i int) complex128 { return map[bool]complex128{true: 1}[i*i%7%min(3, n) == l] })
			}
		}
		traits += " " + trait
	}
	if a = rounded[T](a); rng.IntN(2) == 0 {
		for j := range n {
			scale := complex(math.Exp2(math.Round(math.Log2(spread)*(rng.Float64()-0.5))), 0)
			set(j, func(i int) complex128 { return scale * a[i][j] })
		}
		traits += " scaled"
	}
	return a, traits
}

// sparseMatrix has the pattern of a panel, of a graph with weights as far apart as the condition, or none.
// Some of its rows and columns are full, and its dependences are exact in T.
func sparseMatrix[T matrix.Scalar](rng *rand.Rand, m, n int, condition, spread float64) (a plain, traits string) {
	powerOfTwo := func(span float64) complex128 {
		return complex(math.Exp2(math.Round(math.Log2(span)*(rng.Float64()-0.5))), 0)
	}
	traits, reach, categories := oneOf(rng, " panel", " graph", " random"), oneOf(rng, 2, n), min(2+rng.IntN(2), n)
	a = make(plain, m)
	for i := range a {
		a[i] = make([]complex128, n)
		switch j, values := rng.IntN(n), gaussian[T](rng, 3); traits {
		case " panel":
			for k, levels := 0, n/categories; k < categories; k++ {
				a[i][k*levels+(j+rng.IntN(reach))%levels] = 1
			}
		case " graph":
			weight := values[0] * powerOfTwo(condition)
			a[i][j], a[i][(j+1+rng.IntN(reach))%n] = weight, -weight
		default:
			for _, v := range values {
				a[i][(j+rng.IntN(reach+1))%n] = v * powerOfTwo(math.Sqrt(condition))
			}
		}
	}
	a = rounded[T](a)
	for range rng.IntN(4) {
		j, other, trait := rng.IntN(n), rng.IntN(n), oneOf(rng, "sum", "long row", "ones", "covariate", "copy", "near copy")
		offset, values := complex(math.Pow(spread, rng.Float64()/2), 0), gaussian[T](rng, max(m, n))
		for i, row := range a {
			switch trait {
			case "ones":
				row[j] = 1
			case "covariate":
				row[j] = offset + values[i]
			case "copy":
				row[j] = -4 * row[other]
			case "near copy":
				row[j] = row[other] * (1 + values[i]/complex(condition, 0))
			}
		}
		for k := range n {
			switch trait {
			case "sum":
				a[other%m][k] = 1
			case "long row":
				a[other%m][k] = values[k]
			}
		}
		a, traits = rounded[T](a), traits+" "+trait
	}
	if rng.IntN(2) == 0 {
		for j := range n {
			scale := powerOfTwo(spread)
			for _, row := range a {
				row[j] *= scale
			}
		}
		traits += " scaled"
	}
	return a, traits
}

// mostlyConstant leaves a few departures from one value in each column.
func mostlyConstant(rng *rand.Rand, a plain, anyValue bool) {
	for j := range a[0] {
		var common complex128
		if anyValue {
			common = a[rng.IntN(len(a))][j]
		}
		for i, row := range a {
			if i < 2 && j%2 == 0 || i >= 2 && rng.IntN(4) != 0 {
				row[j] = common
			}
		}
	}
}

// plan is what a problem is drawn from.
type plan struct {
	m, n, copies                        int
	condition, spread, noise, tau       float64
	storage                             storage
	factorBytes                         int64
	intercept, weighted, bounded, real  bool
	mostlyConstant, unequalRows, sparse bool
}

// forced is a step that the default is made to take first, with the policy of large problems.
type forced struct {
	name string
	step route.Step
	suit func(*plan, *rand.Rand) // makes the problem one that the route takes, and may solve
}

func unbounded(p *plan, _ *rand.Rand) { p.bounded = false }

func bounded(p *plan, _ *rand.Rand) { p.bounded, p.n = true, min(p.n, 16) }

func wide(p *plan, rng *rand.Rand) {
	p.m, p.n, p.copies, p.bounded, p.real = min(p.m, 12), oneOf(rng, 16, 40, 300), 1, false, false
	if p.copies = oneOf(rng, 1, 1, 2); p.copies*p.m >= p.n {
		p.copies = 1
	}
}

// patterned keeps a quarter of the full matrices, whose spectra are harder.
func patterned(p *plan, rng *rand.Rand) {
	if p.bounded, p.storage = false, oneOf[storage](rng, "csr", "csr", "sparsefunc"); rng.IntN(4) > 0 {
		p.sparse, p.m, p.n, p.copies = true, oneOf(rng, 12, 40, 90, 150), oneOf(rng, 9, 16, 40, 64), oneOf(rng, 1, 1, 1, 20)
	}
}

func inSingle(suit func(*plan, *rand.Rand)) func(*plan, *rand.Rand) {
	return func(p *plan, rng *rand.Rand) {
		suit(p, rng)
		p.storage, p.condition = oneOf[storage](rng, "dense", "columns"), min(p.condition, oneOf(rng, 10, 1e3, 4e3, 1e5)) // the third is near the limit
	}
}

func iterative(suit func(*plan, *rand.Rand)) func(*plan, *rand.Rand) {
	return func(p *plan, rng *rand.Rand) {
		suit(p, rng)
		p.condition, p.spread = min(p.condition, oneOf(rng, 1e2, 1e5, 1e8)), min(p.spread, 1e4)
	}
}

var forcedRoutes = []forced{
	{"the policy of large problems", route.Step{}, func(*plan, *rand.Rand) {}},
	{"sweeps", route.Step{Route: route.Sweeps{}}, func(p *plan, rng *rand.Rand) {
		p.m, p.n, p.storage = 90, min(p.n, 16), oneOf[storage](rng, "dense", "csr", "func")
		p.spread, p.bounded = oneOf(rng, 1, 2, 2, p.spread), rng.IntN(8) == 0
		p.condition, p.noise, p.tau, p.intercept, p.weighted = oneOf(rng, 1, 1, 3, p.condition), oneOf(rng, 0, 0, 0, 1e-9), 0, false, false
	}},
	{"lsmr", route.Step{Route: route.LSMR{Budget: 2000}}, iterative(unbounded)},
	{"lsmr, scaled", route.Step{Route: route.LSMR{ScaleColumns: true, Budget: 2000}}, iterative(unbounded)},
	{"projected gradients", route.Step{Route: route.ProjectedGradient{Budget: 1e4}}, iterative(bounded)},
	{"cholesky", route.Step{Route: route.Cholesky{}, Form: route.InDouble}, unbounded},
	{"cholesky, single", route.Step{Route: route.Cholesky{Single: true}, Form: route.InDouble}, inSingle(unbounded)},
	{"dual", route.Step{Route: route.DualCholesky{}, Form: route.InDouble}, wide},
	{"dual, single", route.Step{Route: route.DualCholesky{Single: true}, Form: route.InDouble}, inSingle(wide)},
	{"sketch", route.Step{Route: route.Sketch{}, Form: route.InDouble}, func(p *plan, rng *rand.Rand) {
		p.n, p.bounded, p.storage = min(p.n, 16), false, oneOf[storage](rng, "dense", "csr", "columns", "func")
	}},
	{"sparse cholesky", route.Step{Route: route.SparseCholesky{}, Form: route.InDouble}, patterned},
	{"sparse cholesky, with a basis", route.Step{Route: route.SparseCholesky{Basis: true}, Form: route.InDouble}, patterned},
	{"lsmr, scaled, on a pattern", route.Step{Route: route.LSMR{ScaleColumns: true, Budget: 2000}}, iterative(patterned)},
	{"active set", route.Step{Route: route.ActiveSet{}, Form: route.InDouble}, bounded},
	{"active set, single", route.Step{Route: route.ActiveSet{Single: true}, Form: route.InDouble}, inSingle(bounded)},
	{"an operator's entries", route.Step{Route: route.Cholesky{}, Form: route.Entries}, func(p *plan, _ *rand.Rand) { p.bounded, p.storage = false, "products" }},
	{"sparse plus rank one", route.Step{Route: route.Cholesky{}, Form: route.SparsePlusRankOne}, func(p *plan, rng *rand.Rand) {
		p.m, p.n, p.bounded, p.mostlyConstant = max(p.m, 40), min(p.n, 16), false, true
		p.storage, p.intercept = oneOf[storage](rng, "dense", "columns", "func"), rng.IntN(3) > 0
	}},
}

func drawPlan(rng *rand.Rand, single bool) plan {
	p := plan{
		m: oneOf(rng, 1, 3, 12, 40, 90), n: oneOf(rng, 1, 2, 5, 9, 16), copies: 1,
		condition: oneOf(rng, 1, 10, 1e3, 1e5, 1e8, 1e11, 1e13), spread: oneOf(rng, 1e2, 1e4, 1e8),
		noise: oneOf(rng, 0, 0, 1e-6, 1e-2, 1), tau: oneOf(rng, 0, 0, 0, 1e-10, 1e-4, 1),
		storage:   oneOf[storage](rng, "dense", "dense", "csr", "csr", "columns", "func", "sparsefunc", "products"),
		intercept: rng.IntN(3) == 0, weighted: rng.IntN(4) == 0, bounded: rng.IntN(4) == 0, real: rng.IntN(8) == 0, unequalRows: rng.IntN(8) == 0,
	}
	if single {
		p.condition, p.spread = oneOf(rng, 1, 10, 1e2, 1e3, 1e4), oneOf(rng, 1e2, 1e4)
		if p.tau > 0 {
			p.tau = max(p.tau, 1e-4)
		}
	}
	switch rng.IntN(16) {
	case 0, 1, 2, 3: // half of these have room for the factor, and not for the entries of an operator
		p.copies, p.factorBytes = 1+17000/(p.m*p.n), oneOf[int64](rng, 0, 48<<10)
	case 4:
		p.m, p.n, p.bounded = min(p.m, 12), 300, false
	case 5, 6: // without a factor, far less can be asked
		p.factorBytes, p.condition, p.spread = -1, min(p.condition, map[bool]float64{true: 1e2, false: 1e5}[single]), 1e2
	}
	return p
}

// drawTrial forces a route for every other seed, each in turn. Any change may alter the plan.
func drawTrial[T matrix.Scalar](seed int, change func(*plan, *rand.Rand)) trial {
	rng := seeded(seed)
	p, c := drawPlan(rng, number.IsSingle[T]()), trial{kind: fmt.Sprintf("%T", *new(T)), seed: uint64(seed)}
	if turn := seed / kindCount; change != nil {
		change(&p, rng)
	} else if turn%2 == 1 || *onlyRoute != "" {
		f := forcedRoutes[turn/2%len(forcedRoutes)]
		if k := slices.IndexFunc(forcedRoutes, func(f forced) bool { return f.name == *onlyRoute }); k >= 0 {
			f = forcedRoutes[k]
		}
		f.suit(&p, rng)
		if c.route = f.name; f.step.Form != route.AsGiven {
			p.factorBytes = 0
		}
	}
	var traits string
	if p.sparse {
		c.a, traits = sparseMatrix[T](rng, p.m, p.n, p.condition, p.spread)
	} else {
		c.a, traits = awkwardMatrix[T](rng, p.m, p.n, p.condition, p.spread)
	}
	if p.mostlyConstant {
		mostlyConstant(rng, c.a, p.intercept && !p.weighted)
	}
	for i := 0; p.unequalRows && i < p.m; i++ {
		c.a[i] = times(complex(math.Exp2(math.Round(math.Log2(min(p.spread, 1e13/p.condition))*(rng.Float64()-0.5))), 0), c.a[i])
	}
	c.b = c.a.mul(gaussian[T](rng, p.n))
	c.b = widen(narrow[T](minus(c.b, times(complex(cmp.Or(p.noise*norm(c.b), p.noise)/math.Sqrt(float64(p.m)), 0), gaussian[T](rng, p.m)))))
	c.storage, c.copies, c.factorBytes = p.storage, p.copies, p.factorBytes
	c.tau, c.intercept, c.real = p.tau, p.intercept, !number.IsComplex[T]() || p.bounded || p.real
	for p.weighted && len(c.weights) < p.m {
		c.weights = append(c.weights, oneOf(rng, 1, 0.01+rng.Float64(), 100*rng.Float64(), float64(max(1-len(c.weights), 0))))
	}
	for p.bounded && len(c.lower) < p.n {
		c.lower, c.upper = append(c.lower, oneOf(rng, 0, 0, -0.5, math.Inf(-1))), append(c.upper, oneOf(rng, 1, math.Inf(1), math.Inf(1)))
	}
	c.name = fmt.Sprintf("seed %d: %s, route %q,%s %+v", seed, c.kind, c.route, traits, p)
	return c
}
