package solvers

import "github.com/kaczmarz/kaczmarz/matrix"

// Method names an algorithm. The values are the names on the command line.
type Method string

// The methods. Algorithm numbers are those of Jiang, Wu and Jiang.
const (
	// Auto picks from the data. It is the default of Solve and Ridge.
	Auto Method = "auto"
	// LSMR is Fong and Saunders' least-squares method, for Solve and Ridge.
	LSMR Method = "lsmr"
	// PRK takes the row with the largest residual: Algorithm 4 in Solve and
	// Algorithm 6 in Ridge.
	PRK Method = "prk"
	// PRKS takes the largest residual of a random sample: Algorithm 5 in Solve
	// and Algorithm 7 in Ridge.
	PRKS Method = "prks"

	// For Solve only.

	Cyclic Method = "cyclic" // sweeps over the rows in Options.Order
	RK     Method = "rk"     // randomized Kaczmarz, Algorithm 1
	GRK    Method = "grk"    // greedy randomized Kaczmarz, Algorithm 2
	RGRK   Method = "rgrk"   // GRK with Options.Theta
	RHK    Method = "rhk"    // residual homogenizing, Algorithm 3
	REK    Method = "rek"    // extended Kaczmarz, for least squares

	// Quantile, for Solve, passes over the rows with the largest residuals, and so
	// finds x although some entries of b are corrupt. It needs many more rows than columns.
	Quantile Method = "quantile"

	// For Ridge only.

	VRK   Method = "vrk"   // randomized Kaczmarz on the dual system
	VRGS  Method = "vrgs"  // randomized Gauss–Seidel on the columns
	VGRK  Method = "vgrk"  // the GRK rule on the dual system
	AVGRK Method = "avgrk" // a step on every row of VGRK's greedy set

	// Stages of Auto, which appear in results and cannot be asked for.

	Cholesky          Method = "cholesky"           // refinement with the factor of a Gram matrix
	SparseCholesky    Method = "sparse-cholesky"    // the same with a sparse factor
	Sketch            Method = "sketch"             // the same with that of a random sketch
	ActiveSet         Method = "active-set"         // Newton steps on the columns that bounds leave free
	ProjectedGradient Method = "projected-gradient" // under bounds, where no factor fits or pays
	CoordinateDescent Method = "coordinate-descent" // L1, on the Gram matrix
	ProximalGradient  Method = "proximal-gradient"  // TV, and L1 without that matrix
)

// factorStages refine with a factor, without bounds.
var factorStages = []Method{Cholesky, SparseCholesky, Sketch}

// Order is the order in which Cyclic or VRK visits the rows.
type Order string

// The sweep orders.
const (
	OrderGiven     Order = "given"     // first to last; the default
	OrderSymmetric Order = "symmetric" // first to last and back
	OrderShuffled  Order = "shuffled"  // a new random order for each sweep
)

// Options adjusts a solve. A nil *Options and every zero field mean the
// default. A field that the method cannot honour is refused with an
// [*OptionError], never ignored. Seed, Threads and the caps on memory suit every method.
type Options[T matrix.Scalar] struct {
	// Method is the algorithm; the default is Auto.
	Method Method

	// Tol stops the solve at ‖b − Ax‖ ≤ Tol·‖b‖, or at the least-squares or
	// ridge optimality test. Except with LSMR and REK, the first test must
	// also hold with the rows normalised. It lies in (0, 1); the default is
	// 1e-8, or 1e-5 in single precision.
	//
	// If neither it nor another stopping rule is given, Auto succeeds only with an x
	// within 1e-6 of the exact solution, or 1e-3 in single precision; or, where the
	// conditioning allows no such accuracy, as near as rounding lets any method come.
	// Result.ErrorEstimate says which.
	Tol float64
	// RunToLimit turns the Tol test off: only MaxIter, the context, ErrorTol
	// or Noise ends the solve, unless x is exact or LSMR has reached the rounding error.
	RunToLimit bool
	// MaxIter limits the iterations: row or column steps, one of each for REK,
	// greedy sets for AVGRK, passes over A for LSMR. By default the limit follows
	// from the size of A, and a solve too slow to finish within it stops early.
	MaxIter int
	// Noise stops Solve once ‖b − Ax‖ ≤ Noise, the norm of the noise in b.
	Noise float64
	// NoVerify lets the row steps of Solve trust a sampled residual and skip the
	// closing pass over A. The status is then Estimated. LSMR and REK refuse it,
	// and Auto verifies all the same if it ends on LSMR.
	NoVerify bool

	// Exact is a known solution, against which Result.Error is measured. For a
	// dual ridge method it is y, of one value per row; otherwise it is x.
	Exact []T
	// ErrorTol replaces the Tol test by the paper's: stop at the first step
	// with ‖Exact − x‖²/‖x‖² < ErrorTol.
	ErrorTol float64

	// X0 is the start; the default is zero. Dual ridge methods refuse one.
	X0 []T
	// Min and Max bound x, and make it real. Each holds one value for all
	// elements or one per element; an infinity leaves that side free. Auto, LSMR
	// and the row methods of Solve honour them.
	Min, Max []float64
	// Real asks for the best real x for complex data. Real data has one anyway.
	Real bool

	// Relax is the factor ω in (0, 2) on each row or column step. The default
	// is 1, and for AVGRK on a tall matrix 1 + n/m.
	Relax float64
	// Order is the sweep order of Cyclic and VRK. Without one VRK draws rows at random.
	Order Order
	// Eta is the share of the rows that PRKS samples, in (0, 1]. The default is
	// 0.05 in Solve and 0.01 in Ridge, or 300/m if that is less, where m counts the
	// rows of a whole Group. [Result].Eta says what it was.
	Eta float64
	// Q is the Z-score from which PRKS in Solve redraws a sample. It is
	// positive; the default is 1.96.
	Q float64
	// Theta is the weight in [0, 1] of the largest residual in the threshold of
	// RGRK (default 0.75), VGRK and AVGRK (default 0.5). Set it with new(0.9).
	Theta *float64
	// Power is the exponent t ≥ 1 of RHK; the default is 2.
	Power float64
	// EstimateNorms makes PRK and PRKS in Ridge choose rows by the paper's
	// estimate of the row norms of AAᴴ + τI, in place of the exact ones.
	EstimateNorms bool

	// Quantile is the share of the rows that the method Quantile trusts, in (0, 1).
	// It must lie below the share of sound entries in b; the default is 0.7.
	Quantile float64

	// L1 and TV add L1·‖x‖₁ and TV·TV(x) to the objective of Ridge. TV(x) is the
	// sum over the pixels of the length of the forward-difference gradient, for a
	// real x that holds an image row by row.
	L1, TV float64
	// Shape is the rows and columns of that image.
	Shape [2]int

	// Intercept makes Ridge fit an unpenalised constant.
	Intercept bool
	// Weights makes Ridge weigh the squared residual of row i by Weights[i] ≥ 0.
	Weights []float64
	// Folds is the number of parts into which RidgeCV splits the rows; the default is 5.
	Folds int

	// Seed fixes the random choices. The same input, seed and back end give the
	// same bits at any number of threads. The available memory can change the route of
	// Auto and whether LSMR copies a sparse A, and so their bits, unless FactorBytes is set;
	// and in single precision a greedy rule's choice among near ties, unless ScreenBytes is.
	Seed uint64
	// Threads caps the goroutines of one call. By default a solve uses the
	// processors that other solves leave idle, and only one for a
	// [matrix.Func], whose function need then not be safe for concurrent use.
	Threads int
	// ScreenBytes caps the 8-bit copy that speeds up greedy methods on a dense
	// A. The default cap is half of the available memory; a negative value
	// forbids the copy. It takes two bytes for each real number in A, and some padding.
	ScreenBytes int64
	// FactorBytes caps, in the same way, the memory in which Auto may factor a Gram
	// matrix, and copy the entries of an operator or of a mostly constant table for
	// it. Where the factor does not fit, it iterates. It also caps the copy of a
	// sparse A that speeds up a long run of LSMR.
	FactorBytes int64
	// Group, if set, holds the other rows of A and b.
	Group Group

	// Progress, if set, is called on the solving goroutine as the solve goes,
	// and once at its end. SolveMany calls it from several goroutines.
	Progress func(Progress)
	// ProgressEvery is the number of iterations between calls of Progress. The
	// default follows from the cost of an iteration.
	ProgressEvery int
	// Sampling, if set, is told when a solve starts to read a few scattered rows of
	// A, and when it stops. In between, reading ahead in a mapped file is wasted.
	Sampling func(on bool)
}

// Progress describes a solve that is under way.
type Progress struct {
	Method     Method  // the method that is running
	Iterations int     // iterations so far
	Residual   float64 // ‖b − Ax‖/‖b‖, an estimate in all calls but the last
	Error      float64 // as in Result
}
