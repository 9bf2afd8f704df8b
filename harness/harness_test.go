package harness

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/netem"
)

// refusing declines some configurations of the stack that it wraps.
type refusing struct {
	iut.Stack
	refuse func(iut.Config) string
}

func (f refusing) Handle(r iut.Request) iut.Answer {
	if r.Config != (iut.Config{}) && f.refuse(r.Config) != "" {
		return iut.Answer{Error: f.refuse(r.Config)}
	}
	return f.Stack.Handle(r)
}

var _ = It("gives the other scenarios the same ids and packets when one is added", func() {
	const file = "5.5.2.6.4.2-karn.feature"
	config := reference("", "5.5.2.6.4.2")
	before := run(config)
	texts := evidenceOf(before).Features
	texts[file] = bytes.Replace(texts[file], []byte("\n\n"), []byte("\n\nScenario: New\nGiven a connection opened by either end\n"+
		"When a probe measures T1\nThen the probe is the initial T1\n\n"), 1)
	config.Features = suites.FS(texts)
	after := run(config)

	// The stack picks its own references, which count on from one trial to the next, so octets are not compared.
	packets := func(r *Result) map[string][]verdict.Packet {
		byID := map[string][]verdict.Packet{}
		for _, s := range r.Campaign.Clauses[0].Scenarios {
			for _, t := range s.Trials {
				for _, p := range t.Packets {
					p.Frame = 0
					byID[s.ID] = append(byID[s.ID], p)
				}
			}
		}
		return byID
	}
	added, others := after.Campaign.Clauses[0].Scenarios[0], packets(after)
	Expect(added.Title).To(Equal("New"))
	delete(others, added.ID)
	Expect(others).To(Equal(packets(before)))
})

var _ = Describe("a campaign", func() {
	It("passes the reference stack on every clause that applies", func() {
		result := run(reference(""))
		Expect(result.Campaign.Verdict).To(Equal(verdict.Pass))
		Expect(result.Campaign.Partial).To(BeFalse())
		Expect(with(result, verdict.NotApplicable)).To(ConsistOf("5.5.2.6.5.7"))
		Expect(with(result, verdict.Pass)).To(HaveLen(len(result.Campaign.Clauses) - 1))
	})

	It("gives the same verdicts and packets for one seed, and other packets for another", func() {
		config := reference("", "5.5.2.6.4")
		first, second := run(config), run(config)
		Expect(second.Campaign).To(Equal(first.Campaign))
		Expect(bytes.Equal(evidenceOf(second).Capture, evidenceOf(first).Capture)).To(BeTrue())
		config.Seed++
		Expect(bytes.Equal(evidenceOf(run(config)).Capture, evidenceOf(first).Capture)).To(BeFalse())
	})

	It("cites the frames whose times give what was seen, and reruns a failure alone with the same result", func() {
		result := run(reference("no-karn-dt", "5.5.2.6.4"))
		failed := clause(result, "5.5.2.6.4.2").Scenarios[6]
		Expect(failed.Verdict).To(Equal(verdict.Fail))
		Expect(failed.Rerun).To(Equal("atnconform run --clause 5.5.2.6.4.2/6"))

		check := failed.Checks[len(failed.Checks)-1]
		frames, err := capture.ReadFrames(bytes.NewReader(evidenceOf(result).Capture))
		Expect(err).NotTo(HaveOccurred())
		seen, err := time.ParseDuration(strings.ReplaceAll(check.Seen, " ", ""))
		Expect(err).NotTo(HaveOccurred())
		Expect(frames[check.Frames[3]-1].At - frames[check.Frames[2]-1].At).To(BeNumerically("~", seen, time.Millisecond))

		Expect(clause(run(reference("no-karn-dt", failed.ID)), "5.5.2.6.4.2").Reason).To(Equal(failed.Reason))
	})

	It("never passes ATN6 when it is narrowed", func() {
		for _, id := range []string{"ATN6", "ATN6/1"} {
			result := run(reference("", id))
			Expect(result.Campaign.Partial).To(BeTrue())
			Expect(clause(result, "ATN6").Verdict).To(Equal(verdict.Inconclusive), id)
		}
	})

	It("is an error if it selects nothing that applies", func() {
		_, err := Run(context.Background(), reference("", "5.5.2.6.5.7"))
		Expect(err).To(MatchError(ContainSubstring("nothing is selected")))
	})

	It("judges by the table that it is given", func() {
		config := reference("", "5.5.2.6.5")
		config.Table.T1.Maximum += time.Minute
		Expect(with(run(config), verdict.Fail)).To(ConsistOf("5.5.2.6.5.3"))
	})

	DescribeTable("reaches the same verdicts through a link that delays and loses", func(stack string, failed ...string) {
		config := reference(stack, "5.5.2.6.2.4", "5.5.2.6.4")
		var err error
		config.Netem, err = netem.Parse("delay 200ms 50ms loss 3%")
		Expect(err).NotTo(HaveOccurred())
		result := run(config)
		Expect(with(result, verdict.Fail)).To(ConsistOf(failed))
		Expect(with(result, verdict.Inconclusive)).To(BeEmpty())
		Expect(clause(result, "5.5.2.6.2.4").Scenarios).To(ContainElement(
			HaveField("Trials", ContainElement(HaveField("Discarded", ContainSubstring("the link lost"))))))
	}, Entry("a lawful stack", ""), Entry("a faulty one", "no-karn", "5.5.2.6.4.2"))

	DescribeTable("meets a stack that declines new bounds", func(refuse func(iut.Config) string, want verdict.Verdict, reason string) {
		config := reference("", "5.5.2.6.5.2")
		stack, err := variants.Lookup("", config.Table)
		Expect(err).NotTo(HaveOccurred())
		config.Open = iut.InProcess("refusing", func() iut.Stack { return refusing{stack.New(), refuse} })
		judged := clause(run(config), "5.5.2.6.5.2")
		Expect(judged.Verdict).To(Equal(want))
		Expect(judged.Reason).To(ContainSubstring(reason))
	},
		Entry("by saying what to supply", func(iut.Config) string { return iut.Unsupported }, verdict.Inconclusive, "--reconfigure"),
		Entry("by trying bounds around its initial T1", func(c iut.Config) string {
			return map[bool]string{true: "below the initial value"}[c.T1Max < 221*time.Second]
		}, verdict.Pass, ""),
	)

	DescribeTable("says what a stack does instead", func(stack, id, want string) {
		Expect(clause(run(reference(stack)), id).Diagnosis).To(HavePrefix(want))
	},
		Entry(nil, "estimator-jacobson", "5.5.2.6.3.2", "T1 follows SRTT + 4D without AR"),
		Entry(nil, "estimator-swapped-gains", "5.5.2.6.3.2", "T1 follows SRTT + 6D + AR, with g = 1/4, h = 1/8, multiplier 6"),
		Entry(nil, "backoff-factor-1.5+estimator-rfc793+tick-100ms-early", "5.5.2.6.4.1", "does not double T1 on the timeout of a DT: a timeout of"),
		Entry(nil, "ambiguous-from-first", "5.5.2.6.2.4", "takes a sample from the acknowledgement of a resent DT"),
		Entry(nil, "cumulative-ak-times-oldest", "5.5.2.6.2.2", "lets an older DT, and not the newest alone, decide the sample"),
		Entry(nil, "upper-bound-high", "5.5.2.6.5.3", "has its upper bound at 315 s"),
		Entry(nil, "estimator-haeri-rad", "5.5.2.6.3.2", "departs from the recommended formula"),
	)

	DescribeTable("lets a model of the timer say it where there is no search", func(stack, id, want string) {
		config := reference(stack)
		config.Search = NoSearch
		Expect(clause(run(config), id).Diagnosis).To(Equal(want))
	},
		Entry(nil, "backoff-factor-1.5+estimator-rfc793+tick-100ms-early", "5.5.2.6.4.1", "back-off factor 1.5"),
		Entry(nil, "ambiguous-from-first", "5.5.2.6.2.4", "times the first copy of a resent TPDU"),
	)

	It("leaves evidence that tshark decodes, with good checksums", func() {
		if _, err := exec.LookPath("tshark"); err != nil {
			Skip("needs tshark")
		}
		path := filepath.Join(GinkgoT().TempDir(), "evidence.pcapng")
		Expect(os.WriteFile(path, evidenceOf(run(reference(""))).Capture, 0o600)).To(Succeed())
		out, err := exec.Command("tshark", "-r", path, "-o", "clnp.decode_atn_options:TRUE", "-o", "cotp.decode_atn:TRUE",
			"-o", "clnp.always_decode_transport:TRUE",
			"-T", "fields", "-E", "occurrence=f", "-e", "clnp.checksum.status", "-e", "cotp.atn_extended_checksum.status", "-e", "_ws.malformed").Output()
		Expect(err).NotTo(HaveOccurred())
		kinds := map[string]int{}
		for line := range strings.Lines(string(out)) {
			kinds[strings.TrimSuffix(line, "\n")]++
		}
		Expect(kinds).To(HaveKeyWithValue("1\t1\t", BeNumerically(">", 1000)))
		for kind := range kinds {
			Expect(kind).To(BeElementOf("1\t1\t", "1\t\t"))
		}
	})
})
