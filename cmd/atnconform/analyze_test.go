package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/reports"
)

var _ = Describe("analyze", Ordered, ContinueOnFailure, func() {
	var dir, lawful, faulty string
	in := func(names ...string) string { return filepath.Join(append([]string{dir}, names...)...) }
	contents := func(path string) []byte {
		GinkgoHelper()
		data, err := os.ReadFile(path)
		Expect(err).NotTo(HaveOccurred())
		return data
	}
	saved := func(name string, data []byte) string {
		GinkgoHelper()
		Expect(os.WriteFile(in(name), data, 0o666)).To(Succeed())
		return in(name)
	}
	rows := func(path string) [][]string {
		GinkgoHelper()
		records, err := csv.NewReader(bytes.NewReader(contents(path))).ReadAll()
		Expect(err).NotTo(HaveOccurred())
		return records[1:]
	}

	BeforeAll(func() {
		dir = GinkgoT().TempDir()
		record := func(name, stack string) string {
			atnconform("interop", "--iut", stack, "--iut", "reference", "--netem", "delay 1s loss 30%", "--out", in(name))
			return in(name, "captures", "cell-01-initiator.pcapng")
		}
		lawful, faulty = record("lawful", "reference"), record("faulty", "reference:backoff-factor-3")
	})

	It("exits 0 for a lawful stack, and writes a row for each sample and connection", func() {
		got := atnconform("analyze", lawful, "--out", in("out"))
		Expect(got.code).To(Equal(exitPass), got.stderr)
		Expect(got.stdout).To(And(ContainSubstring("No violation was seen"), ContainSubstring("There is no PICS")))
		var result analysis.Result
		Expect(json.Unmarshal(contents(in("out", reports.JSONFile)), &result)).To(Succeed())
		s := result.Summary
		Expect(s.DTRetransmissions).To(BeNumerically(">", 10))
		Expect(rows(in("out", reports.SamplesFile))).To(HaveLen(s.ValidSamples + s.InvalidSamples + s.Retransmissions + s.Duplicates))
		Expect(rows(in("out", reports.ConnectionsFile))).To(HaveLen(s.Connections))
		Expect(rows(in("out", "senders.csv"))).To(HaveLen(2))
		worst := result.Senders[0]
		Expect(worst.ShareResent).To(BeNumerically(">", result.Senders[1].ShareResent))
		Expect(string(contents(in("out", "senders.csv")))).To(ContainSubstring(fmt.Sprintf("_s\n%s,%d,%d,%d,%.6f,%d,%d,%.6f,",
			worst.Address, worst.Connections, worst.Sent, worst.Retransmissions, worst.ShareResent, worst.Expiries, worst.ValidSamples, worst.RTT.Median)))
		Expect(got.stdout).To(MatchRegexp(`%s +%d +%.1f%% .* 20 s +4500 s\n`, worst.Address, worst.Sent, 100*worst.ShareResent))
		Expect(string(contents(in("out", reports.HTMLFile)))).To(ContainSubstring("T1 observed"))
		Expect(string(contents(in("out", reports.JUnitFile)))).NotTo(Or(ContainSubstring("<failure"), ContainSubstring("<error")))
	})

	It("exits 1 for a proven fault, from standard input too, and diff sees the change", func() {
		code := execute(context.Background(), []string{"analyze", "-", "--out", in("bad")}, bytes.NewReader(contents(faulty)), io.Discard, io.Discard)
		Expect(code).To(Equal(exitFail))
		Expect(string(contents(in("bad", reports.JUnitFile)))).To(ContainSubstring("<failure"))
		Expect(atnconform("diff", in("out"), in("bad")).stdout).To(ContainSubstring("5.5.2.6.4.1"))
	})

	It("warns of a file that is cut off, and judges the rest", func() {
		whole := contents(faulty)
		got := atnconform("analyze", saved("cut.pcapng", whole[:len(whole)-7]))
		Expect(got.code).To(Equal(exitFail))
		Expect(got.stdout).To(ContainSubstring("cut off"))
	})

	It("exits 3 where there is no class 4 traffic", func() {
		var file bytes.Buffer
		Expect(capture.WriteFrames(&file, []capture.Frame{{NPDU: []byte{0x82}}})).To(Succeed())
		got := atnconform("analyze", saved("other.pcapng", file.Bytes()))
		Expect(got.code).To(Equal(exitInconclusive))
		Expect(got.stdout).To(And(ContainSubstring("No class 4 traffic"), ContainSubstring("another protocol: 1")))
	})

	It("exits 2 for what it cannot read, and keeps the earlier report", func() {
		before := contents(in("out", reports.SumsFile))
		for path, cause := range map[string]string{saved("notes.txt", []byte("hello")): "not pcap", in("absent"): "absent", dir: dir} {
			got := atnconform("analyze", lawful, path, "--out", in("out"))
			Expect(got.code).To(Equal(exitUsage))
			Expect(got.stderr).To(ContainSubstring(cause))
		}
		Expect(atnconform("analyze").code).To(Equal(exitUsage))
		Expect(contents(in("out", reports.SumsFile))).To(Equal(before))
	})

	It("keeps a capture's label as text", func() {
		frames, err := capture.ReadFrames(bytes.NewReader(contents(faulty)))
		Expect(err).NotTo(HaveOccurred())
		const label = "=<b>,\"\x1b[2J"
		for i := range frames {
			frames[i].Label = label + frames[i].Label
		}
		var file bytes.Buffer
		Expect(capture.WriteFrames(&file, frames)).To(Succeed())
		got := atnconform("analyze", "-v", saved("label.pcapng", file.Bytes()), "--out", in("label"))
		Expect(got.stdout).To(And(ContainSubstring("<b>"), Not(ContainSubstring("\x1b"))))
		Expect(string(contents(in("label", reports.HTMLFile)))).To(And(ContainSubstring("=&lt;b&gt;"), Not(ContainSubstring("=<b>"))))
		Expect(rows(in("label", reports.ConnectionsFile))[0][3]).To(HavePrefix(`'=<b>,"`))
	})

	It("lends its round trips to the study of estimators", func() {
		got := atnconform("study", "estimators", "--csv", lawful)
		Expect(got.code).To(Equal(exitPass), got.stderr)
		Expect(strings.Count(got.stdout, "sent by 4700")).To(BeNumerically(">", 1))
	})
})
