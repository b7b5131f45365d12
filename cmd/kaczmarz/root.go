package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, c *console) int {
	root := rootCommand(c)
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !errors.As(err, new(actionError)) {
		err = usagef("%w", err) // cobra refused the command line
	}
	return conclude(c, cmd, err)
}

func rootCommand(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "kaczmarz",
		Short: "Solve large linear systems and ridge regressions",
		Long: `Solve large linear systems, least-squares problems and ridge regressions by
Kaczmarz methods.

Exit codes: 0 solved; 1 bad input or I/O; 2 usage; 3 stopped short, with x still
written. KACZMARZ_BACKEND=go|avx2|avx512|neon forces a back end.`,
		Example: `  kaczmarz solve A.mtx b.mtx -o x.mtx
  kaczmarz tomo gallery:tomo:256,noise=0.01 --min 0 -o phantom.png
  kaczmarz ridge wine.csv --target quality --intercept --tau 1`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(c.in)
	root.SetOut(c.out)
	root.SetErr(c.err)
	for _, cmd := range []*cobra.Command{solveCommand(c), ridgeCommand(c), tomoCommand(c), infoCommand(c), convertCommand(c)} {
		cmd.ValidArgsFunction, cmd.Flags().SortFlags = completeOperand, false
		root.AddCommand(cmd)
	}
	return root
}

// actionError marks an error as a command's own, apart from those of cobra.
type actionError struct{ error }

func (e actionError) Unwrap() error { return e.error }

// action adapts the body of a command to cobra. No command runs under a
// KACZMARZ_BACKEND that was refused.
func action(body func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if _, err := kernel.Backend(); err != nil {
			return usagef("%w", err)
		}
		if err := body(cmd.Context(), args); err != nil {
			return actionError{err}
		}
		return nil
	}
}

// arguments accepts the named arguments, of which the first few are required.
func arguments(required int, names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < required {
			return fmt.Errorf("%s is missing; the usage is: %s", names[len(args)], cmd.UseLine())
		}
		if len(args) > len(names) {
			return fmt.Errorf("%q is one argument too many; the usage is: %s", args[len(names)], cmd.UseLine())
		}
		if i := slices.Index(args, ""); i >= 0 {
			return fmt.Errorf("%s is an empty argument", names[i])
		}
		return nil
	}
}

// version returns what the Go tool recorded of the module's version.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
