package main

import (
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/paper"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

func paperCommand() *cobra.Command {
	f := &flags{Config: suite.Config{Plan: measure.Plan{Rounds: 5}, Threads: runtime.GOMAXPROCS(0), CoreType: native.Inherited}}
	var large bool
	var figures, docs string
	cmd := &cobra.Command{Use: "paper", Short: "Rerun the paper's tables and draw its figures", RunE: func(cmd *cobra.Command, _ []string) error {
		page := paper.Page(filepath.Join(docs, "paper.md"))
		if docs != "" {
			if err := page.Check(); err != nil {
				return err
			}
			figures = filepath.Join(docs, "img")
		}
		return execute(cmd, f, paper.Cases(large, figures), func(b *suite.Bench, cases []suite.Case[paper.Row]) (document, error) {
			result, err := paper.Run(cmd.Context(), b, cases, cmd.ErrOrStderr())
			if err == nil && docs != "" {
				err = page.Update(result)
			}
			return result, err
		})
	}}
	f.declareSelection(cmd, "seeds for each mean")
	f.declareSolving(cmd)
	cmd.Flags().BoolVar(&large, "large", false, "add the slow cases, and the largest sizes that fit in memory; this can take hours")
	cmd.Flags().StringVar(&figures, "figures", "figures", "draw the figures into this `folder`; a relative path starts in bench/")
	cmd.Flags().StringVar(&docs, "docs", "", "rewrite the tables of paper.md in this `folder`, and the figures in its img/")
	cmd.MarkFlagsMutuallyExclusive("docs", "only")
	cmd.MarkFlagsMutuallyExclusive("docs", "figures")
	return cmd
}
