package iut

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/google/shlex"
)

// exitGrace is how long an adapter has at each step of being ended.
const exitGrace = 500 * time.Millisecond

func splitCommand(command string) ([]string, error) {
	if runtime.GOOS == "windows" {
		command = strings.ReplaceAll(command, `\`, `\\`) // there it separates folders
	}
	words, err := shlex.Split(command)
	switch {
	case err != nil:
		return nil, fmt.Errorf("adapter command %q has an open quote or ends in a backslash", command)
	case len(words) == 0:
		return nil, errors.New("the adapter command is empty: want exec:COMMAND")
	}
	return words, nil
}

// process is the transport to a child process.
type process struct {
	io.Reader
	io.Writer
	stdin, stdout, stderr *os.File

	processGroup *processGroup
	tail         tail
	// exited is closed once state is set and the process group has ended; drained, once stderr is read.
	exited, drained chan struct{}
	state           *os.ProcessState
}

func startProcess(words []string) (*process, error) {
	cmd := exec.Command(words[0], words[1:]...)
	p := &process{exited: make(chan struct{}), drained: make(chan struct{})}
	// Pipes of our own, because Cmd.Wait would close its pipes on an answer that is still unread.
	childIn, stdin, errIn := os.Pipe()
	stdout, childOut, errOut := os.Pipe()
	stderr, childErr, errErr := os.Pipe()
	defer closeFiles(childIn, childOut, childErr)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = childIn, childOut, childErr
	p.stdin, p.stdout, p.stderr, p.Writer, p.Reader = stdin, stdout, stderr, stdin, stdout

	err := errors.Join(errIn, errOut, errErr)
	if err == nil {
		p.processGroup, err = startProcessGroup(cmd)
	}
	if err != nil {
		closeFiles(stdin, stdout, stderr)
		return nil, fmt.Errorf("cannot start the adapter: %w%s", err, startHint(words[0], err))
	}
	go func() {
		_, _ = io.Copy(&p.tail, stderr) // ends when the pipe is closed, at either end
		close(p.drained)
	}()
	go func() {
		_ = cmd.Wait() // the state tells more
		p.state = cmd.ProcessState
		p.processGroup.end()
		close(p.exited)
	}()
	return p, nil
}

func startHint(program string, err error) string {
	if !errors.Is(err, exec.ErrNotFound) && !errors.Is(err, os.ErrNotExist) {
		return ""
	}
	_, absent := os.Stat(program)
	switch {
	case strings.ContainsAny(program, "=~$") || program == "cd":
		return "; no shell interprets the command, so write exec:sh -c '…' if it needs one"
	case absent != nil:
		return ""
	case errors.Is(err, exec.ErrNotFound):
		return "; for the file in this folder, write ./" + program
	}
	return "; the file exists, so the interpreter that it names does not"
}

func closeFiles(files ...*os.File) {
	for _, file := range files {
		file.Close()
	}
}

func withinGrace(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	case <-time.After(exitGrace):
		return false
	}
}

func (p *process) shutDown(graceful bool) {
	if graceful {
		p.stdin.Close()
		if !withinGrace(p.exited) {
			p.processGroup.terminate()
			withinGrace(p.exited)
		}
	}
	p.processGroup.end()
	withinGrace(p.exited)
	withinGrace(p.drained)
	closeFiles(p.stdin, p.stdout, p.stderr)
}

func (p *process) lost(err error) error {
	switch {
	case withinGrace(p.exited):
		return fmt.Errorf("exited (%v)", p.state)
	case errors.Is(err, io.EOF):
		return errors.New("closed its stdout")
	}
	return errors.New("closed its stdin")
}

func (p *process) stderrNote() string { return p.tail.stderrNote() }
