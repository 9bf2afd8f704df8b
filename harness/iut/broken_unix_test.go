//go:build unix

package iut

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
)

const brokenAdapter = "sh testdata/broken.sh "

// downfall repeats a request until the adapter fails.
func downfall(ctx context.Context, fault string, timeout time.Duration, request Request) error {
	open, _ := Exec(brokenAdapter+fault, Options{Timeout: timeout})
	adapter, err := open(ctx)
	if err != nil {
		return err
	}
	defer adapter.Close()
	for i := 0; err == nil && i <= maxShortWakes; i++ {
		_, err = adapter.Do(ctx, request)
	}
	Expect(adapter.Err()).To(Equal(err))
	return err
}

// living returns those of the processes listed in a file that still run.
func living(pidFile string) (pids []string) {
	listed, err := os.ReadFile(pidFile)
	Expect(err).NotTo(HaveOccurred())
	for pid := range strings.FieldsSeq(string(listed)) {
		state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
		if state := strings.TrimSpace(string(state)); state != "" && state[0] != 'Z' {
			pids = append(pids, pid)
		}
	}
	return pids
}

var _ = Describe("a broken adapter", func() {
	DescribeTable("gets an error that names the cause and shows its stderr",
		func(ctx SpecContext, fault, cause string) {
			err := downfall(ctx, fault, 20*time.Second, Request{Op: OpTick})
			Expect(err).To(MatchError(And(ContainSubstring(cause), ContainSubstring("\n  | starting "+fault))))
			Expect(err.Error()).NotTo(ContainSubstring("\x1b"))
		},
		EntryDescription("%[1]s"),
		Entry(nil, "exits-at-once", `exited (exit status 7) before it answered "hello"`),
		Entry(nil, "exits", "| out of buffers"),
		Entry(nil, "crashes", `exited (signal: killed) before it answered "tick"`),
		Entry(nil, "closes-stdout", "closed its stdout"),
		Entry(nil, "garbage", `not one JSON object (logs belong on stderr): Welcome to \x1b[31mTP4`),
		Entry(nil, "bad-hex", `"data" is not hexadecimal`),
		Entry(nil, "endless-line", "longer than 1 MiB"),
		Entry(nil, "floods", "more than 10000 events in one answer"),
		Entry(nil, "floods-blanks", "more than 10000 events in one answer"),
		Entry(nil, "floods-large", "more than 16 MiB of events"),
		Entry(nil, "floods-real", "flooded the harness"),
		Entry(nil, "version-2", "speaks protocol version 2"),
		Entry(nil, "no-clock", `"clock" is missing`),
		Entry(nil, "done-twice", `sent "done" after the "done"`),
		Entry(nil, "done-unasked", "answers no request"),
		Entry(nil, "wakes-in-past", "wake in the past"),
		Entry(nil, "wakes-at-once", "the very same instant"),
	)

	DescribeTable("is given up after the timeout",
		func(ctx SpecContext, fault string, size int, cause string) {
			err := downfall(ctx, fault, 300*time.Millisecond, Request{Op: OpNPDU, Data: make([]byte, size)})
			Expect(err).To(MatchError(ContainSubstring(cause)))
			Expect(len(err.Error())).To(BeNumerically("<", tailBytes))
		},
		Entry("at the start", "never-greets", 1, `did not answer "hello" within 900ms`),
		Entry("later", "hangs", 1, `did not answer "npdu" within 300ms`),
		Entry("with a full pipe", "hangs", mebibyte, "does not read its input"),
		Entry("flooding its stderr", "floods-stderr", 1, `| chatter \x1b[2J`),
	)

	It("is given up when the harness is interrupted", func(ctx SpecContext) {
		adapter := mustOpen(Exec(brokenAdapter+"hangs", Options{Timeout: time.Hour}))
		brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		defer cancel()
		Expect(adapter.Do(brief, Request{Op: OpTick})).Error().To(MatchError(context.DeadlineExceeded))
	})

	It("cannot be started, with a hint where there is one", func(ctx SpecContext) {
		open, _ := Exec("DEBUG=1 ./stack", Options{})
		Expect(open(ctx)).Error().To(MatchError(ContainSubstring("no shell interprets")))
		open, _ = Exec("protocol.go", Options{})
		Expect(open(ctx)).Error().To(MatchError(ContainSubstring("write ./protocol.go")))
	})
})

var _ = Describe("an adapter's processes", func() {
	var pidFile string
	BeforeEach(func() {
		if _, err := exec.LookPath("ps"); err != nil {
			Skip("needs ps to see which processes run")
		}
		pidFile = filepath.Join(GinkgoT().TempDir(), "pids")
	})
	gone := func() {
		GinkgoHelper()
		Eventually(living).WithArguments(pidFile).WithTimeout(10 * time.Second).Should(BeEmpty())
	}
	startHarness := func(command string) (*os.Process, *gbytes.Buffer) {
		harness, out := exec.Command(os.Args[0], asHarness, command), gbytes.NewBuffer()
		harness.Stdout, harness.SysProcAttr = out, &syscall.SysProcAttr{Setpgid: true}
		Expect(harness.Start()).To(Succeed())
		DeferCleanup(func() { _, _ = harness.Process.Kill(), harness.Wait() })
		Eventually(out, "10s").Should(gbytes.Say("opened: <nil>"))
		return harness.Process, out
	}

	It("end at Close, however stubborn", func() {
		adapter := mustOpen(Exec(brokenAdapter+"stubborn "+pidFile, Options{}))
		Expect(living(pidFile)).To(HaveLen(2))
		Expect(adapter.Close()).To(Succeed())
		gone()
	})

	It("end when the adapter exits and leaves its stdout to a child", func(ctx SpecContext) {
		Expect(downfall(ctx, "deserts "+pidFile, 20*time.Second, Request{Op: OpTick})).To(MatchError(ContainSubstring("exit status 7")))
		gone()
	})

	It("end when the harness is killed", func() {
		harness, _ := startHarness(brokenAdapter + "stubborn " + pidFile)
		Expect(living(pidFile)).To(HaveLen(2))
		Expect(harness.Kill()).To(Succeed())
		gone()
	})

	It("outlive a Ctrl-C to the harness's process group", func() {
		harness, out := startHarness(brokenAdapter + "mute")
		Expect(syscall.Kill(-harness.Pid, syscall.SIGINT)).To(Succeed())
		Eventually(out, "10s").Should(gbytes.Say("ticked: <nil>"))
	})
})
