// Package audit holds a run's report against its own capture, whichever build wrote it.
//
// It replays nothing, and imports neither the tester, the steps nor the page renderer, so those are
// free to change. What it accepts must only ever grow: a report that was honest once stays so.
package audit

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/pics"
)

// The files of a report, besides its feature files.
const (
	reportFile   = "report.json"
	htmlFile     = "report.html"
	markdownFile = "summary.md"
	junitFile    = "junit.xml"
	cucumberFile = "cucumber.json"
	picsFile     = "pics.yaml"
	tableFile    = "table.yaml"
	captureFile  = "evidence.pcapng"
	journalFile  = "journal.jsonl"
)

// Result is what an audit found.
type Result struct {
	// Mismatches is empty if the report follows from its evidence.
	Mismatches []string

	Campaign verdict.Campaign
	PICS     pics.PICS
	Table    pics.Table
	// Suite is the whole of the report's suite, with no selection.
	Suite features.Suite
	// Frames and Checks count what was examined.
	Frames, Checks int
	// Unread lists the steps and tags that this build does not know. Their checks were held only to their own claims.
	Unread []string
	// Kept counts the scenarios whose evidence is a history of the search. SetAside lists those whose history did not repeat.
	Kept     int
	SetAside []string
	// Class4Histories counts those that the class 4 suite generated, by the journal.
	Class4Histories int
}

type audit struct {
	Result
	files   map[string][]byte
	journal journal
	// trials are those of each scenario, and of the calibration.
	trials map[string][]*trial
	timing timing
	// traced holds the traces of the class 4 trials, once a scenario has needed them.
	traced []*class4.Trace
}

// Run audits the files of a report folder, named by their paths in it. Their checksums are the caller's to check.
func Run(files map[string][]byte) Result { return run(files).Result }

func run(files map[string][]byte) *audit {
	a := &audit{files: files}
	for _, phase := range []func() error{a.readReport, a.readJournal, a.readInputs, a.readSuite, a.readCapture, a.checkSetup, a.checkClauses} {
		if err := phase(); err != nil {
			a.object("%v", err)
			return a
		}
	}
	a.checkFindings()
	a.checkAccounts()
	a.checkPages()
	a.checkJUnit()
	a.checkCucumber()
	return a
}

func (a *audit) object(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(a.Mismatches, text) {
		a.Mismatches = append(a.Mismatches, text)
	}
}

func (a *audit) unread(what string) {
	if !slices.Contains(a.Unread, what) {
		a.Unread = append(a.Unread, what)
	}
}

func (a *audit) readReport() error {
	if err := decode(a.files[reportFile], &a.Campaign); err != nil {
		return fmt.Errorf("%s cannot be read: %w", reportFile, err)
	}
	return nil
}

func (a *audit) readInputs() error {
	// The stored octets are digested, since a later version may write the same PICS otherwise.
	if fmt.Sprintf("%x", sha256.Sum256(slices.Concat(a.files[picsFile], a.files[tableFile]))) != a.journal.Inputs {
		return errors.New("the PICS or the table is not the one that the campaign was run with")
	}
	var picsErr, tableErr error
	a.PICS, picsErr = pics.Parse(picsFile, a.files[picsFile])
	a.Table, tableErr = pics.ParseTable(tableFile, a.files[tableFile])
	return errors.Join(picsErr, tableErr)
}

// FeatureFiles picks a report's feature files out of its files.
func FeatureFiles(files map[string][]byte) map[string][]byte {
	picked := map[string][]byte{}
	for name, text := range files {
		if inner, found := strings.CutPrefix(name, suites.Folder+"/"); found {
			picked[inner] = text
		}
	}
	return picked
}

func (a *audit) readSuite() (err error) {
	if stored := FeatureFiles(a.files); len(stored) == 0 && a.firstRelease() {
		if a.Suite, err = suites.First(); err == nil && a.Suite.Digest != a.journal.Suite {
			return errors.New("the report has no feature files, and its suite is not that of the first release")
		}
	} else {
		a.Suite, err = features.Load(suites.FS(stored))
	}
	switch {
	case err != nil && !errors.Is(err, features.ErrUnknownTag):
		return fmt.Errorf("the report's suite cannot be read: %w", err)
	case a.Suite.Digest != a.journal.Suite:
		return errors.New("the feature files are not those that the journal's digest names")
	}
	return nil
}
