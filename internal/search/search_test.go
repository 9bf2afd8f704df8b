package search

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/testbed"
)

func TestSearch(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "search")
}

func searchOf(ctx context.Context, name string, seed uint64, histories int) (*Record, error) {
	GinkgoHelper()
	t := testbed.Tester(name)
	t.Seed = seed
	return Run(ctx, t.Setup, t.Venue, Config{Histories: histories})
}

func searched(name string, seed uint64, histories int) *Record {
	GinkgoHelper()
	record, err := searchOf(context.Background(), name, seed, histories)
	Expect(err).NotTo(HaveOccurred())
	return record
}

// failures holds the findings under the clauses that are a "shall".
func failures(r *Record) map[string]string {
	found := map[string]string{}
	for clause, outcome := range r.Clauses {
		if outcome.Finding != "" && clause != recommended {
			found[clause] = outcome.Finding
		}
	}
	return found
}

var _ = Describe("a search", func() {
	It("makes every move on the reference stack, tests every clause, and finds nothing", func() {
		record := searched("extended-formats", 1, DefaultHistories)
		Expect(record.Histories).To(Equal(DefaultHistories))
		// A move counts only if the stack took it up, and this one never does without a checksum.
		Expect(slices.DeleteFunc(record.Moves, func(m verdict.Move) bool { return m.Histories > 0 })).To(ConsistOf(HaveField("Name", "no checksum")))
		Expect(record.Clauses).To(HaveLen(len(Statements) - 1))
		Expect(record.Clauses).To(HaveEach(And(HaveField("Finding", BeEmpty()), HaveField("Tests", BeNumerically(">", 0)))))
		Expect(record.Observations).To(BeEmpty())
	})

	It("repeats for one seed, and not for another", func() {
		first := searched("", 1, 30)
		Expect(searched("", 1, 30)).To(Equal(first))
		Expect(searched("", 2, 30).Requests).NotTo(Equal(first.Requests))
	})

	DescribeTable("proves a fault under one clause, by a short history, and says what it is", func(stack, clause, sentence string) {
		record := searched(stack, 1, DefaultHistories)
		Expect(failures(record)).To(And(HaveLen(1), HaveKeyWithValue(clause, MatchRegexp(sentence))))
		Expect(len(record.Clauses[clause].Steps)).To(BeNumerically("<", 25), strings.Join(record.Clauses[clause].Steps, "\n"))
	},
		Entry(nil, "clock-wraps", recompute, `its uptime passes 4294967 s`),
		Entry(nil, "no-sample-with-parameters", measureEach, `takes no sample .* when an AK carries a (flow control confirmation|subsequence number)$`),
		Entry(nil, "no-sample-across-wrap", measureNewest, `the sequence numbers wrap`),
		Entry(nil, "reopening-ends-backoff", keepBackOff, `drops the back-off.* a closed window opens again`),
		Entry(nil, "duplicate-ak-restarts-timer", bounded, `restarts the timer of a DT whenever`),
	)

	DescribeTable("accuses no lawful design", func(stack string) {
		Expect(failures(searched(stack, 1, 300))).To(BeEmpty())
	},
		Entry(nil, "estimator-median+go-back-n"),
		Entry(nil, "estimator-haeri-rad+tick-100ms-late"),
		Entry(nil, "ground-ground+timer-per-connection+tick-500ms-early"),
	)

	It("ends when it is cancelled", func() {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		_, err := searchOf(ctx, "", 1, DefaultHistories)
		Expect(err).To(MatchError(context.Canceled))
	})
})

var _ = It("writes what twins have in common once", func() {
	common := history.History{Moves: []history.Move{{Kind: history.Connect}}}
	twins := []history.History{common.Then(after(time.Second, ackAll), awaitCopy), common.Then(ackAll, awaitCopy)}
	Expect(proof{histories: twins, then: EqualTimeouts}.steps()).To(HaveExactElements(
		"Given the histories A and B",
		"When the user opens a connection",
		"And on A, 1 s later, the tester acknowledges every outstanding DT",
		"And on B, the tester acknowledges every outstanding DT",
		"And the tester waits for a retransmission",
		"Then the histories end in equal timeouts",
	))
})

var _ = DescribeTable("a finding joins its effect and its circumstances", func(e effect, move history.Kind, want string) {
	p := proof{effect: e, circumstances: []circumstance{{topicOf(move), moveTexts[move]}}}
	Expect(p.sentence()).To(Equal(want))
},
	Entry("after a statement", concerning(osi.DT, "does not resend %s"), history.Expedite, "does not resend a DT when it sends an ED"),
	Entry("after an aside", dropsBackOff, history.OldAK, "drops the back-off, with no valid sample, when an old AK arrives late"),
	Entry("after a condition", onMove(history.Move{Kind: history.RepeatAK}, "takes a sample when %s"), history.Expedite,
		"takes a sample when a duplicate AK arrives, if it sends an ED"),
	Entry("without naming the stack's ED twice", concerning(osi.ED, "does not resend %s"), history.Expedite, "does not resend an ED"),
	Entry("without naming the peer's ED twice", effect{text: "ignores the ED", received: osi.ED}, history.PeerED, "ignores the ED"),
)
