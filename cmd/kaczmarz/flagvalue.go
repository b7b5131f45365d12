package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
)

// parsedValue is a flag that a function reads into a variable.
type parsedValue[V any] struct {
	target *V
	parse  func(string) (V, error)
	syntax string // stands for the value in the help
	text   string
}

func (p *parsedValue[V]) String() string { return p.text }
func (p *parsedValue[V]) Type() string   { return p.syntax }

func (p *parsedValue[V]) Set(text string) (err error) {
	p.text = text
	*p.target, err = p.parse(text)
	return err
}

// define adds a flag, given as in the manual: "--tol T", or "-o --output FILE".
// Unless it takes a FILE, the shell completes it from the choices alone.
func define[V any](cmd *cobra.Command, spelling string, target *V, parse func(string) (V, error), usage string, choices ...string) {
	short, rest, _ := strings.Cut(spelling, "--")
	name, syntax, _ := strings.Cut(rest, " ")
	cmd.Flags().VarP(&parsedValue[V]{target: target, parse: parse, syntax: syntax}, name, strings.Trim(short, "- "), usage)
	if !strings.Contains(syntax, "FILE") {
		// This fails only for a flag that is missing or was defined twice.
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	}
}

// defineChoice adds a flag that takes one of a few words.
func defineChoice[S ~string](cmd *cobra.Command, spelling string, target *S, usage string, choices ...S) {
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	define(cmd, spelling, target, func(text string) (S, error) {
		if text = strings.ToLower(text); !slices.Contains(words, text) {
			return "", fmt.Errorf("it must be one of %s", strings.Join(words, ", "))
		}
		return S(text), nil
	}, usage, words...)
}

// parseName refuses the empty text of an unset shell variable, which would
// otherwise pass for a flag that was not given.
func parseName(text string) (string, error) {
	if text == "" {
		return "", errors.New("it must not be empty")
	}
	return text, nil
}

func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) {
		return 0, errors.New("it must be a number")
	}
	return v, nil
}

// parseOptional is parseNumber for a flag whose 0 differs from its absence.
func parseOptional(text string) (*float64, error) {
	v, err := parseNumber(text)
	return &v, err
}

// nonzero is parseNumber for an option whose 0 is out of range, which package
// solvers would take for the default. The other values are for it to check.
func nonzero(allowed string) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := parseNumber(text)
		if err == nil && v == 0 {
			err = errors.New("it must be " + allowed)
		}
		return v, err
	}
}

// parseCount reads a whole number from 1, also in the form 1e6.
func parseCount(text string) (int, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v < 1 || v != math.Floor(v) {
		return 0, errors.New("it must be a whole number, at least 1")
	}
	if v >= math.MaxInt {
		return math.MaxInt, nil
	}
	return int(v), nil
}

// tauFlag is one τ, or those to choose from. A choice among none is from a range
// that suits the data.
type tauFlag struct {
	values []float64
	choose bool
}

func parseTau(text string) (*tauFlag, error) {
	if strings.EqualFold(text, "auto") {
		return &tauFlag{choose: true}, nil
	}
	var values []float64
	for field := range strings.SplitSeq(text, ",") {
		v, err := parseNumber(strings.TrimSpace(field))
		if err != nil {
			return nil, errors.New("it must be a number, a list such as 0.1,1,10, or auto")
		}
		values = append(values, v)
	}
	return &tauFlag{values, len(values) > 1}, nil
}

func parseFolds(text string) (int, error) {
	folds, err := parseCount(text)
	if err != nil || folds < 2 {
		return 0, errors.New("it must be a whole number, at least 2")
	}
	return folds, nil
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number from 0 to 2⁶⁴−1")
	}
	return seed, nil
}

// parseTimeout takes a bare number for seconds.
func parseTimeout(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil || d <= 0 {
		return 0, errors.New("it must be a positive time such as 500ms, 30s or 2h")
	}
	return d, nil
}

func parseMemoryLimit(text string) (int64, error) {
	size, err := units.ParseBytes(text)
	if err == nil && size == 0 {
		err = errors.New("it must be more than 0")
	}
	return size, err
}

// parseMemoryCap returns a value for Options.ScreenBytes or FactorBytes.
func parseMemoryCap(text string) (int64, error) {
	size, err := units.ParseBytes(text)
	if text == "off" || err == nil && size == 0 {
		return -1, nil
	}
	if err != nil {
		return 0, fmt.Errorf("%w, or off", err)
	}
	return size, nil
}

// shape is the size of an image. The zero value means that there is none.
type shape struct{ rows, cols int }

func parseShape(text string) (shape, error) {
	sides, ok := parseSizes(text)
	if !ok || len(sides) != 2 {
		return shape{}, errors.New("it must be ROWSxCOLS, as in 480x640")
	}
	return shape{sides[0], sides[1]}, nil
}

// parseSizes reads counts with x, × or a comma between them.
func parseSizes(text string) (sizes []int, ok bool) {
	for field := range strings.SplitSeq(strings.NewReplacer("x", ",", "X", ",", "×", ",").Replace(text), ",") {
		size, err := parseCount(field)
		if err != nil {
			return nil, false
		}
		sizes = append(sizes, size)
	}
	return sizes, true
}
