package matrixio

import (
	"bufio"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mtx"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

const bufferSize = 64 << 10

type content struct {
	format string
	arrays []array.Array
	unmap  func() error
}

func decodeSource(b *budget.Budget, src source) (content, error) {
	a, err := mtx.Read(b, text.Decode(bufio.NewReaderSize(b.Input(src.stream), bufferSize)))
	return content{format: "Matrix Market", arrays: []array.Array{{Matrix: a}}}, err
}
