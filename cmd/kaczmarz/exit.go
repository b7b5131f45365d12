package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/solvers"
)

const (
	exitOK           = 0
	exitBadInput     = 1
	exitUsage        = 2
	exitStoppedShort = 3
)

// usageError is a fault of the command line, as opposed to one of the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// withAdvice adds a line to err that says what to do.
func withAdvice(err error, advice string) error { return fmt.Errorf("%w\n%s", err, advice) }

// conclude reports err, if the summary has not, and returns the exit code.
func conclude(c *console, cmd *cobra.Command, err error) int {
	if err == nil {
		return exitOK
	}
	if errors.Is(err, solvers.ErrStoppedShort) {
		return exitStoppedShort
	}
	lines, code := strings.Split(strings.TrimSpace(err.Error()), "\n"), exitBadInput
	if errors.As(err, new(usageError)) {
		lines, code = append(lines, fmt.Sprintf("See '%s --help'.", cmd.CommandPath())), exitUsage
	} else if errors.Is(err, matrixio.ErrMemoryLimit) {
		lines = append(lines, "Where more memory is to be had, raise the limit, as in --max-memory 16GB. A .npy file is mapped and needs none.")
	}
	for i, line := range lines {
		lines[i] = printable(line)
	}
	_, _ = fmt.Fprintln(c.err, "kaczmarz:", strings.Join(lines, "\n")) // there is nowhere else to report to
	return code
}
