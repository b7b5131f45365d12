package kernel_test

import (
	"fmt"
	"log"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// One Kaczmarz step moves x onto the plane a·x = b.
func Example() {
	a, b := []float64{3, 4}, 50.0
	x := make([]float64, 2)
	kernel.Axpy((b-kernel.Dot(a, x))/kernel.SquaredNorm(a), a, x)
	fmt.Println(x, kernel.Dot(a, x))
	// Output: [6 8] 50
}

func ExampleRows_MaxResidual() {
	a, err := kernel.DenseRows(3, 2, 2, []float32{1, 0, 0, 2, 3, 4})
	if err != nil {
		log.Fatal(err)
	}
	x, b := []float32{1, 1}, []float32{2, 8, 17}
	w := []float64{1, 1.0 / 2, 1.0 / 5} // 1/‖aᵢ‖
	fmt.Println(a.MaxResidual(x, b, w, nil))
	// Output: 1 3
}

func ExampleRows_Gram() {
	a, err := kernel.DenseRows(3, 2, 2, []float64{1, 0, 0, 2, 3, 4})
	if err != nil {
		log.Fatal(err)
	}
	g := make([]float64, 2*2)
	a.Gram(g)
	fmt.Println(g)
	// Output: [10 12 12 20]
}
