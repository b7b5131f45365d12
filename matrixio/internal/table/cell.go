package table

import "github.com/kaczmarz/kaczmarz/matrixio/internal/text"

func looksNumeric(s []byte) bool {
	_, n := text.Float(s)
	return n > 0
}
