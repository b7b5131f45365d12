// Package matrixio reads and writes matrices and vectors.
//
// It reads Matrix Market, NumPy's .npy and .npz, SciPy's sparse .npz, MATLAB's
// .mat up to version 7, tables (CSV, TSV or spaces) and LIBSVM, each also
// compressed or in an archive, and tells them apart by their content. It writes
// .mtx, .npy and .csv so that every value reads back exactly.
//
// [ReadMatrix] and [ReadVector] read one variable into memory. [Open] gives
// more: the variables of a file with their shapes and types, the right-hand
// side that comes with a matrix, and a memory mapping in place of a copy.
// [AsMatrix], [AsVector] and [AsColumns] then give a variable the element type
// that the caller wants.
//
// A damaged file is an error that names the file, the place and the cause, and
// so is a NaN or an infinity, except in a mapped matrix, which is not looked at.
// Places in messages count from 1. Memory use follows the bytes that arrive,
// not what a header claims, up to [Options.MemoryLimit].
package matrixio
