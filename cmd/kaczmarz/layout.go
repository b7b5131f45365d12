package main

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// layout is how a matrix is stored.
type layout struct {
	Rows    int    `json:"rows"`
	Cols    int    `json:"cols"`
	Type    string `json:"type"`
	Sparse  bool   `json:"sparse"`
	Entries int    `json:"entries"`
}

// layoutOf reads none of the values of a.
func layoutOf[T matrix.Scalar](a matrix.Matrix[T]) layout {
	l := layout{Type: fmt.Sprintf("%T", T(0))}
	l.Rows, l.Cols = a.Dims()
	if csr, ok := a.(*matrix.CSR[T]); ok {
		l.Sparse, l.Entries = true, csr.Entries()
	} else {
		l.Entries = l.Rows * l.Cols
	}
	return l
}

func (l layout) describe() string {
	storage := "dense"
	if l.Sparse {
		storage = "sparse"
	}
	return fmt.Sprintf("%d×%d %s %s", l.Rows, l.Cols, storage, l.Type)
}

func (l layout) isSingle() bool { return l.Type == "float32" || l.Type == "complex64" }
