package main

import (
	"errors"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/page"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

func pageCommand() *cobra.Command {
	f := &flags{Config: suite.Config{Threads: runtime.GOMAXPROCS(0), CoreType: native.Fastest}}
	var docs, save, from string
	cmd := &cobra.Command{Use: "page", Short: "Run every comparison, and write performance.md and its chart", Args: cobra.NoArgs}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.Threads < 1 {
			return errors.New("--threads must be at least 1")
		}
		suites := page.Suites()
		if err := page.Check(docs, suites); err != nil {
			return err
		}
		if from != "" {
			record, err := page.Load(from)
			if err != nil {
				return err
			}
			return record.Write(docs, suites)
		}
		if save != "" { // a bad path should show now, and a saved run outlast an interrupted one
			file, err := os.OpenFile(save, os.O_WRONLY|os.O_CREATE, 0o644)
			if err != nil {
				return err
			}
			if err := file.Close(); err != nil {
				return err
			}
		}
		record, err := page.Measure(cmd.Context(), f.Config, suites, cmd.ErrOrStderr())
		if record == nil {
			return err
		}
		if save != "" {
			err = errors.Join(err, record.Save(save))
		}
		return errors.Join(err, record.Write(docs, suites))
	}
	f.declareSolving(cmd)
	f.declarePython(cmd)
	cmd.Flags().StringVar(&docs, "docs", "../docs", "write performance.md into this `folder`, and the chart into its img/; a relative path starts in bench/")
	cmd.Flags().StringVar(&save, "save", "", "keep the run in this JSON `file`")
	cmd.Flags().StringVar(&from, "from", "", "measure nothing, and write the page from the run that was saved in this `file`")
	cmd.MarkFlagsMutuallyExclusive("save", "from")
	return cmd
}
