package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/audit"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/reports"
)

func newVerifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify DIR",
		Short: "Check a run's report against its own evidence",
		Long: `Verify takes every measurement of a report again from its captured packets, with no stack, and checks
that each verdict follows and that every file says the same. It does so for the reports of earlier
releases too. One that this very build wrote is also replayed, and compared octet by octet.

Exits 0 if the report matches its evidence, whatever the verdict on the stack was; 1 if it does not;
2 if DIR holds no report of a run; and 3 if a later release wrote it.`,
		Example: `  atnconform run --out report
  atnconform verify report`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := verify(cmd.Context(), args[0], toolVersion())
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

func verify(ctx context.Context, dir, build string) (*reports.Verification, error) {
	v, stored, err := reports.OpenVerification(dir, build, captureFile, journalFile)
	if err != nil {
		return nil, err
	}
	origin := originOf(dir)
	if origin.After(build) {
		// A later release may have other files, too.
		v.Mismatches, err = reports.CheckSums(dir)
		v.Unchecked = append(v.Unchecked, fmt.Sprintf("A later release, atnconform %s, wrote the report, and this is %s. "+
			"Only the checksums were checked: verify it with that release or a later one.", origin.ToolVersion, build))
		return v, err
	}
	if stored == nil {
		return v, nil
	}
	found := audit.Run(stored)
	run := reports.Run{Campaign: found.Campaign, PICS: found.PICS, Table: found.Table}
	if v.Mismatches = append(v.Mismatches, found.Mismatches...); len(found.Mismatches) > 0 {
		return v, nil
	}
	if origin.Is(build) {
		if err := replay(ctx, v, run, stored); err != nil {
			return nil, fmt.Errorf("%s was not verified: %w", dir, err)
		}
	}
	newer, err := sinceThen(found)
	v.Audited(run, append(account(found, origin.Is(build)), newer...)...)
	return v, err
}

func originOf(dir string) audit.Origin {
	journal, err := os.Open(filepath.Join(dir, journalFile))
	if err != nil {
		return audit.Origin{}
	}
	defer journal.Close()
	return audit.OriginOf(journal)
}

func replay(ctx context.Context, v *reports.Verification, run reports.Run, stored reports.Files) error {
	evidence := harness.Evidence{Capture: stored[captureFile], Journal: stored[journalFile], Features: audit.FeatureFiles(stored)}
	result, err := harness.Verify(ctx, evidence, run.PICS, run.Table)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		v.Object(err.Error())
		return nil
	}
	run.Campaign = result.Campaign
	return v.Compare(run, stored)
}

// account says what was checked, and what was not.
func account(found audit.Result, replayed bool) []string {
	lines := []string{fmt.Sprintf("Checked: the digests; %s, taken again from the capture's %s; each expected value, tolerance and verdict; "+
		"and that every form of the report says the same.", verdict.Count(found.Checks, "check"), verdict.Count(found.Frames, "frame"))}
	if replayed {
		lines = append(lines, "This build wrote the report, so every scenario was also replayed, and every file compared octet by octet.")
	} else {
		lines = append(lines, "Not checked, since another build wrote the report: that the tester's packets are those that the steps call for, "+
			"and the wording of reasons, findings and diagnoses.")
	}
	if len(found.Unread) > 0 && !replayed {
		lines = append(lines, "Not known to this build, and taken as the report reads them: "+inBrief(found.Unread, "; ")+".")
	}
	if found.Class4Histories > 0 {
		lines = append(lines, fmt.Sprintf("Of the histories on which the class 4 rules were checked, those in the capture were judged again. Not checked, but taken "+
			"from the journal: how many the class 4 suite generated (%d), and that those which were not kept broke no further rule.", found.Class4Histories))
	}
	return append(lines, searchAccount(found)...)
}

func searchAccount(found audit.Result) (lines []string) {
	search := found.Campaign.Search
	switch {
	case search == nil:
		return nil
	case search.Histories == 0:
		return []string{"The run played no generated history."}
	}
	lines = append(lines, fmt.Sprintf("Of the search, the capture has only what %s kept, each its proof or one history that met its clause. "+
		"Those were checked, and the findings' files held against them. Not checked, but taken from the journal: the number of histories (%d), "+
		"their moves, the observations, and that the search found nothing else. The report's command repeats the search on the stack.",
		verdict.Count(found.Kept, "scenario"), search.Histories))
	if len(found.SetAside) > 0 {
		lines = append(lines, "Set aside on the report's word, as histories that did not repeat: "+inBrief(found.SetAside, ", ")+".")
	}
	return lines
}

// sinceThen says where today's suites look for more than the report's did.
func sinceThen(found audit.Result) (lines []string, err error) {
	var added, changed []string
	for _, suite := range suites.BuiltIn {
		if suite.Joint {
			continue
		}
		today, err := suite.Load()
		if err != nil {
			return nil, err
		}
		more, other := found.Lacks(today)
		added, changed = append(added, more...), append(changed, other...)
	}
	if len(added) > 0 {
		lines = append(lines, fmt.Sprintf("Today's suite looks for more, in %s: %s.", verdict.Count(len(added), "further scenario"), inBrief(added, ", ")))
	}
	if len(changed) > 0 {
		lines = append(lines, fmt.Sprintf("Today's suite has other steps in %s: %s.", verdict.Count(len(changed), "scenario"), inBrief(changed, ", ")))
	}
	return lines, nil
}

func inBrief(items []string, separator string) string {
	const most = 12
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], separator), len(items)-most)
	}
	return strings.Join(items, separator)
}
