// Package imaging measures what CT and magnetic particle imaging use: sweeps over a
// scan beside scikit-image's, L1 beside scikit-learn's, and frames that share a matrix.
package imaging

import (
	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// Cases returns the comparisons.
func Cases() []suite.Comparison {
	ordered := solvers.Options[complex64]{Method: solvers.VRK, Order: solvers.OrderGiven}
	bounded := ordered
	bounded.Min = []float64{0}
	return []suite.Comparison{
		{Name: "tooth", Run: tooth},
		{Name: "l1/uji-dense", Run: lasso{weight: 1e3}.run},
		{Name: "l1/uji-sparse", Run: lasso{weight: 1e6}.run},
		{Name: "tv/phantom", Run: denoise},
		{Name: "frames/cyclic", Run: frames{Method: solvers.Cyclic}.run},
		{Name: "frames/vrk", Run: frames(ordered).run},
		{Name: "frames/vrk-nonnegative", Run: frames(bounded).run},
	}
}

// Jobs returns what this package runs in processes of their own.
func Jobs() []child.Server { return []child.Server{toothJob} }
