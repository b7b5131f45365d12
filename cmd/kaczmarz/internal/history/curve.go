// Package history records how a solve converged, and writes it as a table or a
// chart. It also draws how τ was chosen.
package history

import "github.com/kaczmarz/kaczmarz/solvers"

// Point is a solve's progress at one time.
type Point struct {
	solvers.Progress
	Seconds float64
}

// maxPoints bounds the memory of a Curve, however long the solve.
const maxPoints = 4096

// Curve is the history of one right-hand side. It thins its points evenly, and
// keeps the first and the last. The zero value is empty.
type Curve struct {
	kept  []Point // every 2^shift-th point
	shift uint
	added uint64
	last  Point // not in kept until the next point comes
}

// Add records a point. It replaces the previous one if that has the same
// iteration, as the verified residual replaces an estimate.
func (c *Curve) Add(p Point) {
	if c.added > 0 && p.Iterations == c.last.Iterations {
		c.last = p
		return
	}
	if c.added > 0 && (c.added-1)%(1<<c.shift) == 0 {
		c.kept = append(c.kept, c.last)
	}
	if len(c.kept) == maxPoints {
		for i := range maxPoints / 2 {
			c.kept[i] = c.kept[2*i]
		}
		c.kept = c.kept[:maxPoints/2]
		c.shift++
	}
	c.last = p
	c.added++
}

// Points returns the points in order.
func (c *Curve) Points() []Point {
	if c.added == 0 {
		return nil
	}
	return append(c.kept[:len(c.kept):len(c.kept)], c.last)
}

// History is the curves of one run.
type History struct {
	Title    string
	Curves   []Curve // one for each right-hand side
	HasError bool    // the solution was known, so that Point.Error has a meaning
}
