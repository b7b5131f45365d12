package errest

import "math"

// Factor is what the analysis needs of a preconditioner P, for which KP has nearly
// orthonormal columns. D holds the norms of K's columns.
type Factor struct {
	Contraction float64 // ρ ≥ ‖PᴴKᴴKP − I‖: what a step of refinement leaves of the error

	// The sensitivities to errors that are independent from element to element.
	Residual float64 // ‖K⁺‖_F: of x, to errors in r
	Gradient float64 // ‖(KᴴK)⁺D‖_F: of x, to errors in g
	Scaled   float64 // ‖K⁺ᴴD‖_F: of Kx, to the same

	NullResidual float64 // η, the largest ‖Kz‖/‖Dz‖ over the basis of the null space; 0 without one
	NullSize     float64 // ‖DQ‖_F, for the orthonormal basis Q
	// Implicit says that there is no such basis. The sensitivities then still have a part in the null space, and are only upper bounds.
	Implicit bool
	// Whole says that P is a dense Cholesky factor of the whole Gram matrix, in working precision.
	Whole bool
}

// Correction describes the next step δ of refinement.
type Correction struct {
	Norm, Energy float64 // ‖δ‖ and ‖Kδ‖
	Elementwise  float64 // the largest |δⱼ|/|xⱼ + δⱼ|
	Multiplier   float64 // ‖K⁺ᴴx‖, if there is a null space
	NullPart     float64 // a bound on what an iterated projection has missed of it
}

// NullSpaceError returns how far the error of the basis moves the part in the null space of a
// vector v, given ‖K⁺ᴴv‖.
func (f Factor) NullSpaceError(multiplier float64) float64 {
	return f.NullResidual * f.NullSize * multiplier
}

// Embeds reports, for the factor of a sketch whose entries are sums of about so many terms, whether
// their rounding is too slight to have changed a singular value.
func (f Factor) Embeds(unit, terms float64) bool {
	const slight = 0.05
	return unit*math.Sqrt(terms)*f.Scaled <= slight
}

// Seminormal returns the estimate for the corrected seminormal equations.
func Seminormal(p Evaluation, f Factor, c Correction) Estimate {
	root, repeated := math.Sqrt(p.Rows), p.repetition()
	e := Estimate{
		At:          p,
		Correction:  (c.Norm+c.NullPart)/(1-f.Contraction) + f.Contraction*f.Residual*c.Energy,
		Elementwise: f.Contraction * c.Elementwise,
		Rounding:    f.Residual*p.ResidualError() + f.Gradient*p.gradientError() + p.Epsilon/2*(p.X+f.Contraction*f.Residual*p.DX),
		Undetected:  f.Gradient*(p.centringError()+f.NullResidual*p.R/root) + f.NullSpaceError(c.Multiplier),
		Attainable: p.Epsilon * ((f.Residual*p.DX+f.NullSize*c.Multiplier)/math.Sqrt(min(p.Rows, p.Cols)) +
			(f.Residual*p.C+f.Gradient*p.R)/root),
	}
	if e.Remainder = f.Contraction*e.Correction + c.NullPart; f.Implicit {
		e.Attainable = 0
	}
	if p.UnitRows {
		e.Reweighting = f.Residual * (p.unit()*p.C/root + p.R)
	} else if p.Fitted {
		e.Undetected += p.unit() * repeated * f.Residual * (p.C + p.R) / root
	}
	if !p.DoubleDouble { // the errors of a sum come back the same while its terms do
		damped := min(p.Lambda*f.Residual, 1)
		e.Rounding += p.Unit * repeated * damped * damped * f.Gradient * p.R
		e.Undetected += p.Unit * root * p.X
	}
	return e
}

// Projection is a measurement of x's part in the null space, from x − KᴴKw in double-double.
type Projection struct {
	Norm       float64 // of that part
	Multiplier float64 // ‖K⁺ᴴ(x − KᴴKw)‖
	DW         float64 // ‖Dw‖, for the columns before centring
	Exact      bool    // the rank equals the number of equations, so the dependence is exact
}

// Projected is Seminormal for a correction that also removes the part in the null space. It
// reports false if that part is measured less exactly than the basis keeps it out.
func Projected(p Evaluation, f Factor, c Correction, n Projection) (_ Estimate, worthwhile bool) {
	e, unprojected := Seminormal(p, f, c), f.NullSpaceError(c.Multiplier)
	measurement := f.NullSpaceError(n.Multiplier + p.Unit*n.DW)
	if !(measurement < unprojected) {
		return e, false
	}
	if n.Exact {
		attainable := e.Attainable
		c.Multiplier = 0
		e = Seminormal(p, f, c)
		e.Attainable = attainable
	}
	e.Correction, e.Rounding = e.Correction+n.Norm, e.Rounding+measurement
	return e, true
}

// RowNullTolerance returns the NullTolerance of a dependence y among the rows. It is given the largest
// |Bᴴy|ⱼ/‖y‖ in units of the rounding of column j, and the spread of the columns' norms, which bounds
// how much coarser the rounding of the rows is.
func RowNullTolerance(residual, spread float64) float64 {
	const ordinary = 16 // the residual of a dependence that holds in every column
	return min(residual/ordinary, spread)
}

// Dual returns the estimate for refinement of y in (BBᴴ + λ²I)y = c, with x = Bᴴy. The factor is
// that of Bᴴ, energy that of the correction to y, and dy is ‖Dy‖ for the norms D of the rows.
// An iterated projection has left up to nullPart of the residual in the null space.
func Dual(p Evaluation, f Factor, energy, dy, nullPart float64) Estimate {
	root, data := math.Sqrt(p.Cols), dy+f.Residual*p.C/math.Sqrt(p.Rows)
	e := Estimate{
		At:         p,
		Correction: energy / (1 - f.Contraction),
		Rounding:   (2*p.unit()*f.Scaled*p.X+p.Unit*f.Residual*p.R)/root + p.Epsilon/2*p.X + f.Residual*nullPart,
		Undetected: p.unit()*data + p.Unit*f.Residual*p.R/math.Sqrt(p.Rows) + f.NullSpaceError(f.Residual*(f.Residual*p.R+p.X))/root,
		Attainable: p.Epsilon * (data + (f.Scaled*p.X+f.NullSize*f.Residual*f.Residual*p.R)/root),
	}
	if f.Implicit {
		e.Attainable = 0
	}
	if p.UnitRows {
		e.Reweighting = f.Residual * p.R
	}
	return e
}
