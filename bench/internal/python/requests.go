package python

import (
	"time"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
)

// Solver names a function of peer.py.
type Solver string

// The solvers.
const (
	LSQR     Solver = "lsqr"
	LSMR     Solver = "lsmr"
	Cholesky Solver = "cholesky" // on the normal equations
	LU       Solver = "lu"       // of the first n rows
	Lstsq    Solver = "lstsq"    // NumPy's, by the SVD
	Ridge    Solver = "ridge"    // scikit-learn's
	Wrapper  Solver = "wrapper"  // this project's Python package
)

// Call is a solve of the loaded system.
type Call struct {
	Solver     Solver  `json:"solver"`
	Iterations int     `json:"iterations"` // exactly so many, for an iterative solver
	Densify    bool    `json:"densify"`    // solve on a dense copy, which is made before the clock starts
	Variant    string  `json:"variant"`    // Ridge's solver
	Tau        float64 `json:"tau"`        // for Ridge
	Intercept  bool    `json:"intercept"`  // for Ridge
	Tol        float64 `json:"tol"`        // for Wrapper
	Threads    int     `json:"threads"`    // for Wrapper
}

type request struct {
	Op string `json:"op"`
	Call
	Repeats int    `json:"repeats"`
	Rows    int    `json:"rows"`
	Cols    int    `json:"cols"`
	Entries int    `json:"entries"`
	Sparse  bool   `json:"sparse"`
	Path    string `json:"path"`
}

type reply struct {
	Error    string
	Took     time.Duration
	X        []float64
	Checksum float64
}

// Load copies a system into the interpreter, in place of the last one.
func (p *Process) Load(a *problem.Matrix, b []float64) error {
	_, err := p.exchange(request{Op: "load", Rows: a.M, Cols: a.N, Entries: len(a.Values), Sparse: a.Sparse()},
		bytesOf(b), bytesOf(a.Values), bytesOf(a.Ptr), bytesOf(a.Col))
	return err
}

// Unload frees the loaded system.
func (p *Process) Unload() error {
	_, err := p.exchange(request{Op: "unload"})
	return err
}

// Solve makes the call repeats times, and returns x and the time of them all.
func (p *Process) Solve(call Call, repeats int) ([]float64, time.Duration, error) {
	r, err := p.exchange(request{Op: "solve", Call: call, Repeats: repeats})
	return r.X, r.Took, err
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
