// Bench measures the kernels, solvers and readers beside their peers, and reruns
// the experiments of the paper. From the root of the checkout:
//
//	go -C bench run . kernels
//	go -C bench run . solvers --only '^prk/' --rounds 3
//	go -C bench run . workloads --python VENV/bin/python
//	go -C bench run . sparse --python VENV/bin/python
//	go -C bench run . read
//	go -C bench run . paper --docs ../docs
//	go -C bench run . page --docs ../docs --python VENV/bin/python --save RUN.json
//	go -C bench run . page --docs ../docs --from RUN.json
//
// The page command runs every comparison, and writes performance.md and its chart.
// Its prose is in internal/page; after an edit, --from writes it again from a saved run.
//
// A missing peer or matrix is named and left out. The exit status is 1 if a case
// fails or two sides disagree on a result; a missed target is only reported.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/imaging"
	"github.com/kaczmarz/kaczmarz/bench/internal/kernels"
	"github.com/kaczmarz/kaczmarz/bench/internal/reads"
	"github.com/kaczmarz/kaczmarz/bench/internal/solves"
)

func main() {
	// The first interrupt prints the results so far; a second one, which a C loop
	// may need, ends the program.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:               "bench",
		Short:             "Measure kaczmarz beside its peers, and rerun the paper's experiments",
		SilenceUsage:      true,
		SilenceErrors:     true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.AddCommand(kernelsCommand(), solversCommand(), workloadsCommand(), sparseCommand(), imagingCommand(), readCommand(),
		pageCommand(), paperCommand(), childCommand())
	return root
}

func childCommand() *cobra.Command {
	cmd := &cobra.Command{Use: child.Command, Hidden: true}
	for _, job := range slices.Concat(imaging.Jobs(), kernels.Jobs(), reads.Jobs(), solves.Jobs()) {
		cmd.AddCommand(&cobra.Command{Use: job.Role(), RunE: func(cmd *cobra.Command, _ []string) error {
			return job.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		}})
	}
	return cmd
}
