package steps

import (
	"context"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/testbed"
	"github.com/atnconform/atnconform/pics"
)

func TestSteps(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "steps")
}

func conditionsFor(variant string) Stage {
	return Stage{Tester: testbed.Tester(variant), Table: pics.DefaultTable()}
}

func scenario(lines ...string) features.Scenario {
	s := features.Scenario{ID: "1/1", Title: "A test", Level: verdict.Shall}
	for _, line := range lines {
		keyword, text, _ := strings.Cut(line, " ")
		s.Steps = append(s.Steps, verdict.Step{Keyword: keyword, Text: text})
	}
	return s
}

func play(conditions Stage, s features.Scenario) Outcome {
	GinkgoHelper()
	outcome, err := Play(context.Background(), s, conditions)
	Expect(err).NotTo(HaveOccurred())
	return outcome
}

var _ = Describe("a scenario", func() {
	It("is an error if a step is undefined, even after the checks have passed", func() {
		s := scenario("Then the PICS claims ATN6", "And the moon is full")
		_, err := Play(context.Background(), s, conditionsFor(""))
		Expect(err).To(MatchError(ContainSubstring("the moon is full")))
	})

	It("gives each of its steps a verdict", func() {
		s := scenario("Given a connection opened by the IUT", "When a probe measures T1", "Then the probe is the table's nominal T1")
		Expect(play(conditionsFor("initial-cr-low"), s).Steps).To(HaveExactElements(
			HaveField("Verdict", verdict.Pass), HaveField("Verdict", verdict.Pass), HaveField("Verdict", verdict.Fail)))
	})

	It("gives each twin the moves and times that name it", func() {
		conditions := conditionsFor("")
		play(conditions, scenario("Given twin connections A and B, opened by the IUT", "When on B, the link drops the CR once",
			"And the tester acknowledges it after 20 s (A) or 30 s (B)", "And a probe measures T1"))
		Expect(conditions.Tester.Results).To(HaveExactElements(
			HaveField("Trial.Script", And(ContainElement(tester.Ack{After: 20 * time.Second, Slot: 30 * time.Second}), Not(ContainElement(tester.Lose{Copies: 1})))),
			HaveField("Trial.Script", ContainElements(tester.Lose{Copies: 1}, tester.Ack{After: 30 * time.Second, Slot: 30 * time.Second})),
		))
	})
})
