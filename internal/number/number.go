// Package number supplies the scalar operations that Go's generics lack for a
// type set holding both real and complex types.
package number

import (
	"math"
	"unsafe"
)

// Scalar is the set of element types.
type Scalar interface {
	float32 | float64 | complex64 | complex128
}

// Real is the set of types that a Scalar is made of.
type Real interface{ float32 | float64 }

// Kind names one member of Scalar.
type Kind int

// The four kinds.
const (
	Float32 Kind = iota
	Float64
	Complex64
	Complex128
)

// The functions below test unsafe.Sizeof and unsafe.Alignof in plain if
// statements, which the compiler folds before it decides what to inline. Only
// on 32-bit machines do float64 and complex64 look alike and need a type test.
const alike = unsafe.Alignof(float64(0)) == unsafe.Alignof(complex64(0))

// KindOf returns the kind of T. A switch on it costs nothing.
func KindOf[T Scalar]() Kind {
	var v T
	if unsafe.Sizeof(v) == 4 {
		return Float32
	}
	if unsafe.Sizeof(v) == 16 {
		return Complex128
	}
	if alike {
		if _, ok := any(v).(float64); ok {
			return Float64
		}
	}
	if unsafe.Alignof(v) == 8 {
		return Float64
	}
	return Complex64
}

// IsComplex reports whether T is a complex type.
func IsComplex[T Scalar]() bool { return KindOf[T]() >= Complex64 }

// IsSingle reports whether T is made of float32 values.
func IsSingle[T Scalar]() bool { return KindOf[T]()&1 == 0 }

// Size returns the bytes in one T.
func Size[T Scalar]() int {
	var v T
	return int(unsafe.Sizeof(v))
}

// Epsilon returns the distance from 1 to the next number of T's precision.
func Epsilon[T Scalar]() float64 {
	if IsSingle[T]() {
		return 0x1p-23
	}
	return 0x1p-52
}

// As returns v under the name To. The caller has established, with KindOf,
// that the two types are the same.
func As[To, From Scalar](v From) To { return *(*To)(unsafe.Pointer(&v)) }

// View returns the memory of v as elements of type To, which is either From or
// the type of its parts.
func View[To, From Scalar](v []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*(Size[From]()/Size[To]()))
}

// Parts returns the real and imaginary parts of v.
func Parts[T Scalar](v T) (re, im float64) {
	if unsafe.Sizeof(v) == 4 {
		return float64(*(*float32)(unsafe.Pointer(&v))), 0
	}
	if unsafe.Sizeof(v) == 16 {
		return real(*(*complex128)(unsafe.Pointer(&v))), imag(*(*complex128)(unsafe.Pointer(&v)))
	}
	if unsafe.Alignof(v) == 8 || alike && !IsComplex[T]() {
		return *(*float64)(unsafe.Pointer(&v)), 0
	}
	return float64(real(*(*complex64)(unsafe.Pointer(&v)))), float64(imag(*(*complex64)(unsafe.Pointer(&v))))
}

// Make returns re + i·im, dropping im for a real T.
func Make[T Scalar](re, im float64) (v T) {
	if unsafe.Sizeof(v) == 4 {
		*(*float32)(unsafe.Pointer(&v)) = float32(re)
	} else if unsafe.Sizeof(v) == 16 {
		*(*complex128)(unsafe.Pointer(&v)) = complex(re, im)
	} else if unsafe.Alignof(v) == 8 || alike && !IsComplex[T]() {
		*(*float64)(unsafe.Pointer(&v)) = re
	} else {
		*(*complex64)(unsafe.Pointer(&v)) = complex(float32(re), float32(im))
	}
	return v
}

// Conj returns the complex conjugate of v.
func Conj[T Scalar](v T) T {
	if unsafe.Sizeof(v) == 4 {
		return v
	} else if unsafe.Sizeof(v) == 16 {
		c := *(*complex128)(unsafe.Pointer(&v))
		*(*complex128)(unsafe.Pointer(&v)) = complex(real(c), -imag(c))
	} else if unsafe.Alignof(v) == 8 || alike && !IsComplex[T]() {
		return v
	} else {
		c := *(*complex64)(unsafe.Pointer(&v))
		*(*complex64)(unsafe.Pointer(&v)) = complex(real(c), -imag(c))
	}
	return v
}

// Scale returns s·v, multiplied in double precision.
func Scale[T Scalar](s float64, v T) T {
	if unsafe.Sizeof(v) == 4 {
		*(*float32)(unsafe.Pointer(&v)) = float32(s * float64(*(*float32)(unsafe.Pointer(&v))))
	} else if unsafe.Sizeof(v) == 16 {
		c := *(*complex128)(unsafe.Pointer(&v))
		*(*complex128)(unsafe.Pointer(&v)) = complex(s*real(c), s*imag(c))
	} else if unsafe.Alignof(v) == 8 || alike && !IsComplex[T]() {
		*(*float64)(unsafe.Pointer(&v)) *= s
	} else {
		c := complex128(*(*complex64)(unsafe.Pointer(&v)))
		*(*complex64)(unsafe.Pointer(&v)) = complex64(complex(s*real(c), s*imag(c)))
	}
	return v
}

// Abs returns |v|, free of overflow and underflow.
func Abs[T Scalar](v T) float64 {
	if unsafe.Alignof(v) == 8 {
		if unsafe.Sizeof(v) == 8 {
			return math.Abs(*(*float64)(unsafe.Pointer(&v)))
		}
	}
	return hypot(Parts(v))
}

func hypot(re, im float64) float64 {
	if im == 0 {
		return math.Abs(re)
	}
	if s := re*re + im*im; s > 0x1p-900 && s < 0x1p900 {
		return math.Sqrt(s)
	}
	return math.Hypot(re, im)
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite[T Scalar](v T) bool { return v*0 == 0 }
