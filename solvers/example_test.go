package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

func ExampleSolve() {
	a, err := matrix.NewDense(3, 2, []float64{2, 1, 1, 3, 1, -1})
	if err != nil {
		log.Fatal(err)
	}
	res, err := solvers.Solve(context.Background(), a, []float64{4, 7, -1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", res.Status, res.X)
	// Output: converged [1.0000 2.0000]
}

// A solve that stops short returns its last iterate with the error.
func ExampleSolve_stoppedShort() {
	a, err := matrix.NewDense(2, 2, []float64{1, 0, 0, 1})
	if err != nil {
		log.Fatal(err)
	}
	opts := &solvers.Options[float64]{Method: solvers.PRK, MaxIter: 1}
	res, err := solvers.Solve(context.Background(), a, []float64{3, 4}, opts)
	if errors.Is(err, solvers.ErrStoppedShort) {
		fmt.Println(res.Status, res.X, res.Residual)
	}
	// Output: max-iterations [0 4] 0.6
}

// The matrix is never stored: row i says that x[i] + x[i+1] = b[i], in a ring.
func ExampleSolve_rowsOnDemand() {
	const n = 5
	a, err := matrix.NewSparseFunc(n, n, func(i int, cols []int32, values []float64) ([]int32, []float64) {
		return append(cols, int32(i), int32((i+1)%n)), append(values, 1, 1)
	})
	if err != nil {
		log.Fatal(err)
	}
	opts := &solvers.Options[float64]{Method: solvers.Cyclic, Min: []float64{0}}
	res, err := solvers.Solve(context.Background(), a, []float64{3, 5, 7, 9, 6}, opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", res.X)
	// Output: [1.000 2.000 3.000 4.000 5.000]
}

func ExampleRidge() {
	a, err := matrix.NewCSR(4, 2, []int{0, 1, 2, 4, 4}, []int32{0, 1, 0, 1}, []float64{1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	res, err := solvers.Ridge(context.Background(), a, []float64{12, 14, 16, 10}, 1, &solvers.Options[float64]{Intercept: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f + %.2f\n", res.X, res.Intercept)
	// Output: [1.00 2.00] + 11.50
}

func ExampleSolver_SolveMany() {
	a, err := matrix.NewDense(2, 2, []complex128{1, 1i, 0, 2})
	if err != nil {
		log.Fatal(err)
	}
	solver, err := solvers.New(a, nil)
	if err != nil {
		log.Fatal(err)
	}
	results, err := solver.SolveMany(context.Background(), [][]complex128{{3i, 2 + 2i}, {4 + 3i, 4 + 2i}})
	if err != nil {
		log.Fatal(err)
	}
	for _, res := range results {
		fmt.Printf("%.1f\n", res.X)
	}
	// Output:
	// [(1.0+2.0i) (1.0+1.0i)]
	// [(5.0+1.0i) (2.0+1.0i)]
}

func ExampleRidgeCV() {
	a, _ := gallery.Randn[float64](60, 40, 1)
	b, _ := matrix.Mul(a, slices.Repeat([]float64{1}, 40))
	_, _ = gallery.AddNoise(b, 0.5, 1)
	res, err := solvers.RidgeCV(context.Background(), a, b, []float64{0.01, 10, 10000}, nil)
	fmt.Println(res.Tau, len(res.Path), err)
	// Output: 10 3 <nil>
}
