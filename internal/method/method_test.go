package method_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/method"
	"github.com/atnconform/atnconform/internal/testbed"
)

var sendDT = tester.Send{TPDU: osi.DT}

// settle has scouts bring T1 to a value T between 18 s and 90 s, where it can move either way.
func settle(a *method.Attempt) error {
	return a.Settle(2, share(150, method.LowerBound), share(30, method.UpperBound))
}

var _ = Describe("a scenario", func() {
	It("is an error if a quantity has no value", func() {
		Expect(run(testbed.Tester(""), open("A"), acknowledge(method.T, 10))).Error().To(MatchError(ContainSubstring(`"T" has no value`)))
	})

	It("does not pass if it checks nothing, even where its premises hold", func() {
		outcome := judge(testbed.Tester(""), open("A"), settle, probe)
		Expect(outcome.Checks).To(HaveExactElements(HaveField("Verdict", verdict.Pass)))
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
	})
})

var _ = Describe("a probe", func() {
	It("gives a check that says what was expected and seen, how closely, and in which packets", func() {
		outcome := judge(testbed.Tester("initial-cr-low"), initialIsNominal...)
		Expect(outcome.Verdict).To(Equal(verdict.Fail))
		Expect(outcome.Checks).To(HaveLen(1))
		Expect(outcome.Checks[0].Check).To(Equal(verdict.Check{
			What: "the first timeout of the CR", Verdict: verdict.Fail, Expected: "221 s", Seen: "209.95 s", Tolerance: 0.002,
		}))
		Expect(outcome.Checks[0].Packets).To(HaveLen(2))
	})

	It("is inconclusive where N leaves the rule unobservable", func() {
		t := testbed.Tester("")
		t.PICS.Timers.MaxTransmissions = 1
		outcome := judge(t, open("A"),
			func(a *method.Attempt) error { return a.ProbeTimeouts(2) }, func(a *method.Attempt) error { return a.Grows(1, 2) })
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
		Expect(outcome.Reason).To(ContainSubstring("N = 1"))
	})

	DescribeTable("is held to the back-off that the stack really makes", func(variant string, want verdict.Verdict) {
		Expect(judge(testbed.Tester(variant), open("A"), settle, add(sendDT, tester.Lose{Copies: 1}), acknowledge(method.T, 20),
			probe, (*method.Attempt).Retained).Verdict).To(Equal(want))
	},
		Entry("a stack that keeps it passes", "", verdict.Pass),
		Entry("one that drops it fails", "no-karn", verdict.Fail),
		Entry("a wrong factor is for another clause to judge", "backoff-factor-1.5", verdict.Pass),
	)
})

var _ = Describe("scouting", func() {
	DescribeTable("finds round trips that bring T1 into a range, whatever the estimator", func(variant string) {
		t := testbed.Tester(variant)
		judge(t, open("A"), func(a *method.Attempt) error {
			return a.Settle(2, method.Quantity{Span: 60 * time.Second}, method.Quantity{Span: 70 * time.Second})
		}, probe)
		scouts, played := t.Results[:len(t.Results)-1], t.Results[len(t.Results)-1]
		Expect(scouts).To(HaveEach(HaveField("Trial.Name", "scout")))
		Expect(played.Intervals[0].Length).To(BeNumerically("~", 65*time.Second, 5*time.Second))
	},
		Entry(nil, ""), Entry(nil, "estimator-rfc6298"), Entry(nil, "estimator-median"), Entry(nil, "estimator-slow-gains"),
	)

	It("holds nothing against a stack whose T1 it cannot move", func() {
		Expect(judge(testbed.Tester("t1-static"), open("A"), settle).Checks).To(HaveExactElements(
			And(HaveField("Verdict", verdict.NotApplicable), HaveField("Seen", "221 s"))))
	})
})

var _ = Describe("twins", func() {
	DescribeTable("that differ in a valid round trip must have different probes", func(variant string, want verdict.Verdict) {
		Expect(judge(testbed.Tester(variant), open("A", "B"), settle, add(sendDT), acknowledge(method.T, 10, 90), probe, differ).Verdict).To(Equal(want))
	},
		Entry(nil, "", verdict.Pass),
		Entry(nil, "estimator-rfc793", verdict.Pass),
		Entry(nil, "no-sample-dt", verdict.Fail),
	)

	DescribeTable("that differ in the round trip of a resent DT must have equal probes", func(variant string, want verdict.Verdict) {
		Expect(judge(testbed.Tester(variant), open("A", "B"), settle, control,
			add(sendDT, tester.Lose{Copies: 1}), acknowledge(method.T, 10, 90), probe, equal).Verdict).To(Equal(want))
	},
		Entry(nil, "", verdict.Pass),
		Entry(nil, "ambiguous-from-last", verdict.Fail),
		Entry("but prove nothing if the control shows that no round trip moves T1", "no-sample-dt", verdict.Inconclusive),
	)

	It("are inconclusive, and no failure, where the tick is too coarse for a sample to be sure to show", func() {
		t := testbed.Tester("t1-static")
		t.Timing.Tick = 20 * time.Second
		outcome := judge(t, open("A", "B"), acknowledge(method.InitialT1, 10, 80), probe, differ)
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
		Expect(outcome.Reason).To(ContainSubstring("tolerance of 20 s"))
	})
})
