package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// flags are the settings that the subcommands share. Each declares those that it
// heeds, with the values that it has set as their defaults.
type flags struct {
	suite.Config
	only       string
	list, json bool
	meanOf     func(name string) report.Mean // if set, says which mean a case counts in
}

func (f *flags) declareSelection(cmd *cobra.Command, rounds string) {
	cmd.Args = cobra.NoArgs
	cmd.Flags().StringVar(&f.only, "only", "", "run the cases whose names match this `regexp`")
	cmd.Flags().BoolVar(&f.list, "list", false, "print the names of the cases and run nothing")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON in place of Markdown")
	cmd.Flags().IntVar(&f.Rounds, "rounds", f.Rounds, rounds)
}

func (f *flags) declareSolving(cmd *cobra.Command) {
	data := cmp.Or(os.Getenv("KACZMARZ_DATA"), filepath.Join("..", "..", "shared", "data"))
	cmd.Flags().StringVar(&f.Data, "data", data, "the `folder` of third-party matrices; a relative path starts in bench/")
	cmd.Flags().IntVar(&f.Threads, "threads", f.Threads, "threads for each side")
}

func (f *flags) declarePython(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.Interpreter, "python", "/usr/bin/python3", "the `interpreter` that has the Python peers")
}

// document is a result that can be printed either way.
type document interface{ Markdown() string }

// execute selects cases and prints what run makes of them, even if some fail.
func execute[R any](cmd *cobra.Command, f *flags, cases []suite.Case[R], run func(*suite.Bench, []suite.Case[R]) (document, error)) error {
	if f.Rounds < 1 || f.Threads < 1 {
		return errors.New("--rounds and --threads must be at least 1")
	}
	cases, err := suite.Select(cases, f.only)
	if err != nil {
		return err
	}
	if f.list {
		var names strings.Builder
		for _, c := range cases {
			names.WriteString(c.Name + "\n")
		}
		_, err := io.WriteString(cmd.OutOrStdout(), names.String())
		return err
	}
	b, err := suite.Open(f.Config)
	if err != nil {
		return err
	}
	result, err := run(b, cases)
	return errors.Join(err, f.print(cmd.OutOrStdout(), result), b.Close())
}

func (f *flags) print(w io.Writer, result document) error {
	if !f.json {
		_, err := io.WriteString(w, result.Markdown())
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}
