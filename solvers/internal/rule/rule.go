// Package rule says which row comes next, in a file for each algorithm of the paper.
// A rule knows neither the element type nor the storage, nor whether the system is
// Ax = b or a ridge problem's dual.
package rule

import "github.com/kaczmarz/kaczmarz/solvers/internal/greedy"

// Sequence gives rows without a look at x.
type Sequence func() int

// Rule picks a row from the residuals, and says what it asks of them.
type Rule struct {
	Pick func(greedy.Residuals) int

	Sample  int  // the rows that it looks at in a step; 0 for all
	Whole   bool // more than the largest residual
	Typical bool // ‖r‖/‖A‖_F too
	Leading bool // it picks only among the largest residuals
}
