// Package matrix holds the matrices that package solvers works on: [Dense] and
// [CSR], which are views of the caller's memory, and [Func], whose rows are
// computed on demand. Rows and columns count from 0.
//
// A matrix must not change while a solve or a prepared solver uses it.
package matrix
