package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

func newPICSCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "pics",
		Short: "Write a PICS proforma, or review one that is filled in",
		Example: `  atnconform pics init stack.yaml
  atnconform pics check stack.yaml`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New(`say what to do: "pics init [FILE]", "pics check FILE" or "pics table"`)
		},
	}
	command.AddCommand(newPICSInitCommand(), newPICSCheckCommand(), newPICSTableCommand())
	return command
}

// tableFlag adds --table to a command, and returns what loads the table that it chose.
func tableFlag(command *cobra.Command) func() (pics.Table, error) {
	path := command.Flags().String("table", "", "a `FILE` that replaces Table 5.5-1 (see \"pics table\")")
	return func() (pics.Table, error) {
		if *path == "" {
			return pics.DefaultTable(), nil
		}
		return pics.LoadTable(*path)
	}
}

func newPICSInitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented proforma to a new file, or to standard output",
		Example: `  atnconform pics init stack.yaml
  atnconform pics init --profile ground-ground > stack.yaml`,
		Args: cobra.MaximumNArgs(1),
	}
	profile := command.Flags().String("profile", string(pics.AirGround), "air-ground or ground-ground")
	loadTable := tableFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		table, err := loadTable()
		if err != nil {
			return err
		}
		proforma, err := pics.Proforma(*profile, table)
		if err != nil {
			return fmt.Errorf("--profile: %w", err)
		}
		return writeTemplate(command, args, proforma)
	}
	return command
}

func newPICSTableCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "table [FILE]",
		Short: "Write the built-in Table 5.5-1, to be edited for --table",
		Example: `  atnconform pics table figures.yaml
  atnconform run --table figures.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return writeTemplate(command, args, pics.DefaultTableFile())
		},
	}
}

// writeTemplate never replaces a file, since that may be one which has been filled in.
func writeTemplate(command *cobra.Command, args []string, text string) error {
	if len(args) == 0 || args[0] == "-" {
		_, err := io.WriteString(command.OutOrStdout(), text)
		return err
	}
	file, err := os.OpenFile(args[0], os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists and is left as it is; name another file", args[0])
	} else if err != nil {
		return err
	}
	_, err = io.WriteString(file, text)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(args[0]))
	}
	fmt.Fprintf(command.ErrOrStderr(), "Wrote %s. Its comments say how to fill it in.\n", args[0])
	return nil
}

func newPICSCheckCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check FILE",
		Short: "Review a PICS without running the stack",
		Long: `Review a PICS without running the stack: mandatory entries, consistency, and values against Table 5.5-1.

Exits 0 if it breaks no "shall", 1 if it does, and 2 if it cannot be read or used.`,
		Example: `  atnconform pics check stack.yaml
  atnconform pics check --table figures.yaml --strict stack.yaml`,
		Args: cobra.ExactArgs(1),
	}
	strict := command.Flags().Bool("strict", false, "exit 1 for a deviation too")
	loadTable := tableFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		table, err := loadTable()
		if err != nil {
			return err
		}
		review, err := pics.Check(args[0], table)
		if err != nil {
			return err
		}
		if err := reports.PrintReview(command.OutOrStdout(), review); err != nil {
			return err
		}
		outcome := reports.ReviewVerdict(review)
		if *strict && outcome == verdict.Deviation {
			return exitFail
		}
		return exitFor(outcome)
	}
	return command
}
