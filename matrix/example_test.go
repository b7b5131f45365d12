package matrix_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/kaczmarz/kaczmarz/matrix"
)

func ExampleFromTriplets() {
	a, err := matrix.FromTriplets(2, 3, []int{1, 0, 1}, []int{2, 0, 2}, []float64{1, 5, 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Row(1))
	// Output: [2] [4]
}

func ExampleFromGonum() {
	a, err := matrix.FromGonum(mat.NewDense(2, 2, []float64{1, 2, 3, 4}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(matrix.Mul(a, []float64{1, 1}))
	// Output: [3 7] <nil>
}
