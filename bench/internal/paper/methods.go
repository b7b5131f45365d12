package paper

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/solvers"
)

type options = solvers.Options[float64]

// method is a column of a table.
type method struct {
	label     string
	parameter string // as in the NumPy table, less τ
	options   options
}

func plain(name solvers.Method) method {
	return method{label: string(name), options: options{Method: name}}
}

func prks(eta float64) method {
	return method{fmt.Sprintf("prks η=%g", eta), fmt.Sprintf("eta=%g", eta), options{Method: solvers.PRKS, Eta: eta}}
}

func rhk(t float64) method {
	return method{fmt.Sprintf("rhk t=%g", t), fmt.Sprintf("power=%g", t), options{Method: solvers.RHK, Power: t}}
}

// linearMethods leaves out the paper's RGRK with θ = 1, which is PRK.
func linearMethods(eta float64) []method {
	rgrk := method{"rgrk θ=0.75", "theta=0.75", options{Method: solvers.RGRK, Theta: new(0.75)}}
	return []method{plain(solvers.RK), plain(solvers.GRK), rgrk, plain(solvers.PRK), prks(eta)}
}

func ridgeMethods() []method {
	return []method{
		plain(solvers.VRK), plain(solvers.VGRK), plain(solvers.VRGS), plain(solvers.AVGRK),
		exactNorms(plain(solvers.PRK)), exactNorms(prks(0.01)),
		estimatedNorms(plain(solvers.PRK)), estimatedNorms(prks(0.01)),
	}
}

func exactNorms(m method) method {
	m.parameter += " norms=exact"
	return m
}

func estimatedNorms(m method) method {
	m.label += " est."
	m.parameter += " norms=estimate"
	m.options.EstimateNorms = true
	return m
}

// buildsSets reports whether m is a ridge method that pays for a greedy set each step.
func (m method) buildsSets() bool {
	return m.options.Method == solvers.VGRK || m.options.Method == solvers.AVGRK
}
