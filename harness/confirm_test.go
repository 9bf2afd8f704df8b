package harness

import (
	"slices"
	"strings"
	"testing/fstest"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
)

var _ = Describe("a real-time verdict", func() {
	It("has the stack to itself throughout the deciding attempt, and so in its search for another cause", func() {
		result := simulated("t1-static", 4, "5.5.2.6.2.1/1", "5.5.2.6.5.1").run()
		failed := scenarioOf(result, "5.5.2.6.2.1/1")
		Expect(failed.Verdict).To(Equal(verdict.Fail))
		deciding := failed.Trials[slices.IndexFunc(failed.Trials, func(t verdict.Trial) bool { return t.Discarded == "" }):]
		Expect(deciding).To(ContainElement(HaveField("Discarded", ContainSubstring("what kind of estimator"))))
		// No frame of another trial, or of a twin, lies between the first of the attempt and its last.
		next := deciding[0].Packets[0].Frame
		for _, trial := range deciding {
			for _, packet := range trial.Packets {
				Expect(packet.Frame).To(Equal(next), trial.Name)
				next++
			}
		}
	})

	It("asks each check to show a slight difference twice", func() {
		// The recommended estimator answers a round trip just above its mean and one just below almost alike.
		const steps = "Given twin connections A and B, opened by the IUT\nAnd the tester announces an acknowledgement time of 20 s\n" +
			"When the tester acknowledges it after 80 s\nAnd the tester acknowledges 1 DT after 2 s (A) or 16.8 s (B)\nAnd a probe measures T1\n"
		for checks := 1; checks <= 2; checks++ {
			s := simulated("", 0)
			s.PICS.Timers.Granularity *= 10
			s.Features = fstest.MapFS{"1.feature": {Data: []byte("Feature: 1 X\nScenario: A\n" + steps + strings.Repeat("Then the probes differ\n", checks))}}
			passed := scenarioOf(s.run(), "1/1")
			Expect(passed.Verdict).To(Equal(verdict.Pass))
			Expect(passed.Trials).To(HaveLen(2*(1+checks)), passed.Checks[0].Seen)
		}
	})

	It("passes a median in the first attempt", func() {
		passed := scenarioOf(simulated("estimator-median", 0, "5.5.2.6.2.3/3").run(), "5.5.2.6.2.3/3")
		Expect(passed.Verdict).To(Equal(verdict.Pass))
		Expect(passed.Trials).To(ContainElement(HaveField("Discarded", ContainSubstring("what kind of estimator"))))
		Expect(passed.Trials).NotTo(ContainElement(HaveField("Discarded", ContainSubstring("repeated to be sure"))))
	})

	DescribeTable("says whether T1 can leave its lower bound", func(variant string, own, raised verdict.Verdict) {
		s := simulated(variant, 0, "5.5.2.6.3.1/20", "5.5.2.6.3.1/27")
		s.Seed = 2 // with 1, stalls void the breaches at the stack's own bound
		result := s.run()
		Expect(scenarioOf(result, "5.5.2.6.3.1/20").Verdict).To(Equal(own))
		Expect(scenarioOf(result, "5.5.2.6.3.1/27").Verdict).To(Equal(raised))
	},
		Entry("at the stack's own bound", "", verdict.Pass, verdict.NotApplicable),
		Entry("and fails one that cannot", "t1-stuck-at-floor", verdict.Fail, verdict.NotApplicable),
		Entry("at a raised bound, if the tolerance is too wide for its own", "tick-1s-late", verdict.NotApplicable, verdict.Pass),
		Entry("and fails one that cannot leave that", "t1-stuck-at-floor+ground-ground+tick-100ms-late", verdict.NotApplicable, verdict.Fail),
	)
})
