package steps

import (
	"flag"
	"os"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

var updateManual = flag.Bool("update-manual", false, "write the phrases into docs/phrases.md")

var _ = Describe("the phrases", func() {
	It("are those of the manual", func() {
		const path, marker = "../docs/phrases.md", "<!-- What follows is generated: go test ./steps -update-manual -->\n\n"
		page, err := os.ReadFile(path)
		Expect(err).NotTo(HaveOccurred())
		introduction, listed, _ := strings.Cut(string(page), marker)
		if *updateManual {
			listed = Manual()
			Expect(os.WriteFile(path, []byte(introduction+marker+listed), 0o600)).To(Succeed())
		}
		Expect(listed).To(Equal(Manual()))
	})

	It("are all that the suite uses", func() {
		suite, err := features.Embedded()
		Expect(err).NotTo(HaveOccurred())
		Expect(Validate(suite.Scenarios())).To(Succeed())
	})

	DescribeTable("are checked before a stack is started", func(complaint string, lines ...string) {
		Expect(Validate([]features.Scenario{scenario(lines...)})).To(MatchError(ContainSubstring(complaint)))
	},
		Entry(nil, `the nearest is "a probe measures T1"`, "Given a connection opened by the IUT", "When a prob measure T1"),
		Entry(nil, `the nearest is "an old AK arrives"`, "Given one history", "When 3 s later, an olde AK arives"),
		Entry(nil, "needs an earlier step that measures", "Given a connection opened by the IUT", "Then the probes differ"),
		Entry(nil, "gives T a value", "Given a connection opened by the IUT", "When the tester acknowledges it after 10% of T"),
		Entry(nil, "a count is from 1 to 1000", "Given one history", "When the user sends 5000 TSDUs"),
	)
})

var _ = DescribeTable("a history that is written by hand", func(stack, claim string, want verdict.Verdict) {
	Expect(play(conditionsFor(stack), scenario(
		"Given one history", "When the user opens a connection", "And 10 s later, the tester completes the handshake",
		"And the user sends 1 TSDU", "And the tester waits for a retransmission", "And 1 s later, the tester acknowledges every outstanding DT",
		"And the user sends 1 TSDU", "And the tester waits for a retransmission", "Then "+claim,
	)).Verdict).To(Equal(want))
},
	Entry("passes a sound stack", "", "T1 stays backed off until a valid sample comes", verdict.Pass),
	Entry("fails a faulty one", "no-karn", "T1 stays backed off until a valid sample comes", verdict.Fail),
	Entry("does not pass a claim that it never tests", "", "a valid sample ends the back-off", verdict.Inconclusive),
)
