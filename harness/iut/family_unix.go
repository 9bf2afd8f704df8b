//go:build unix

package iut

import (
	"fmt"
	"io"
	"os/exec"
	"sync"
	"syscall"
)

// wardenScript learns a process group, and kills it when its own input ends. Only the
// harness holds that pipe, so the kernel closes it even when the harness gets SIGKILL.
const wardenScript = `read group || exit; read never; kill -s KILL -- "-$group"`

// family is an adapter and its descendants. They have a session of their own,
// which also keeps a terminal's Ctrl-C from them.
type family struct {
	mu     sync.Mutex
	group  int // 0 once ended, when the number may go to a stranger
	warden *exec.Cmd
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	f := &family{}
	leash := f.startWarden()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		f.end()
		return nil, err
	}
	f.group = cmd.Process.Pid
	fmt.Fprintln(leash, f.group)
	return f, nil
}

// startWarden does without one where there is no shell, as in an empty container.
func (f *family) startWarden() (leash io.Writer) {
	warden := exec.Command("/bin/sh", "-c", wardenScript, "atnconform-warden")
	warden.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	leash, err := warden.StdinPipe()
	if err != nil || warden.Start() != nil {
		return io.Discard
	}
	f.warden = warden
	return leash
}

func (f *family) signal(signal syscall.Signal) {
	if f.group != 0 {
		_ = syscall.Kill(-f.group, signal) // fails only if nobody is left
	}
}

// terminate asks every member to exit.
func (f *family) terminate() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.signal(syscall.SIGTERM)
}

// end kills every member.
func (f *family) end() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.signal(syscall.SIGKILL)
	if f.warden != nil {
		_ = f.warden.Process.Kill()
		_ = f.warden.Wait()
	}
	f.group, f.warden = 0, nil
}
