//go:build unix

package iut

import (
	"fmt"
	"io"
	"os/exec"
	"sync"
	"syscall"
)

// watchdogScript learns a process group, and kills it when its own input ends. Only the
// harness holds that pipe, so the kernel closes it even when the harness gets SIGKILL.
const watchdogScript = `read group || exit; read never; kill -s KILL -- "-$group"`

// processGroup is an adapter and its descendants. They have a session of their own,
// which also keeps a terminal's Ctrl-C from them.
type processGroup struct {
	mu       sync.Mutex
	group    int // 0 once ended, since the system may then reuse the number
	watchdog *exec.Cmd
}

func startProcessGroup(cmd *exec.Cmd) (*processGroup, error) {
	f := &processGroup{}
	watchdogInput := f.startWatchdog()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		f.end()
		return nil, err
	}
	f.group = cmd.Process.Pid
	fmt.Fprintln(watchdogInput, f.group)
	return f, nil
}

// startWatchdog does without one where there is no shell, as in an empty container.
func (f *processGroup) startWatchdog() (watchdogInput io.Writer) {
	watchdog := exec.Command("/bin/sh", "-c", watchdogScript, "atnconform-warden")
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	watchdogInput, err := watchdog.StdinPipe()
	if err != nil || watchdog.Start() != nil {
		return io.Discard
	}
	f.watchdog = watchdog
	return watchdogInput
}

func (f *processGroup) signal(signal syscall.Signal) {
	if f.group != 0 {
		_ = syscall.Kill(-f.group, signal) // fails only if no process is left
	}
}

// terminate asks every member to exit.
func (f *processGroup) terminate() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.signal(syscall.SIGTERM)
}

// end kills every member.
func (f *processGroup) end() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.signal(syscall.SIGKILL)
	if f.watchdog != nil {
		_ = f.watchdog.Process.Kill()
		_ = f.watchdog.Wait()
	}
	f.group, f.watchdog = 0, nil
}
