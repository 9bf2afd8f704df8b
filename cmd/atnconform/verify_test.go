package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
)

var _ = Describe("verify", func() {
	var dir string
	BeforeEach(func() {
		dir = GinkgoT().TempDir()
		Expect(atnconform("run", "--iut", "reference:no-karn-cr", "--clause", "5.5.2.6.4.2", "--strict", "--out", dir).code).To(Equal(exitFail))
	})
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		Expect(err).NotTo(HaveOccurred())
		return string(text)
	}
	// forge changes a file and mends its digest, as a dishonest vendor would.
	forge := func(name, text string) {
		digest := func(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }
		Expect(text).NotTo(Equal(read(name)))
		sums := strings.Replace(read("SHA256SUMS"), digest(read(name)), digest(text), 1)
		Expect(os.WriteFile(filepath.Join(dir, "SHA256SUMS"), []byte(sums), 0o600)).To(Succeed())
		Expect(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)).To(Succeed())
	}
	forgeClause := func(edit func(*verdict.Clause)) {
		campaign := campaignIn(dir)
		edit(&campaign.Clauses[0])
		text, err := json.Marshal(campaign)
		Expect(err).NotTo(HaveOccurred())
		forge("report.json", string(text))
	}

	It("accepts an honest report of a stack that failed, and gives that verdict", func() {
		got := atnconform("verify", dir)
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(MatchRegexp(`by the evidence: +fail`))
	})

	DescribeTable("catches", func(tamper func(), complaint string) {
		tamper()
		got := atnconform("verify", dir)
		Expect(got.code).To(Equal(exitFail))
		Expect(got.stdout).To(ContainSubstring(complaint))
	},
		Entry("an edited verdict", func() { forgeClause(func(c *verdict.Clause) { c.Verdict = verdict.Pass }) }, `says "pass"`),
		Entry("a widened tolerance", func() { forgeClause(func(c *verdict.Clause) { c.Scenarios[0].Checks[0].Tolerance = 100 }) }, "tolerance"),
		Entry("a removed scenario", func() { forgeClause(func(c *verdict.Clause) { c.Scenarios = c.Scenarios[1:] }) }, "5.5.2.6.4.2/1 is missing"),
		Entry("an edited page", func() { forge("report.html", strings.ReplaceAll(read("report.html"), "FAIL", "PASS")) }, "report.html is not"),
		Entry("an edited PICS", func() { forge("pics.yaml", strings.Replace(read("pics.yaml"), "initiator, ", "", 1)) }, "PICS"),
		Entry("a cut capture", func() { forge("evidence.pcapng", read("evidence.pcapng")[:1001]) }, "capture cannot be read"),
		Entry("a missing capture", func() { Expect(os.Remove(filepath.Join(dir, "evidence.pcapng"))).To(Succeed()) }, "missing"),
	)

	It("passes nothing that another suite has made", func() {
		forge("journal.jsonl", strings.Replace(read("journal.jsonl"), `"suite_digest":"`, `"suite_digest":"0`, 1))
		got := atnconform("verify", dir)
		Expect(got.code).To(Equal(exitInconclusive))
		Expect(got.stdout).To(ContainSubstring("another version of the suite"))
	})

	It("opens what the first release stored, and calls none of it forged", func() {
		const stored = "testdata/format-1"
		Expect(atnconform("verify", stored).code).To(BeElementOf(exitPass, exitInconclusive))
		Expect(atnconform("diff", stored, stored).code).To(Equal(exitPass))
		again := atnconform("run", "--pics", stored+"/pics.yaml", "--table", stored+"/table.yaml", "--clause", "5.5.2.6.5")
		Expect(again.code).To(Equal(exitPass))
	})

	It("takes a folder with no report as wrong usage", func() {
		Expect(atnconform("verify", GinkgoT().TempDir()).code).To(Equal(exitUsage))
	})
})
