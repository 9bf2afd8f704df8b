package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/pics/textfile"
	"github.com/atnconform/atnconform/reports"
)

// renderer gives some of a report's files.
type renderer func() (reports.Files, error)

// outFolder is the --out folder of a command. Its methods take nil for none.
type outFolder struct {
	*reports.Folder
	cmd *cobra.Command
	dir string
	// hadReport says that it held one before, and saved that this command's is in place.
	hadReport, saved bool
}

// openOut locks a folder, and refuses one whose report would be lost to that of another command.
func openOut(cmd *cobra.Command, dir string, inputs ...string) (*outFolder, error) {
	if dir == "" {
		return nil, nil
	}
	folder, err := reports.OpenFolder(dir, inputs...)
	if err != nil {
		return nil, err
	}
	earlier := commandThatWrote(dir)
	if own := strings.Fields(cmd.CommandPath())[1]; earlier != "" && earlier != own {
		return nil, errors.Join(fmt.Errorf("%s holds a report of %q, which this one would replace: give another folder, such as --out %s",
			dir, earlier, filepath.Join(dir, own)), folder.Close())
	}
	// Otherwise "| head" ends the program. An ignored signal would be ignored by adapters too.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	_, err = os.Stat(filepath.Join(dir, reports.JSONFile))
	return &outFolder{Folder: folder, cmd: cmd, dir: dir, hadReport: earlier != "" && err == nil}, nil
}

// commandThatWrote knows a report by a file that is there and that its checksums list. It is empty if there is none.
func commandThatWrote(dir string) string {
	exists := func(name string) bool {
		info, err := os.Stat(filepath.Join(dir, name))
		return err == nil && info.Mode().IsRegular()
	}
	if exists(checkpointFile) {
		return "run"
	}
	if !exists(reports.SumsFile) {
		return ""
	}
	const longestList = 16 << 20
	data, _ := textfile.Read(filepath.Join(dir, reports.SumsFile), longestList) // an unreadable list marks no report
	sums, _ := textfile.Decode(data)
	if !strings.Contains(sums, " "+reports.HTMLFile+"\n") {
		return ""
	}
	for _, mark := range []struct{ file, command string }{
		{journalFile, "run"}, {reports.SamplesFile, "analyze"}, {reports.StudyCSVFile, "study"}, {reports.JUnitFile, "interop"},
	} {
		if strings.Contains(sums, " "+mark.file+"\n") {
			if exists(mark.file) || exists(reports.JSONFile) {
				return mark.command
			}
			break
		}
	}
	return ""
}

// deliver saves before it prints, since a pager may hold up the output for ever, and prints even if it could not save.
func (o *outFolder) deliver(show func() error, renderers ...renderer) error {
	if o == nil {
		return show()
	}
	saveErr := o.save(renderers...)
	showErr := show()
	if readerLeft(showErr) {
		showErr = nil
	}
	return errors.Join(saveErr, showErr)
}

func (o *outFolder) save(renderers ...renderer) error {
	err := commitReport(o.Folder, o.cmd.ErrOrStderr(), renderers...)
	o.saved = err == nil
	return err
}

func commitReport(folder *reports.Folder, warnings io.Writer, renderers ...renderer) error {
	for _, render := range renderers {
		files, err := render()
		if err != nil {
			return err
		}
		if err := folder.Write(files); err != nil {
			return err
		}
	}
	return folder.Commit(warnings)
}

// close adds a warning to the error of a command that has left an earlier report in place.
func (o *outFolder) close(err *error) {
	if o == nil {
		return
	}
	_ = o.Close() // it drops only what was never committed
	if *err != nil && o.hadReport && !o.saved {
		*err = staleReport{*err, o.dir}
	}
}

type staleReport struct {
	error
	dir string
}

func (s staleReport) Unwrap() error { return s.error }

func readerLeft(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // Windows has no EPIPE
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// createPatiently starts a file whose errors wait for the commit, so that a full disk does not cost the verdict too.
func (o *outFolder) createPatiently(name string) (io.WriteCloser, error) {
	file, err := o.Create(name)
	return patientFile{file}, err
}

type patientFile struct{ file io.WriteCloser }

func (p patientFile) Write(data []byte) (int, error) {
	_, _ = p.file.Write(data)
	return len(data), nil
}

func (p patientFile) Close() error {
	_ = p.file.Close()
	return nil
}
