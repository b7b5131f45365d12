package tomo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/tomo"
)

func ExampleReconstruct() {
	sinogram, _, err := gallery.Sinogram[float32](32) // a row for each degree
	if err != nil {
		log.Fatal(err)
	}
	g := tomo.Geometry{Size: 32}
	for degrees := range 180 {
		g.Angles = append(g.Angles, float64(degrees))
	}
	centre, err := tomo.FindCentre(sinogram, g)
	if err != nil {
		log.Fatal(err)
	}
	g.Centre = &centre
	image, err := tomo.Reconstruct(context.Background(), sinogram, g, &tomo.Options{Min: new(0.0)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("centre %.0f, %d pixels, %s\n", centre, len(image.X), image.Status)
	// Output: centre 22, 1024 pixels, converged
}
