package main

import (
	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/reports"
)

func newDiffCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "List the verdicts that changed between two reports, and fail on a regression",
		Long: `List the verdicts that changed between two reports of run, of analyze or of interop.
OLD and NEW are each a report.json or the folder that holds it.

A regression is a pass that is lost in any way, or a verdict that is worse than before.
Exits 0 if there is none, 1 if there is, and 2 if the reports cannot be compared.`,
		Example: `  atnconform diff release-1.2 release-1.3
  atnconform diff baseline.json report/report.json`,
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			diff, err := reports.Compare(args[0], args[1])
			if err != nil {
				return err
			}
			if err := diff.Print(command.OutOrStdout()); err != nil {
				return err
			}
			if diff.Regressions() > 0 {
				return exitFail
			}
			return nil
		},
	}
}
