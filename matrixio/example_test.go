package matrixio_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrixio"
)

func ExampleReadMatrix() {
	ctx := context.Background()
	a, err := matrixio.ReadMatrix[float64](ctx, "../testdata/small.mtx", nil)
	if err != nil {
		log.Fatal(err)
	}
	b, err := matrixio.ReadVector[float64](ctx, "../testdata/small_b.mtx", nil)
	if err != nil {
		log.Fatal(err)
	}
	rows, cols := a.Dims()
	fmt.Println(rows, cols, len(b))
	// Output: 12 5 12
}

func ExampleVariable_Split() {
	f, err := matrixio.Open(context.Background(), "../testdata/houses.csv", nil)
	if err != nil {
		log.Fatal(err)
	}
	table, err := f.Variable("")
	if err != nil {
		log.Fatal(err)
	}
	features, price, err := table.Split("price")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(features.ColumnNames, price.Rows)
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: [area rooms age distance] 40
}

func ExampleFile_RightHandSide() {
	libsvm := strings.NewReader("+1 1:0.5 3:2\n-1 2:4\n")
	f, err := matrixio.OpenReader(context.Background(), libsvm, "input", nil)
	if err != nil {
		log.Fatal(err)
	}
	a, err := f.Variable("")
	if err != nil {
		log.Fatal(err)
	}
	b, err := matrixio.AsVector[float32](f.RightHandSide(a))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.Format(), a.Rows, a.Cols, a.Sparse, b)
	// Output: LIBSVM 2 3 true [1 -1]
}

func ExampleWriteVector() {
	labels := &matrixio.Labels{Rows: []string{"area", "rooms"}, Columns: []string{"coefficient"}}
	if err := matrixio.WriteVector(os.Stdout, matrixio.CSV, []float64{2.5, 1.0 / 3}, labels); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ,coefficient
	// area,2.5
	// rooms,0.3333333333333333
}
