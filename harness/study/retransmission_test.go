package study_test

import (
	"context"
	"math"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/study"
)

// paper is the case that Edge and Hinchley give figures for.
func paper() study.RetransmissionOptions {
	return study.RetransmissionOptions{
		Model: study.Model{K: 25, Interval: 0.4, Loss: 0.1, Timeout: 3},
		Nack:  0.6, Fallback: 10, Letters: 10_000, Seeds: 5, Seed: 1,
	}
}

func compareSchemes(o study.RetransmissionOptions) *study.Retransmission {
	GinkgoHelper()
	result, err := study.CompareSchemes(context.Background(), o)
	Expect(err).NotTo(HaveOccurred())
	return result
}

var _ = Describe("The retransmission study", func() {
	It("gives the paper's figures, and the same again for the same seed", func() {
		r := compareSchemes(paper())
		Expect(r.RetransmissionsPerLetter).To(BeNumerically("~", 0.54, 0.03))
		Expect(r.NecessaryRetransmissions).To(BeNumerically("~", 0.11, 0.002))
		Expect(*r.AnalyticDelay).To(BeNumerically("~", 2.37, 0.005))
		Expect(r.MeanDelay).To(BeNumerically("~", 2.37, 0.05))
		Expect(compareSchemes(paper())).To(Equal(r))
	})

	DescribeTable("simulates the delay that Appendix 2 calculates",
		func(m study.Model) {
			o := paper()
			o.Model, o.Letters = m, 4000
			r := compareSchemes(o)
			Expect(r.MeanDelay).To(BeNumerically("~", *r.AnalyticDelay, 0.04**r.AnalyticDelay))
		},
		EntryDescription("%+v"),
		Entry(nil, study.Model{K: 1, Interval: 0.4, Loss: 0, Timeout: 1}),
		Entry(nil, study.Model{K: 4, Interval: 1, Loss: 0.3, Timeout: 4.5}),
		Entry(nil, study.Model{K: 1000, Interval: 0.125, Loss: 0.05, Timeout: 2.5}),
	)

	It("has the closed forms of letters too far apart to hold each other up", func() {
		o := paper()
		o.Interval, o.Loss, o.Timeout = 100, 0.2, 5
		r := compareSchemes(o)
		Expect(*r.AnalyticDelay).To(BeNumerically("~", 1+5*0.2/0.8, 1e-4))
		Expect(r.RetransmissionsPerLetter).To(BeNumerically("~", 1/(0.8*0.8)-1, 0.02))
	})

	It("shows that negative acknowledgement resends less, but delays more, at high loss", func() {
		r := compareSchemes(paper())
		Expect(r.Negative.RetransmissionsPerLetter).To(BeNumerically("<", 0.6*r.RetransmissionsPerLetter))
		Expect(r.Negative.RetransmissionsPerLetter).To(BeNumerically(">", r.NecessaryRetransmissions))
		Expect(r.Negative.MeanDelay).To(BeNumerically(">", 1.5*r.MeanDelay))
	})

	It("shows that the schemes delay alike at low loss", func() {
		o := paper()
		o.Loss = 0.005
		r := compareSchemes(o)
		Expect(r.Negative.MeanDelay).To(BeNumerically("~", r.MeanDelay, 0.03))
	})

	It("tunes the timeouts to the paper's, and later on a more variable link", func() {
		o := paper()
		o.Sweep, o.Seeds, o.Letters = true, 1, 30_000
		r := compareSchemes(o)
		Expect(*r.SenderTimeoutSweep[0].Tuned).To(BeNumerically("~", 3, 0.25))
		Expect(*r.ReceiverTimeoutSweep[0].Tuned).To(BeNumerically("~", 0.6, 0.2))
		Expect(*r.SenderTimeoutSweep[2].Tuned).To(BeNumerically(">", 4))
		Expect(*r.ReceiverTimeoutSweep[2].Tuned).To(BeNumerically(">", 1.5))
		Expect(r.MeanDelayCI95).To(BeNil())
	})

	DescribeTable("refuses",
		func(change func(*study.RetransmissionOptions), cause string) {
			o := paper()
			change(&o)
			Expect(study.CompareSchemes(context.Background(), o)).Error().To(MatchError(ContainSubstring(cause)))
		},
		Entry("a percentage for a probability", func(o *study.RetransmissionOptions) { o.Loss = 10 }, "loss must be from 0 to 0.9, not 10"),
		Entry("what is not a number", func(o *study.RetransmissionOptions) { o.Timeout = math.NaN() }, "timeout must be"),
		Entry("no seeds", func(o *study.RetransmissionOptions) { o.Seeds = 0 }, "seeds must be"),
		Entry("hours of work", func(o *study.RetransmissionOptions) { o.Letters, o.Seeds = 1e7, 1000 }, "fewer letters or seeds"),
	)

	It("stops when it is cancelled", func() {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		Expect(study.CompareSchemes(ctx, paper())).Error().To(MatchError(context.Canceled))
	})
})

func BenchmarkDefaultRetransmissionStudy(b *testing.B) {
	o := paper()
	o.Letters, o.Seeds, o.Sweep = 20_000, 10, true
	for b.Loop() {
		if _, err := study.CompareSchemes(b.Context(), o); err != nil {
			b.Fatal(err)
		}
	}
}
