package harness

import (
	"bytes"
	"context"
	"regexp"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/verdict"
)

var _ = Describe("an interrupted campaign", func() {
	const finished = 10
	var (
		config  Config
		saved   bytes.Buffer
		partial *Result
	)
	BeforeEach(func() {
		config = reference("no-backoff-cr", "5.5.2.6.4", "5.5.2.6.5")
		ctx, interrupt := context.WithCancel(context.Background())
		defer interrupt()
		first := config
		saved.Reset()
		first.Checkpoint, first.Progress = &saved, func(p Progress) {
			if p.Done == finished {
				interrupt()
			}
		}
		var err error
		partial, err = Run(ctx, first)
		Expect(err).NotTo(HaveOccurred())
	})

	It("keeps its results so far, passes nothing else, and can be verified", func() {
		Expect(partial.Interrupted).To(BeTrue())
		Expect(with(partial, verdict.Fail)).To(ConsistOf("5.5.2.6.4.1"))
		Expect(with(partial, verdict.Pass)).To(BeEmpty())
		again, err := Verify(context.Background(), evidenceOf(partial), config.PICS, config.Table)
		Expect(err).NotTo(HaveOccurred())
		Expect(again.Campaign).To(Equal(partial.Campaign))
	})

	DescribeTable("resumes to the result of a whole run", func(cut, kept int) {
		whole := run(config)
		var done []int
		config.Resume, config.Progress = bytes.NewReader(saved.Bytes()[:saved.Len()-cut]), func(p Progress) { done = append(done, p.Done) }
		resumed := run(config)
		Expect(done[0]).To(Equal(kept))
		Expect(resumed.Campaign.Clauses).To(Equal(whole.Campaign.Clauses))
		Expect(resumed.Campaign.Notes).To(ContainElement(ContainSubstring("resumed")))
	}, Entry("from all that was saved", 0, finished), Entry("from a file that a crash cut short", 50, finished-1))

	It("keeps each part of the identification that it is not given anew", func() {
		edited := bytes.Replace(saved.Bytes(), []byte(`"command":`), []byte(`"identification":{"client":"theirs","build":"1"},"command":`), 1)
		config.Resume, config.About.Identification = bytes.NewReader(edited), verdict.Identification{Build: "2", Laboratory: "ours"}
		Expect(run(config).Campaign.Identification).To(Equal(verdict.Identification{Client: "theirs", Build: "2", Laboratory: "ours"}))
	})

	DescribeTable("resumes what another build saved", func(pattern, with string, kept int) {
		whole := run(config)
		edited := bytes.Replace(saved.Bytes(), []byte(`"tool_version":""`), []byte(`"tool_version":"v0.1.0"`), 1)
		at := regexp.MustCompile(pattern).FindSubmatchIndex(edited)
		var done []int
		config.Resume = bytes.NewReader(slices.Concat(edited[:at[2]], []byte(with), edited[at[3]:]))
		config.Progress = func(p Progress) { done = append(done, p.Done) }
		resumed := run(config)
		Expect(done[0]).To(Equal(kept))
		Expect(resumed.Campaign.Clauses).To(Equal(whole.Campaign.Clauses))
		Expect(resumed.Campaign.Notes).To(ContainElement(MatchRegexp(`begun by atnconform v0.1.0.* %d finished scenario`, finished-kept)))
		again, err := Verify(context.Background(), evidenceOf(resumed), config.PICS, config.Table)
		Expect(err).NotTo(HaveOccurred())
		Expect(again.Campaign).To(Equal(resumed.Campaign))
	},
		Entry("with another suite", `"suite_digest":"()`, "0", finished),
		Entry("with other packets in its calibration", `"npdu":"(....)`, "AAAA", finished),
		Entry("with other packets in a scenario", `"scenario":.*?"kind":"sent",[^}]*"npdu":"(....)`, "AAAA", finished-1),
		Entry("with a PICS that may be another", `"inputs_digest":"()`, "0", 0),
	)

	It("does not resume for another seed or PICS", func() {
		seeded, declared := config, config
		seeded.Seed++
		declared.PICS.Version = "2"
		for what, other := range map[string]Config{"--seed": seeded, "PICS": declared} {
			other.Resume = bytes.NewReader(saved.Bytes())
			_, err := Run(context.Background(), other)
			Expect(err).To(MatchError(ContainSubstring("another " + what)))
		}
	})
})
