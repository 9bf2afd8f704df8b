package steps

import (
	"context"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/bench"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

func TestSteps(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "steps")
}

// conditionsFor runs each trial against the next of some reference stacks, and all further trials at the last.
func conditionsFor(names ...string) Stage {
	GinkgoHelper()
	var stacksInTurn turns
	var declared pics.PICS
	for _, name := range names {
		stack, err := variants.Lookup(name, pics.DefaultTable())
		Expect(err).NotTo(HaveOccurred())
		declared = stack.PICS
		venue, _ := bench.NewVirtual(bench.Setup{Open: iut.InProcess(name, stack.New), PICS: declared}, nil).Reserve()
		stacksInTurn = append(stacksInTurn, venue)
	}
	setup := tester.Setup{PICS: declared, Timing: tester.Timing{Scale: 1, Tick: declared.Timers.Granularity}}
	return Stage{Tester: &tester.Tester{Setup: setup, Venue: &stacksInTurn}, Table: pics.DefaultTable()}
}

type turns []tester.Venue

func (t *turns) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	venue := (*t)[0]
	if len(*t) > 1 {
		*t = (*t)[1:]
	}
	return venue.Open(ctx, booking)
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

var initialIsNominal = scenario("Given a connection opened by the IUT", "When a probe measures T1", "Then the probe is the table's nominal T1")

var _ = Describe("a scenario", func() {
	It("is an error if a step is undefined, even after the checks have passed", func() {
		s := scenario("Then the PICS claims ATN6", "And the moon is full")
		_, err := Play(context.Background(), s, conditionsFor(""))
		Expect(err).To(MatchError(ContainSubstring("the moon is full")))
	})

	It("is an error if a quantity has no value", func() {
		s := scenario("Given a connection opened by the IUT", "When the tester acknowledges it after 10% of T")
		_, err := Play(context.Background(), s, conditionsFor(""))
		Expect(err).To(MatchError(ContainSubstring(`"T" has no value`)))
	})

	It("does not pass if it checks nothing", func() {
		outcome := play(conditionsFor(""), scenario("Given a connection opened by the IUT", "When a probe measures T1"))
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
	})

	It("says what was expected and seen, how closely, and in which packets", func() {
		outcome := play(conditionsFor("initial-cr-low"), initialIsNominal)
		Expect(outcome.Checks).To(HaveLen(1))
		Expect(outcome.Checks[0].Check).To(Equal(verdict.Check{
			What: "the first timeout of the CR", Verdict: verdict.Fail, Expected: "221 s", Seen: "209.95 s", Tolerance: 0.002,
		}))
		Expect(outcome.Checks[0].Packets).To(HaveLen(2))
		Expect(outcome.Steps).To(HaveExactElements(
			HaveField("Verdict", verdict.Pass), HaveField("Verdict", verdict.Pass), HaveField("Verdict", verdict.Fail)))
	})

	It("is inconclusive where N leaves the rule unobservable", func() {
		conditions := conditionsFor("")
		conditions.Tester.PICS.Timers.MaxTransmissions = 1
		outcome := play(conditions, scenario("Given a connection opened by the IUT", "When the link drops every copy, and 2 timeouts are timed",
			"Then each interval is 2 times the one before, up to the upper bound"))
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
		Expect(outcome.Reason).To(ContainSubstring("N = 1"))
	})

	It("is inconclusive, and no failure, where the tick is too coarse for a sample to be sure to show", func() {
		conditions := conditionsFor("t1-static")
		conditions.Tester.Timing.Tick = 20 * time.Second
		outcome := play(conditions, scenario("Given twin connections A and B, opened by the IUT",
			"When the tester acknowledges it after 10% of the initial T1 (A) or 80% of the initial T1 (B)",
			"And a probe measures T1", "Then the probes differ"))
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
		Expect(outcome.Reason).To(ContainSubstring("tolerance of 20 s"))
	})
})

// sluggish makes every packet of the stack's seem to come late.
type sluggish struct {
	tester.Venue
	tester.Port
}

func (s sluggish) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	port, err := s.Venue.Open(ctx, booking)
	return sluggish{Port: port}, err
}

func (s sluggish) Wait(until time.Duration) (tester.Entry, error) {
	entry, err := s.Port.Wait(until)
	if entry.Kind == tester.Received {
		entry.At += time.Second + entry.At/100
	}
	return entry, err
}

var _ = It("does not fail a stack whose timers are late while it is short of time", func() {
	conditions := conditionsFor("")
	conditions.Tester.Timing.Real, conditions.Tester.Venue = true, sluggish{Venue: conditions.Tester.Venue}
	outcome := play(conditions, initialIsNominal)
	Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
	Expect(outcome.Reason).To(ContainSubstring("short of time"))
})

var _ = DescribeTable("in real time, a breach must repeat", func(want verdict.Verdict, attempts int, stacks ...string) {
	conditions := conditionsFor(stacks...)
	conditions.Tester.Timing.Real = true
	Expect(play(conditions, initialIsNominal).Verdict).To(Equal(want))
	Expect(conditions.Tester.Results).To(HaveLen(attempts))
	Expect(conditions.Tester.Results[:attempts-1]).NotTo(ContainElement(HaveField("Discarded", BeEmpty())))
},
	Entry("a pass stands at once", verdict.Pass, 1, ""),
	Entry("one breach is outvoted", verdict.Pass, 3, "initial-cr-low", ""),
	Entry("three breaches fail", verdict.Fail, 3, "initial-cr-low"),
	Entry("one pass does not save a stack", verdict.Fail, 4, "initial-cr-low", "", "initial-cr-low"),
	Entry("a toss-up is inconclusive", verdict.Inconclusive, 4, "initial-cr-low", "", "initial-cr-low", ""),
)
