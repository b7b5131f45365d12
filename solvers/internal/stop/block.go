package stop

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// BlockTest is Accuracy for right-hand sides that share their passes, which leave no
// residual vectors. It judges by their norms, and so passes only what the tests on the
// vectors would.
type BlockTest struct {
	tol, goal, damp, epsilon float64
	guaranteed               bool
	leastRow, rowSpread      float64
}

// NewBlockTest returns the test for q's matrix.
func NewBlockTest[T matrix.Scalar](q *problem.Squares[T]) BlockTest {
	p := q.Of
	smallest, largest := p.Group.Range(q.Rows)
	t := BlockTest{p.Given.Tol, NewAccuracy(q).Goal() / 16, q.Damp, p.Epsilon, p.Given.Guaranteed, smallest, vec.Ratio(largest, smallest)}
	if !p.Group.All(!slices.Contains(q.Rows, 0)) {
		t.leastRow = 0
	}
	return t
}

// Status returns that of a success, or "". The energy is ‖Pᴴg‖ for the gradient g and a
// factor P.
func (t BlockTest) Status(estimate, xNorm, cNorm, uNorm, gradient, energy float64) drive.Status {
	penalty := t.damp * xNorm
	optimal := energy <= t.tol*math.Hypot(uNorm, penalty) && (t.guaranteed || gradient <= t.tol*(t.leastRow*uNorm+t.damp*penalty))
	switch {
	case !(estimate <= t.goal+4*t.epsilon):
	case t.damp == 0 && uNorm*t.rowSpread <= t.tol*cNorm, t.damp > 0 && optimal:
		return drive.Converged
	case optimal && uNorm > t.tol*cNorm:
		return drive.LeastSquares
	}
	return ""
}
