package audit

import (
	"bytes"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness"
	"github.com/atnconform/atnconform/harness/verdict"
)

var _ = Describe("the audit of a class 4 report", func() {
	class4Report := func(variant string, clauses ...string) map[string][]byte {
		return reportOf(variant, harness.Config{Suites: []string{"class4"}, Clauses: clauses})
	}

	It("accepts that of a stack with every option", func() {
		found := Run(class4Report("all-options"))
		Expect(found.Mismatches).To(BeEmpty())
		Expect(found.Campaign.Verdict).To(Equal(verdict.Pass))
		Expect(found.Checks).To(BeNumerically(">", 1000))
	})

	DescribeTable("accepts an honest failure, and no forgery of it", func(variant, clause string) {
		a := run(class4Report(variant, clause))
		Expect(a.Mismatches).To(BeEmpty())
		tried := 0
		for i, written := range a.Suite.Scenarios() {
			given, honest := a.verdictOn(written.ID)
			if given != verdict.Fail {
				continue
			}
			for _, as := range []verdict.Verdict{verdict.Pass, verdict.NotApplicable, verdict.Inconclusive} {
				forged := *honest
				forged.Verdict, forged.Checks, forged.Steps = as, slices.Clone(honest.Checks), slices.Clone(honest.Steps)
				forged.Checks[len(forged.Checks)-1].Verdict = as
				forged.Steps[forged.Checks[len(forged.Checks)-1].Claim.Step].Verdict = as
				_, err := a.checkScenario(a.Suite.Scenarios()[i], forged, nil)
				Expect(err).To(HaveOccurred(), "%s as %s", written.ID, as)
				tried++
			}
		}
		Expect(tried).To(BeNumerically(">", 3))
	},
		Entry("of what is sent", "no-dc", "TP4-6.7.5"),
		Entry("of what is delivered", "no-checksum-test", "TP4-6.9.4.1"),
		Entry("of a rule that always holds", "one-beyond-credit", "TP4-12.2.3.6"),
		Entry("of a timer", "no-inactivity", "TP4-12.2.3.3"),
	)

	It("accepts a rule that only a history of the search shows broken, and misses that history if it is taken out", func() {
		const rule = "TP4-12.2.3.6/34"
		a := run(reportOf("one-beyond-credit", harness.Config{Suites: []string{"atn6", "class4"}, Clauses: []string{"5.5.2.6.4.1/16", rule}, Search: 30}))
		Expect(a.Mismatches).To(BeEmpty())
		given, stated := a.verdictOn(rule)
		Expect(given).To(Equal(verdict.Fail))
		Expect(stated.Trials).To(HaveLen(1))

		delete(a.trials, rule)
		stated.Trials = nil
		written := a.Suite.Scenarios()
		_, err := a.checkScenario(written[slices.IndexFunc(written, func(s features.Scenario) bool { return s.ID == rule })], *stated, nil)
		Expect(err).To(MatchError(ContainSubstring(`the report says "fail"`)))
	})

	It("notices a journal whose deliveries do not bear out a pass", func() {
		files := class4Report("", "TP4-6.3.3")
		files[journalFile] = bytes.ReplaceAll(files[journalFile], []byte(`"name":"data"`), []byte(`"name":"none"`))
		Expect(Run(files).Mismatches).To(ContainElement(ContainSubstring(`the report says "pass", and the evidence gives`)))
	})
})
