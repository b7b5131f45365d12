package solvers

import "github.com/kaczmarz/kaczmarz/internal/number"

// checkImage checks what TV asks of x.
func (s *settings[T]) checkImage() error {
	rows, cols := s.Shape[0], s.Shape[1]
	switch {
	case s.Shape == [2]int{} && s.TV > 0:
		return optionError("TV", "it needs Shape, the rows and columns of the image that x holds")
	case s.Shape != [2]int{} && (rows < 1 || s.n%rows != 0 || s.n/rows != cols):
		return optionError("Shape", "%d×%d does not fit the %d values of x", rows, cols, s.n)
	case s.TV > 0 && number.IsComplex[T]() && s.given&hasReal == 0:
		return optionError("TV", "it needs a real x, and the data are complex; add Real, or a bound")
	}
	return nil
}
