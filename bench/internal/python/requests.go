package python

import (
	"time"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
)

// Solver names a function of calls.py.
type Solver string

// The solvers.
const (
	LSQR       Solver = "lsqr"
	LSMR       Solver = "lsmr"
	CG         Solver = "cg"       // on the sparse normal equations
	Cholesky   Solver = "cholesky" // on the dense normal equations
	SparseLU   Solver = "splu"     // SuperLU, on the sparse normal equations
	LU         Solver = "lu"       // of the first n rows
	Lstsq      Solver = "lstsq"    // NumPy's, which is LAPACK's gelsd
	NNLS       Solver = "nnls"
	LsqLinear  Solver = "lsq_linear"  // with x ≥ 0
	Ridge      Solver = "ridge"       // scikit-learn's
	RidgeCV    Solver = "ridge_cv"    // scikit-learn's
	ElasticNet Solver = "elastic_net" // scikit-learn's
	Chambolle  Solver = "chambolle"   // scikit-image's, which denoises the matrix as an image
	Wrapper    Solver = "wrapper"     // this project's Python package
)

// Call is a solve of the loaded system.
type Call struct {
	Solver     Solver        `json:"solver"`
	Variant    string        `json:"variant"`    // the method of Ridge or LsqLinear, or "refined" or "refined twice" for Cholesky
	Iterations int           `json:"iterations"` // exactly so many, for an iterative solver
	Densify    bool          `json:"densify"`    // solve on a dense copy, which is made before the clock starts
	Limit      time.Duration `json:"limit"`      // if set, the call is abandoned after so long

	Tau         float64   `json:"tau"`
	Taus        []float64 `json:"taus"`    // to choose Tau from
	Penalty     float64   `json:"penalty"` // the weight of L1 or TV
	Intercept   bool      `json:"intercept"`
	NonNegative bool      `json:"nonnegative"`

	Tol     float64 `json:"tol"`     // for Wrapper; 0 is the default
	Threads int     `json:"threads"` // for Wrapper
}

// Layout is how NumPy holds a dense system.
type Layout struct {
	Fortran bool `json:"fortran"`
	Single  bool `json:"single"`
}

// Outcome is how a call fared.
type Outcome struct {
	Took    time.Duration
	Stopped bool // at its Limit, with no x; from Attempt, also short of its tolerance
	// Miss is the relative error of x against a reference in extended precision, or
	// for NonNegative the objective ‖Ax − b‖².
	Miss float64
	Note string
}

type request struct {
	Op string `json:"op"`
	Call
	Layout
	Repeats int     `json:"repeats"`
	Goal    float64 `json:"goal"`
	Rows    int     `json:"rows"`
	Cols    int     `json:"cols"`
	Sides   int     `json:"sides"`
	Entries int     `json:"entries"`
	Sparse  bool    `json:"sparse"`
	Complex bool    `json:"complex"`
	Path    string  `json:"path"`
	Angles  string  `json:"angles"`
	Centre  float64 `json:"centre"`
}

type reply struct {
	Outcome
	Error      string
	X          []float64
	Iterations int
	Checksum   float64
}

// Load copies a system into the interpreter, in place of the last one. b may be a
// row-major matrix.
func (p *Process) Load(a *problem.Matrix, b []float64) error {
	r := request{Op: "load", Rows: a.M, Cols: a.N, Sides: len(b) / a.M, Entries: len(a.Values), Sparse: a.Sparse(), Complex: a.Complex}
	if a.Complex {
		r.Sides, r.Entries = r.Sides/2, r.Entries/2
	}
	_, err := p.exchange(r, bytesOf(b), bytesOf(a.Values), bytesOf(a.Ptr), bytesOf(a.Col))
	return err
}

// Adopt moves a dense system into arrays such as NumPy's users have. Those of Load
// start on a cache line, and these wherever NumPy puts them.
func (p *Process) Adopt(layout Layout) error {
	_, err := p.exchange(request{Op: "adopt", Layout: layout})
	return err
}

// Unload frees the loaded system.
func (p *Process) Unload() error {
	_, err := p.exchange(request{Op: "unload"})
	return err
}

// Solve makes the call repeats times, and returns x and the time of them all.
func (p *Process) Solve(call Call, repeats int) ([]float64, time.Duration, error) {
	x, outcome, err := p.Attempt(call, repeats)
	return x, outcome.Took, err
}

// Attempt is Solve for a call that may stop unfinished. Its outcome has no Miss.
func (p *Process) Attempt(call Call, repeats int) ([]float64, Outcome, error) {
	r, err := p.exchange(request{Op: "solve", Call: call, Repeats: repeats})
	return r.X, r.Outcome, err
}

// Judge is Solve for a caller that wants to know how good x is.
func (p *Process) Judge(call Call, repeats int) (Outcome, error) {
	r, err := p.exchange(request{Op: "judge", Call: call, Repeats: repeats})
	return r.Outcome, err
}

// Count returns the iterations after which the Miss of CG is at most goal.
func (p *Process) Count(call Call, goal float64) (int, error) {
	r, err := p.exchange(request{Op: "count", Call: call, Goal: goal})
	return r.Iterations, err
}

// Read reads a sparse Matrix Market file with SciPy. It returns Σ aᵢⱼ·i/j, with
// indices from 1, and the time of the reading.
func (p *Process) Read(path string) (checksum float64, took time.Duration, err error) {
	r, err := p.exchange(request{Op: "read", Path: path})
	return r.Checksum, r.Took, err
}

func bytesOf[E float64 | int32](v []E) []byte {
	var e E
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*int(unsafe.Sizeof(e)))
}
