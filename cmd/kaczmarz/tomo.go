package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/picture"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/tomo"
)

func tomoCommand(c *console) *cobra.Command {
	r := new(tomoRequest)
	cmd := &cobra.Command{
		Use:   "tomo SINOGRAM --angles FROM:TO|FILE -o IMAGE",
		Short: "Reconstruct a CT scan",
		Long: `Reconstruct one slice of a CT scan by Kaczmarz sweeps over its views (SART), which
stop before they fit the noise. Ctrl-C stops them and writes the image so far.

SINOGRAM is a file, FILE:NAME, or gallery:tomo:N[,noise=LEVEL]. It holds line
integrals, −log of the transmitted share, with a row for each view. A column for
each view will do if a file lists the angles.

At the angle θ the detector runs along (cos θ, sin θ), with x right and y up. The
source of a fan is at SOD·(sin θ, −cos θ).`,
		Example: `  kaczmarz tomo gallery:tomo:256,noise=0.01 --min 0 -o phantom.png
  kaczmarz tomo sinogram.npy --angles 0:180 --centre auto -o slice.png
  kaczmarz tomo scan.mat:sinogram --angles scan.mat:angles --fan 410,550 --pitch 0.2 --min 0 -o slice.npy`,
		Args: arguments(1, "SINOGRAM"),
		RunE: action(func(ctx context.Context, args []string) error {
			r.a = args[0]
			return r.reconstruct(ctx, c)
		}),
	}
	r.defineFlags(cmd)
	return cmd
}

func (r *tomoRequest) reconstruct(ctx context.Context, c *console) error {
	if r.angles == "" && !isGallery(r.a) {
		return usagef("tomo needs the views' angles: add --angles FROM:TO in degrees, as in --angles 0:180, or --angles FILE")
	}
	paths := request{a: r.a, b: r.angles, output: r.output}
	if extension(r.output) == ".png" {
		paths.shape = shape{1, 1} // the scan will bring one
	}
	if err := checkOutputs(&paths); err != nil {
		return err
	}
	in := newInputs(c, r.inputFlags)
	defer in.close() //nolint:errcheck // they were only read
	in.expect(r.angles)
	o, err := in.open(ctx, r.a)
	if err != nil {
		return err
	}
	switch elementKind(r.precision, o) {
	case number.Float32:
		return reconstructAs[float32](ctx, r, in, o)
	case number.Float64:
		return reconstructAs[float64](ctx, r, in, o)
	}
	return fmt.Errorf("%s: it is complex; a sinogram is real", displayName(r.a))
}

func reconstructAs[T tomo.Real](ctx context.Context, r *tomoRequest, in *inputs, o *operand) error {
	s, err := loadScan[T](ctx, r, in, o)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	start := time.Now()
	result, shortfall := sweepScan(ctx, r, s, in.console)
	if result == nil {
		return r.inTomoTerms(shortfall)
	}
	rep := newTomoReport(r, s, result, shortfall, time.Since(start))

	// An interruption is a reason to write, and a failed write none to withhold the summary.
	summary := in.console.out
	switch r.output {
	case "":
	case "-":
		summary, err = in.console.err, writeImage(in.console.out, ".csv", result)
	default:
		err = matrixio.Save(context.WithoutCancel(ctx), r.output, func(w io.Writer) error { return writeImage(w, r.output, result) })
		rep.written = err == nil
	}
	if err := errors.Join(err, rep.write(summary)); err != nil {
		return err
	}
	return shortfall
}

func sweepScan[T tomo.Real](ctx context.Context, r *tomoRequest, s *scan[T], c *console) (*tomo.Result[T], error) {
	w := &watcher{columns: 1, began: time.Now(), goal: goal{iterations: r.options.MaxIter, time: r.timeout}}
	defer c.terminal.Show(w.frame)()
	if r.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.timeout)
		defer cancel()
	}
	if r.findCentre {
		centre, err := tomo.FindCentre(s.sinogram, s.geometry)
		if err != nil {
			return nil, err
		}
		s.geometry.Centre = &centre
	}
	r.options.Progress = w.observe
	return tomo.Reconstruct(ctx, s.sinogram, s.geometry, &r.options)
}

// writeImage writes in the format that the name calls for.
func writeImage[T tomo.Real](w io.Writer, name string, result *tomo.Result[T]) error {
	if extension(name) == ".png" {
		return picture.WritePNG(w, result.X, result.Size)
	}
	format, err := matrixio.FormatFor(name)
	if err != nil {
		return err
	}
	image, err := matrix.NewDense(result.Size, result.Size, result.X)
	if err != nil {
		return err
	}
	return matrixio.WriteMatrix(w, format, image, nil)
}
