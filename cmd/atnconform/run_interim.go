package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/reports"
)

// interimFolder is in the --out folder while a real-time run that has found a breach goes on. An earlier report stays as it is meanwhile.
const interimFolder = "report-so-far"

// saveInterim tells of a report that cannot be written, and lets the run go on.
func (f *runFlags) saveInterim(result *harness.Result, say func(string)) {
	dir := filepath.Join(f.out, interimFolder)
	if err := replaceReport(dir, f.report(result).Files, evidenceFiles(result)); err != nil {
		say("The report so far was not written: " + err.Error())
	} else if !f.noProgress {
		say("The report so far is " + filepath.Join(dir, reports.HTMLFile))
	}
}

func replaceReport(dir string, renderers ...renderer) error {
	folder, err := reports.OpenFolder(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return commitReport(folder, io.Discard, renderers...)
}

// removeInterim takes away what the tool wrote, and leaves the folder if a user has put something into it.
func removeInterim(out string) {
	dir := filepath.Join(out, interimFolder)
	if _, err := os.Stat(filepath.Join(dir, journalFile)); err != nil || replaceReport(dir) != nil {
		return
	}
	left, _ := os.ReadDir(dir)
	for _, file := range left {
		if file.Name() == reports.SumsFile || strings.HasPrefix(file.Name(), ".atnconform-") {
			_ = os.Remove(filepath.Join(dir, file.Name()))
		}
	}
	_ = os.Remove(dir)
}
