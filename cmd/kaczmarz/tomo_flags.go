package main

import (
	"errors"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/tomo"
)

// tomoRequest is the command line of tomo. Its request holds the sinogram as a,
// and the flags that solve has too.
type tomoRequest struct {
	request
	angles     string
	findCentre bool
	fan        [2]float64
	geometry   tomo.Geometry
	options    tomo.Options
}

func (r *tomoRequest) defineFlags(cmd *cobra.Command) {
	g, o := &r.geometry, &r.options
	define(cmd, "--angles FROM:TO|FILE", &r.angles, parseName, "the views' angles in degrees: even steps that leave out TO, or a list")
	define(cmd, "--centre C|auto", &g.Centre, r.parseCentre, "the detector, from 0, onto which the axis projects (default: the middle)", "auto")
	define(cmd, "--size N", &g.Size, parseCount, "the side of the image in pixels (default: the number of detectors)")
	define(cmd, "--fan SOD,SDD", &r.fan, parseFan, "a flat fan: the source's distances from the axis and from the detector")
	define(cmd, "--pitch P", &g.Pitch, nonzero("positive"), "the distance between detectors (default: a pixel's shadow, or 1)")
	define(cmd, "--pixel P", &g.Pixel, nonzero("positive"), "the width of a pixel; the image is then per unit of length, not per pixel")
	define(cmd, "--every K", &o.Every, parseCount, "use one view in K")
	define(cmd, "--min V", &o.Min, parseOptional, "lower bound on each pixel; 0 suits most scans")
	define(cmd, "--max V", &o.Max, parseOptional, "upper bound on each pixel")
	define(cmd, "--tv μ", &o.TV, parseNumber, "minimise ‖Ax − b‖² + μ·TV(x), for few views or much noise")
	define(cmd, "--max-iter N", &o.MaxIter, parseCount, "stop after at most N sweeps (default 1000)")
	define(cmd, "--tol 0", &o.RunToLimit, parseNoTolerance, "do not stop automatically, but run to a limit", "0")
	define(cmd, "--timeout D", &r.timeout, parseTimeout, "stop after sweeping for this long, as in 30s or 2h")
	define(cmd, "-o --output FILE", &r.output, parseName, "write the image as .png, .npy, .mtx or .csv; - prints it")
	cmd.Flags().BoolVar(&r.json, "json", false, "print the summary as one JSON object")
	define(cmd, "--threads N", &o.Threads, parseCount, "use at most N threads (default: all processors)")
	r.defineInputFlags(cmd)
	cmd.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.Replace(name, "center", "centre", 1))
	})
}

func (r *tomoRequest) parseCentre(text string) (*float64, error) {
	if r.findCentre = strings.EqualFold(text, "auto"); r.findCentre {
		return nil, nil
	}
	centre, err := parseOptional(text)
	if err != nil {
		return nil, errors.New("it must be a number, or auto")
	}
	return centre, nil
}

func parseFan(text string) ([2]float64, error) {
	sod, sdd, ok := parsePair(text, ",")
	if !ok || sod <= 0 || sdd <= 0 {
		return [2]float64{}, errors.New("it must be two positive distances from the source, to the axis and to the detector, as in 410,550")
	}
	return [2]float64{sod, sdd}, nil
}

func parsePair(text, separator string) (first, second float64, ok bool) {
	before, after, _ := strings.Cut(text, separator)
	first, firstErr := parseNumber(strings.TrimSpace(before))
	second, secondErr := parseNumber(strings.TrimSpace(after))
	return first, second, firstErr == nil && secondErr == nil
}

func parseNoTolerance(text string) (bool, error) {
	if v, err := parseNumber(text); err != nil || v != 0 {
		return false, errors.New("tomo stops by itself and has no tolerance; only 0, which turns that off, is allowed")
	}
	return true, nil
}

var tomoField = regexp.MustCompile(`\b(Angles|Centre|Size|SOD|SDD|Pitch|Pixel|Min|Max|TV)\b`)

// inTomoTerms turns an error of package tomo into one of the command.
func (r *tomoRequest) inTomoTerms(err error) error {
	option, ok := errors.AsType[*solvers.OptionError](err)
	if !ok || option.Option == "Detectors" {
		return errors.New(displayName(r.a) + ": " + err.Error())
	}
	return usagef("%s", tomoField.ReplaceAllStringFunc(option.Error(), func(field string) string {
		if field == "SOD" || field == "SDD" {
			return "--fan"
		}
		return "--" + strings.ToLower(field)
	}))
}
