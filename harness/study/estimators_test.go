package study_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/rto"
	"github.com/atnconform/atnconform/harness/study"
	"github.com/atnconform/atnconform/netem"
)

// twiceTheLast predicts the last round trip and waits twice that, which is easy to work by hand.
const twiceTheLast = "edge-hinchley:m=0,n=2"

func options(names ...string) study.EstimatorOptions {
	GinkgoHelper()
	o := study.EstimatorOptions{Target: 0.01}
	for _, name := range names {
		kind, err := rto.Parse(name)
		Expect(err).NotTo(HaveOccurred())
		o.Kinds = append(o.Kinds, kind)
	}
	o.Baseline = o.Kinds[0]
	return o
}

func recorded(text string) []study.Dataset {
	GinkgoHelper()
	datasets, err := study.Read(context.Background(), "-", strings.NewReader(text), study.Reading{})
	Expect(err).NotTo(HaveOccurred())
	return datasets
}

func measure(link string, traffic study.Traffic) ([]study.Dataset, error) {
	spec, err := netem.Parse(link)
	if err != nil {
		return nil, err
	}
	dataset, err := study.Probe(spec, traffic)
	if err != nil {
		return nil, err
	}
	return []study.Dataset{dataset}, nil
}

func measured(link string, remoteAck time.Duration) []study.Dataset {
	GinkgoHelper()
	datasets, err := measure(link, study.Traffic{Packets: 1000, Seeds: 5, Size: 240, RemoteAck: remoteAck})
	Expect(err).NotTo(HaveOccurred())
	return datasets
}

func ranking(datasets []study.Dataset, o study.EstimatorOptions) study.Ranking {
	GinkgoHelper()
	result, err := study.CompareEstimators(context.Background(), datasets, o)
	Expect(err).NotTo(HaveOccurred())
	return result.Inputs[0]
}

func means(s study.Score) []float64 {
	return []float64{s.PredictionError.Mean, s.Needless.Mean, s.Idle.Mean}
}

var _ = Describe("The estimator study", func() {
	const fiveTrips = "2\n3\n7\n4\n8\n"

	It("takes the three measures as worked by hand", func() {
		// The timeouts are 4, 6, 14 and 8, and an answer at the very moment of the timeout is in time.
		r := ranking(recorded(fiveTrips), options(twiceTheLast))
		Expect(means(r.Estimators[0])).To(Equal([]float64{(1 + 4 + 3 + 4) / 4.0, 1 / 4.0, (1 + 0 + 10 + 0) / 4.0}))
		Expect(r.Estimators[0].Idle.CI95).To(BeNil())
		Expect(r.Estimators[0].AtTarget.Multiplier).To(BeNumerically("~", 7.0/3, 0.003))
	})

	It("bounds the timeout and leaves out the warm-up", func() {
		o := options(twiceTheLast)
		o.Min, o.Max, o.WarmUp = 7*time.Second, 9*time.Second, 0.4
		Expect(means(ranking(recorded(fiveTrips), o).Estimators[0])).To(Equal([]float64{11.0 / 3, 0, 5.0 / 3}))
	})

	It("never scores a packet by an answer that came after it left", func() {
		// Only the first answer is in when the second and third leave.
		r := ranking(recorded("sent,rtt\n0,1\n2,10\n3,10\n"), options(twiceTheLast))
		Expect(means(r.Estimators[0])).To(Equal([]float64{9, 1, 0}))
		Expect(study.CompareEstimators(context.Background(), recorded("sent,rtt\n0,5\n1,5\n"), options(twiceTheLast))).
			Error().To(MatchError(ContainSubstring("standard input: nothing to score")))
	})

	It("takes a recording's interval from ten blocks", func() {
		// One block has a mean error of 1 and nine have none: the standard error is 0.1, and t is 2.262.
		r := ranking(recorded(strings.Repeat("5\n", 100)+"15\n"), options(twiceTheLast))
		Expect(r.Batches).To(Equal(10))
		Expect(*r.Estimators[0].PredictionError.CI95).To(BeNumerically("~", 0.2262, 1e-4))
	})

	It("counts gains against the baseline, and gives equals one rank", func() {
		r := ranking(recorded(strings.Repeat("4\n", 200)), options("rfc793:beta=3", "rfc793:beta=1.5", "edge-hinchley:n=1.5"))
		var names []string
		var ranks []int
		for _, s := range r.Estimators {
			names, ranks = append(names, s.Name), append(ranks, s.Rank)
		}
		Expect(names).To(Equal([]string{"rfc793:beta=1.5", "edge-hinchley:n=1.5", "rfc793:beta=3"}))
		Expect(ranks).To(Equal([]int{1, 1, 2}))
		Expect(r.Estimators[0].Idle.Gain.Mean).To(Equal(1 - 2.0/8))
		Expect(r.Estimators[0].Needless.Gain).To(BeNil())
	})

	It("measures a link's delay, rate and loss in both directions, and the wait for an acknowledgement", func() {
		r := ranking(measured("forward delay 1s loss 10% reverse delay 2s corrupt 10% rate 48kbit", 2*time.Second), options("sarps"))
		Expect(r.MeanRTT).To(BeNumerically("~", 1+2+0.01+1, 0.03))
		Expect(float64(r.Lost) / 5000).To(BeNumerically("~", 1-0.9*0.9, 0.02))
		Expect(r.Batches).To(Equal(5))
	})

	It("finds the prediction error that theory gives for normal delay", func() {
		// A smoothed mean of gain g errs with variance 2σ²/(2-g); the round trip has σ² = 2.
		s := ranking(measured("delay 20s 1s distribution normal", 0), options("rfc6298")).Estimators[0]
		Expect(s.PredictionError.Mean).To(BeNumerically("~", math.Sqrt(4/1.875*2/math.Pi), 0.04))
		Expect(s.AtTarget.Needless.Mean).To(BeNumerically("~", 0.01, 0.001))
		for i, t := range s.TradeOff[1:] {
			Expect(t.Idle.Mean).To(BeNumerically(">", s.TradeOff[i].Idle.Mean))
			Expect(t.Needless.Mean).To(BeNumerically("<=", s.TradeOff[i].Needless.Mean))
		}
	})

	It("finds that the ARX predictor wins where delay drifts, and loses where it is white", func() {
		errorGain := func(link string) float64 {
			o := options("jacobson", "haeri-rad")
			o.Kinds, o.WarmUp = o.Kinds[1:], 0.1
			return ranking(measured(link, 0), o).Estimators[0].PredictionError.Gain.Mean
		}
		Expect(errorGain("delay 10s 2s 98% distribution normal")).To(BeNumerically(">", 0.1))
		Expect(errorGain("delay 10s 2s distribution normal")).To(BeNumerically("<", -0.1))
	})

	It("gives no result once it is cancelled", func() {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		Expect(study.CompareEstimators(ctx, measured("hf", 0), options("sarps"))).Error().To(MatchError(context.Canceled))
	})

	DescribeTable("refuses a link that gives nothing to study",
		func(link string, packets int, cause string) {
			Expect(measure(link, study.Traffic{Packets: packets, Seeds: 10, Size: 1})).Error().To(MatchError(ContainSubstring(cause)))
		},
		EntryDescription("%s, %d packets: %s"),
		Entry(nil, "perfect", 100, "no delay"),
		Entry(nil, "hf loss 100%", 100, "no packet comes back"),
		Entry(nil, "hf", 1_000_000, "packets must be from 10 to 100000"),
	)
})

func BenchmarkDefaultEstimatorStudy(b *testing.B) {
	o := study.EstimatorOptions{Kinds: rto.Kinds(), Baseline: rto.Kinds()[0], WarmUp: 0.1, Target: 0.01}
	for b.Loop() {
		for _, profile := range netem.Profiles()[1:] {
			datasets, err := measure(profile.Name, study.Traffic{Packets: 5000, Seeds: 10, Size: 128})
			if err == nil {
				_, err = study.CompareEstimators(b.Context(), datasets, o)
			}
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
