// Package tomo reconstructs one slice of a CT scan, with parallel rays or a flat
// fan, by Kaczmarz sweeps over its views.
//
// [Reconstruct] takes a sinogram and a [Geometry] to an image, and stops by itself.
// [FindCentre] locates the axis of rotation. [NewMatrix] gives the same scan as a
// matrix for package solvers. None of them stores the matrix.
//
// Errors are those of package solvers: an [*solvers.OptionError] that names the
// field, one that wraps [solvers.ErrInput], or, together with the image so far,
// one that wraps [solvers.ErrStoppedShort].
package tomo
