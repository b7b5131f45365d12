package solvers

import "github.com/kaczmarz/kaczmarz/matrix"

// method is an entry in the table of methods: what runs, and what it honours.
type method[T matrix.Scalar] struct {
	name    Method
	run     func(*run[T]) (Status, error)
	accepts feature
}

// feature is a set of options that only some methods honour, and of what a method
// asks of the problem.
type feature uint

const (
	hasNoise feature = 1 << iota
	hasNoVerify
	hasStart
	hasMin
	hasMax
	hasRelax
	hasOrder
	hasEta
	hasQ
	hasTheta
	hasPower
	hasEstimateNorms
	hasIntercept
	hasWeights

	zeroTau     // it solves a ridge problem with τ = 0
	usesColumns // it needs a stored matrix
	isDual      // it iterates on y

	rowOptions = hasNoise | hasNoVerify | hasStart | hasMin | hasMax | hasRelax
	fitOptions = hasIntercept | hasWeights
	dualRule   = fitOptions | hasRelax | isDual
)

func solveMethods[T matrix.Scalar]() []method[T] {
	return []method[T]{
		{Auto, (*run[T]).auto, rowOptions | hasOrder},
		{Cyclic, (*run[T]).cyclic, rowOptions | hasOrder},
		{RK, (*run[T]).rk, rowOptions},
		{GRK, (*run[T]).grk, rowOptions},
		{RGRK, (*run[T]).grk, rowOptions | hasTheta},
		{RHK, (*run[T]).rhk, rowOptions | hasPower},
		{PRK, (*run[T]).prk, rowOptions},
		{PRKS, (*run[T]).prks, rowOptions | hasEta | hasQ},
		{REK, (*run[T]).rek, hasNoise | hasStart | hasRelax | usesColumns},
		{LSMR, (*run[T]).lsmr, hasNoise | hasStart},
	}
}

func ridgeMethods[T matrix.Scalar]() []method[T] {
	return []method[T]{
		{Auto, (*run[T]).autoLeastSquares, fitOptions | hasStart | zeroTau},
		{PRK, (*run[T]).ridgePRK, dualRule | hasEstimateNorms},
		{PRKS, (*run[T]).ridgePRKS, dualRule | hasEstimateNorms | hasEta},
		{VRK, (*run[T]).vrk, dualRule},
		{VRGS, (*run[T]).vrgs, hasStart | hasRelax | usesColumns},
		{VGRK, (*run[T]).vgrk, dualRule | hasTheta},
		{AVGRK, (*run[T]).avgrk, dualRule | hasTheta},
		{LSMR, (*run[T]).lsmr, fitOptions | hasStart | zeroTau},
	}
}
