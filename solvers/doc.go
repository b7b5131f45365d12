// Package solvers solves linear systems, least-squares problems and ridge
// regressions by Kaczmarz methods, LSMR and factors of Gram matrices.
//
// [Solve] and [Ridge] with nil options choose a method from the data, and succeed only
// if x itself is right; see [Options].Tol. [RidgeCV] also chooses τ. [New] and [NewRidge]
// prepare a [Solver] for many right-hand sides, and a [Group] spreads the rows of A over
// several processes.
//
// A call has one of three outcomes:
//
//   - A result and no error: a stopping test was recomputed from the returned x
//     and holds, or [Options].NoVerify asked for an estimate.
//   - A result and an error that wraps [ErrStoppedShort]: the last iterate.
//   - No result: an [*OptionError], an error that wraps [ErrInput], or the
//     error of kernel.Backend or of a Group.
//
// The package prints nothing, changes none of its inputs and leaves no goroutine
// behind. Positions in its messages count from 1, but those from a matrix.Func
// are as its function saw them. A solve ends within about 50 ms of its
// context, even inside a pass over A; the residual may then be an estimate.
//
// The row rules are those of Yutong Jiang, Gang Wu and Long Jiang, "A Kaczmarz
// Method with Simple Random Sampling for Solving Large Linear Systems". The code
// keeps its notation: A is m×n with rows aᵢ, r = b − Ax and cᵢ = |rᵢ|/‖aᵢ‖.
package solvers
