// Package dense has the matrix products and factorisations behind the direct and
// preconditioned solvers: Gram matrices, products with blocks of vectors, a pivoted
// Cholesky factor with its triangular solves, a band reduction, and a sparse sign sketch.
//
// W is the type that a function works in: float64 or complex128, except that
// [Operand.Rows] takes all four. Every function gives the same bits at any size of team,
// and unwinds soon after the team is halted.
package dense
