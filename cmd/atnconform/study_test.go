package main

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("study", func() {
	studyFile := func(dir, name string) string {
		GinkgoHelper()
		data, err := os.ReadFile(filepath.Join(dir, name))
		Expect(err).NotTo(HaveOccurred())
		return string(data)
	}

	It("prints the paper's case as JSON", func() {
		got := atnconform(strings.Fields("study retransmission --k 25 --interval 0.4 --loss 0.1 --timeout 3 --json --sweep=false --seeds 3")...)
		var result struct {
			Resent float64 `json:"retransmissions_per_letter"`
			Delay  float64 `json:"mean_delay"`
		}
		Expect(json.Unmarshal([]byte(got.stdout), &result)).To(Succeed())
		Expect(result.Resent).To(BeNumerically("~", 0.54, 0.03))
		Expect(result.Delay).To(BeNumerically("~", 2.37, 0.05))
	})

	It("writes the four sweeps as plots and as CSV", func() {
		dir := GinkgoT().TempDir()
		got := atnconform("study", "retransmission", "--letters", "500", "--seeds", "2", "--out", dir)
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(ContainSubstring("Tuned timeout"))
		Expect(strings.Count(studyFile(dir, "report.html"), "<figure>")).To(Equal(4))
		records, err := csv.NewReader(strings.NewReader(studyFile(dir, "report.csv"))).ReadAll()
		Expect(err).NotTo(HaveOccurred())
		Expect(records).To(ContainElement(ContainElements("nack_timeout", "negative", "0.6")))
	})

	It("ranks estimators on a link, and gives the command that repeats it", func() {
		dir := GinkgoT().TempDir()
		got := atnconform("study", "estimators", "--netem", "vdl2 loss 5%", "--packets", "200", "--seeds", "2", "--out", dir)
		Expect(got.stdout).To(MatchRegexp(`haeri-rad +\d +[\d.]+ ±[\d.]+ \(\d\)`))
		Expect(got.stdout).To(ContainSubstring("atnconform study estimators --netem 'vdl2 loss 5%'"))
		Expect(studyFile(dir, "report.html")).To(ContainSubstring("<figure>"))
		Expect(studyFile(dir, "report.json")).To(ContainSubstring(`"needless_retransmissions"`))
	})

	It("keeps a file's name from becoming a formula, and a result that was worked by hand", func() {
		GinkgoT().Chdir(GinkgoT().TempDir())
		Expect(os.WriteFile("=1+1.csv", []byte("rtt_ms\n2000\n3000\n"), 0o600)).To(Succeed())
		got := atnconform("study", "estimators", "=1+1.csv", "--estimator", "sarps", "--ack-time", "2s", "--csv")
		// After 2 s, SRTT is 0.25 and D is 0.5, so T1 is 4.25 s.
		Expect(got.stdout).To(ContainSubstring("\n'=1+1.csv,sarps,\"g=0.125,h=0.25,k=4,new-mean=0\",1,2.75,,0,,0,,1,,1.25,"))
		Expect(got.stderr).To(ContainSubstring(`Round trips are from column "rtt_ms"`))
	})

	DescribeTable("refuses wrong usage",
		func(args, cause string) {
			got := atnconform(strings.Fields("study " + args)...)
			Expect(got.code).To(Equal(exitUsage))
			Expect(got.stderr).To(ContainSubstring(cause))
		},
		EntryDescription("%[1]q"),
		Entry(nil, "", "estimators or retransmission"),
		Entry(nil, "estimators no-such-file.csv", "no-such-file.csv"),
		Entry(nil, "estimators --netem vdl3", `unexpected "vdl3"`),
		Entry(nil, "estimators --estimator karn", "choose from sarps"),
		Entry(nil, "retransmission --k 0", "k must be from 1"),
	)
})
