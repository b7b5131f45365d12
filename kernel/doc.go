// Package kernel holds the vector and row-block operations of Kaczmarz methods
// for float32, float64, complex64 and complex128, on generated AVX-512, AVX2
// and NEON assembly with a pure-Go fallback.
//
// Every function keeps one contract on every back end:
//
//   - It panics on mismatched lengths and on a row number out of range.
//   - It reads and writes nothing outside its slices, and allocates nothing.
//     Matrix products borrow their scratch memory from a pool.
//   - Its result does not depend on where a slice lies in memory.
//   - A maximum goes to the lowest index; the first NaN beats every number.
//   - It lets the garbage collector in after each 256 KiB or so of work.
//
// Back ends sum in different orders. A sum of n products is within
// (n+4)·ε·Σ|aⱼxⱼ| of the exact one, with ε = 2⁻⁵² or 2⁻²³. A slice that is
// written must not overlap another argument.
//
// The environment variable KACZMARZ_BACKEND forces a back end, see [Backend].
// The build tag purego leaves out all assembly.
package kernel

//go:generate go -C ../gen run . ..
