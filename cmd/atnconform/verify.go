package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

func newVerifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify DIR",
		Short: "Check a run's report against its own evidence",
		Long: `Verify takes every measurement again from the captured packets, with no stack, applies
this suite's checks, and compares the result with each file of the report.

Exits 0 if they match, whatever the verdict on the stack was; 1 if they do not; 2 if DIR holds
no report of a run; and 3 if another version of atnconform must check a part of it.`,
		Example: `  atnconform run --out report
  atnconform verify report`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := verify(cmd, args[0])
			if err == nil {
				err = v.Print(cmd.OutOrStdout())
			}
			if err != nil {
				return err
			}
			return exitFor(v.Verdict())
		},
	}
}

func verify(cmd *cobra.Command, dir string) (*reports.Verification, error) {
	v, stored, err := reports.OpenVerification(dir, version(), captureFile, journalFile)
	if err != nil || stored == nil {
		return v, err
	}
	declared, picsErr := pics.Parse(filepath.Join(dir, reports.PICSFile), stored[reports.PICSFile])
	table, tableErr := pics.ParseTable(filepath.Join(dir, reports.TableFile), stored[reports.TableFile])
	var result *harness.Result
	if err = errors.Join(picsErr, tableErr); err == nil {
		result, err = harness.Verify(cmd.Context(), harness.Evidence{Capture: stored[captureFile], Journal: stored[journalFile]}, declared, table)
	}
	switch {
	case cmd.Context().Err() != nil:
		return nil, fmt.Errorf("%s was not verified: interrupted", dir)
	case errors.Is(err, harness.ErrOtherSuite) && version() == unversioned:
		// Two builds with no version may well have different suites.
		v.Unchecked = append(v.Unchecked, err.Error()+", so only the checksums were checked")
	case err != nil:
		v.Object(err.Error())
	default:
		return v, v.Compare(reports.Run{Campaign: result.Campaign, PICS: declared, Table: table}, stored)
	}
	return v, nil
}
