package matrix

// These are the shapes of gonum's blas64.General and cblas128.General. Matching
// them by shape keeps gonum out of the imports.
type (
	gonumReal = struct {
		Rows, Cols int
		Data       []float64
		Stride     int
	}
	gonumComplex = struct {
		Rows, Cols int
		Stride     int
		Data       []complex128
	}
)

// FromGonum views a gonum *mat.Dense, or a slice of one, without a copy.
func FromGonum[Raw ~gonumReal](m interface{ RawMatrix() Raw }) (*Dense[float64], error) {
	raw := gonumReal(m.RawMatrix())
	return NewStrided(raw.Rows, raw.Cols, raw.Stride, raw.Data)
}

// FromGonumComplex views a gonum *mat.CDense, or a slice of one, without a copy.
func FromGonumComplex[Raw ~gonumComplex](m interface{ RawCMatrix() Raw }) (*Dense[complex128], error) {
	raw := gonumComplex(m.RawCMatrix())
	return NewStrided(raw.Rows, raw.Cols, raw.Stride, raw.Data)
}
