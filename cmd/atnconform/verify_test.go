package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/audit"
	"github.com/atnconform/atnconform/internal/audit/forge"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/pics"
	"github.com/atnconform/atnconform/reports"
)

var _ = Describe("verify", func() {
	const karn = "features/5.5.2.6.4.2-karn.feature"
	var f folder
	BeforeEach(func() {
		f = folder(GinkgoT().TempDir())
		Expect(atnconform("run", "--iut", "reference:no-karn-cr", "--clause", "5.5.2.6.4.2", "--strict", "--out", string(f)).code).To(Equal(exitFail))
	})

	It("accepts an honest report of a stack that failed, gives that verdict, and replays its own", func() {
		got := atnconform("verify", string(f))
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(And(MatchRegexp(`by the evidence: +fail`), ContainSubstring("also replayed")))
	})

	It("audits the report of another build, and says what that leaves out", func() {
		f.rename("(devel)+0123456789ab")
		got := atnconform("verify", string(f))
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(And(ContainSubstring("Not checked"), Not(ContainSubstring("replayed"))))
	})

	It("gains a forger nothing to name another build", func() {
		f.rename("(devel)+0123456789ab")
		f.edit(func(c *verdict.Campaign) { forge.Campaign(c, forge.Ways["claiming another relation"]) })
		f.isRefused("lacks a check")
	})

	DescribeTable("catches", func(tamper func(), complaint string) {
		tamper()
		f.isRefused(complaint)
	},
		Entry("an edited verdict", func() { f.edit(func(c *verdict.Campaign) { c.Clauses[0].Verdict = verdict.Pass }) }, `says "pass"`),
		Entry("an edited diagnosis, by the replay", func() { f.edit(func(c *verdict.Campaign) { c.Clauses[0].Diagnosis = "none" }) }, "is not what the evidence gives"),
		Entry("an edited feature file", func() { f.replace(karn, "Then", "And") }, "feature files"),
		Entry("a cut capture", func() { f.write(captureFile, f.read(captureFile)[:1001]) }, "capture cannot be read"),
		Entry("a missing capture", func() { Expect(os.Remove(filepath.Join(string(f), captureFile))).To(Succeed()) }, "missing"),
		Entry("a missing feature file", func() { Expect(os.Remove(filepath.Join(string(f), karn))).To(Succeed()) }, "missing"),
	)

	It("names a feature file of the user's, and does not hold it against the report", func() {
		Expect(os.WriteFile(filepath.Join(string(f), "features", "mine.feature"), nil, 0o600)).To(Succeed())
		got := atnconform("verify", string(f))
		Expect(got.code).To(Equal(exitPass))
		Expect(got.stdout).To(ContainSubstring("not checked: features/mine.feature"))
	})

	It("passes nothing that a later release has written", func() {
		f.replace(journalFile, `"format":\d+`, `"format":99`)
		got := atnconform("verify", string(f))
		Expect(got.code).To(Equal(exitInconclusive))
		Expect(got.stdout).To(ContainSubstring("A later release"))
	})

	It("takes a folder with no report as wrong usage", func() {
		Expect(atnconform("verify", GinkgoT().TempDir()).code).To(Equal(exitUsage))
	})
})

var _ = Describe("the report of a weakened suite", func() {
	It("verifies, but establishes no conformance, and is shown what it left out", func() {
		builtIn, err := features.Embedded()
		Expect(err).NotTo(HaveOccurred())
		const bounds, entry = "5.5.2.6.5.2-configurable.feature", "ATN6-aprl.feature"
		stack, err := variants.Lookup("no-karn", pics.DefaultTable())
		Expect(err).NotTo(HaveOccurred())
		result, err := harness.Run(context.Background(), harness.Config{
			Open: iut.InProcess("reference", stack.New), PICS: stack.PICS, About: harness.About{ToolVersion: toolVersion()},
			Features: suites.FS(map[string][]byte{bounds: builtIn.Files[bounds], entry: builtIn.Files[entry]}),
		})
		Expect(err).NotTo(HaveOccurred())
		Expect(result.Campaign.Verdict).To(Equal(verdict.Inconclusive))

		f := folder(GinkgoT().TempDir())
		out, err := reports.OpenFolder(string(f))
		Expect(err).NotTo(HaveOccurred())
		defer out.Close()
		run := reports.Run{Campaign: result.Campaign, PICS: stack.PICS, Table: pics.DefaultTable()}
		Expect((&outFolder{Folder: out, cmd: newRunCommand()}).save(run.Files, evidenceFiles(result))).To(Succeed())
		Expect(f.read(reports.MarkdownFile)).To(And(ContainSubstring("cannot pass ATN6"), Not(ContainSubstring("conforms to"))))

		got := atnconform("verify", string(f))
		Expect(got.code).To(Equal(exitPass), got.stdout)
		Expect(got.stdout).To(And(ContainSubstring("matches its evidence, but establishes no conformance"), ContainSubstring("Today's suite looks for more")))
	})
})

var _ = It("says which scenarios a later suite adds or rewords", func() {
	first, err := suites.First()
	Expect(err).NotTo(HaveOccurred())
	const file = "5.5.2.6.5.2-configurable.feature"
	text := strings.Replace(string(first.Files[file]), "8 DTs", "9 DTs", 1) + "\nScenario: New\nThen the PICS claims ATN6\n"
	later, err := features.Load(suites.FS(map[string][]byte{file: []byte(text)}))
	Expect(err).NotTo(HaveOccurred())
	added, changed := audit.Result{Suite: first, PICS: pics.PICS{Initiator: true}}.Lacks(later)
	Expect(added).To(ConsistOf("5.5.2.6.5.2/6"))
	Expect(changed).To(ConsistOf("5.5.2.6.5.2/1"))
})

var _ = DescribeTable("misses a later suite's search scenario only if the run searched", func(clock string, search *verdict.Search, missed bool) {
	first, err := suites.First()
	Expect(err).NotTo(HaveOccurred())
	today, err := features.Named()
	Expect(err).NotTo(HaveOccurred())
	added, _ := audit.Result{Suite: first, Campaign: verdict.Campaign{Setup: verdict.Setup{Clock: clock}, Search: search}}.Lacks(today)
	Expect(slices.Contains(added, "5.5.2.6.3.1/25")).To(Equal(missed))
},
	Entry("by default on a virtual clock", "virtual", nil, true),
	Entry("not with the search turned off", "virtual", &verdict.Search{}, false),
	Entry("not by default in real time", "real", nil, false),
	Entry("in real time with --search", "real", &verdict.Search{Effort: 5}, true),
)
