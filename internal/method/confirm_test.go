package method_test

import (
	"context"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/testbed"
)

// inTurn runs each trial against the next of some stacks, and all further trials against the last.
type inTurn []tester.Venue

func (t *inTurn) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	next := (*t)[0]
	if len(*t) > 1 {
		*t = (*t)[1:]
	}
	return next.Open(ctx, booking)
}

// overloaded makes every packet of the stack's seem to come late.
type overloaded struct {
	tester.Venue
	tester.Port
}

func (o overloaded) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	port, err := o.Venue.Open(ctx, booking)
	return overloaded{Port: port}, err
}

func (o overloaded) Wait(until time.Duration) (tester.Entry, error) {
	entry, err := o.Port.Wait(until)
	if entry.Kind == tester.Received {
		entry.At += time.Second + entry.At/100
	}
	return entry, err
}

// The stacks stay on a virtual clock. The method takes its rules for real time from Timing.Real alone.
var _ = Describe("in real time", func() {
	DescribeTable("a breach must repeat", func(want verdict.Verdict, attempts int, variants ...string) {
		var stacks inTurn
		for _, variant := range variants {
			stacks = append(stacks, testbed.Tester(variant).Venue)
		}
		t := testbed.Tester("")
		t.Timing.Real, t.Venue = true, &stacks
		Expect(judge(t, initialIsNominal...).Verdict).To(Equal(want))
		Expect(t.Results).To(HaveLen(attempts))
		Expect(t.Results[:attempts-1]).NotTo(ContainElement(HaveField("Discarded", BeEmpty())))
	},
		Entry("a pass stands at once", verdict.Pass, 1, ""),
		Entry("one breach is outvoted", verdict.Pass, 3, "initial-cr-low", ""),
		Entry("three breaches fail", verdict.Fail, 3, "initial-cr-low"),
		Entry("one pass does not save a stack", verdict.Fail, 4, "initial-cr-low", "", "initial-cr-low"),
		Entry("a toss-up is inconclusive", verdict.Inconclusive, 4, "initial-cr-low", "", "initial-cr-low", ""),
	)

	It("a stack does not fail for timers that are late while it is short of time", func() {
		t := testbed.Tester("")
		t.Timing.Real, t.Venue = true, overloaded{Venue: t.Venue}
		outcome := judge(t, initialIsNominal...)
		Expect(outcome.Verdict).To(Equal(verdict.Inconclusive))
		Expect(outcome.Reason).To(ContainSubstring("short of time"))
	})
})
