package rto_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"gonum.org/v1/gonum/stat"

	"github.com/atnconform/atnconform/harness/rto"
)

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func named(text string) rto.Estimator {
	GinkgoHelper()
	kind, err := rto.Parse(text)
	Expect(err).NotTo(HaveOccurred())
	return kind.New()
}

var _ = Describe("An estimator", func() {
	// The expected values were worked in exact fractions from each source's own formulas.
	DescribeTable("given 8, 16, 4 and 10 s with AR = 2 s",
		func(name string, timeouts []float64, prediction float64) {
			estimator := named(name)
			for i, rtt := range []float64{8, 16, 4, 10} {
				timeout := estimator.Observe(rto.Sample{RTT: seconds(rtt), RemoteAck: 2 * time.Second})
				Expect(timeout.Seconds()).To(BeNumerically("~", timeouts[i], 1e-8), "sample %d", i+1)
			}
			Expect(estimator.Predict().Seconds()).To(BeNumerically("~", prediction, 1e-8))
		},
		EntryDescription("%s gives %v and predicts %v"),
		Entry(nil, "sarps", []float64{11, 25.875, 21.890625, 25.529296875}, 3.888671875),
		Entry(nil, "sarps-integer", []float64{11, 25.5, 22.5, 26}, 3.5),
		Entry(nil, "sarps:g=1,h=1,k=1", []float64{18, 26, 18, 18}, 10.0),
		Entry(nil, "jacobson", []float64{9, 23.875, 19.890625, 23.529296875}, 3.888671875),
		Entry(nil, "rfc1122", []float64{11.25, 25.5625, 21.15625, 24.478515625}, 3.888671875),
		Entry(nil, "rfc6298", []float64{24, 29, 28.375, 25.203125}, 8.578125),
		Entry(nil, "rfc793", []float64{16, 18, 16.75, 17.15625}, 8.578125),
		Entry(nil, "proposal-1995", []float64{20, 21.2, 19.88, 19.892}, 9.946),
		Entry(nil, "proposal-1995:beta=3", []float64{30, 31.8, 29.82, 29.838}, 9.946),
		Entry(nil, "edge-hinchley", []float64{16, 19.2, 16.96, 17.568}, 8.784),
		Entry(nil, " Edge-Hinchley: m=1, n=3", []float64{24, 36, 24, 27}, 9.0),
		// With no regressors the prediction is the last sample, and D runs 4, 5, 6.75, 6.5625.
		Entry(nil, "haeri-rad:na=0,nb=0", []float64{24, 36, 31, 36.25}, 10.0),
	)

	It("solves the textbook exercise on RFC 1122's initial values", func() {
		kind, err := rto.Parse("rfc1122:h=0.125,new-mean=1")
		Expect(err).NotTo(HaveOccurred())
		Expect(kind.New().Observe(rto.Sample{RTT: 2 * time.Second})).To(Equal(3750 * time.Millisecond))
	})

	It("stays within a few ticks of the SARPs' formula in integer arithmetic", func() {
		const tick = 10 * time.Millisecond
		integer, exact := rto.NewIntegerSARPs(tick), rto.NewSARPs()
		random := rand.New(rand.NewPCG(1, 1))
		for range 2000 {
			sample := rto.Sample{RTT: time.Duration(100+random.IntN(300)) * tick, RemoteAck: time.Second}
			timeout := integer.Observe(sample)
			Expect(timeout % tick).To(BeZero())
			Expect(timeout).To(BeNumerically("~", exact.Observe(sample), 7*tick))
		}
	})

	DescribeTable("has the variance ratio 1/(2m+1) of Edge and Hinchley's Appendix 1",
		func(m float64) {
			estimator, random := named(fmt.Sprintf("edge-hinchley:m=%g", m)), rand.New(rand.NewPCG(2, 2))
			var samples, means []float64
			for range 200_000 {
				rtt := random.ExpFloat64()
				estimator.Observe(rto.Sample{RTT: seconds(rtt)})
				samples, means = append(samples, rtt), append(means, estimator.Predict().Seconds())
			}
			Expect(stat.Mean(means, nil)).To(BeNumerically("~", stat.Mean(samples, nil), 0.001))
			Expect(stat.Variance(means, nil) / stat.Variance(samples, nil) * (2*m + 1)).To(BeNumerically("~", 1, 0.04))
		},
		EntryDescription("m = %v"), Entry(nil, 0.0), Entry(nil, 1.0), Entry(nil, 4.0), Entry(nil, 9.0),
	)

	It("waits one tick where the round trip is shorter than that", func() {
		Expect(rto.NewIntegerSARPs(time.Second).Observe(rto.Sample{RTT: time.Millisecond})).To(Equal(time.Second))
	})

	It("never overflows into a negative timeout", func() {
		Expect(named("rfc793:beta=100").Observe(rto.Sample{RTT: math.MaxInt64 / 2})).To(BeNumerically(">", 0))
	})
})

var _ = Describe("A named estimator", func() {
	It("is made again from its name and parameters, and shares no state", func() {
		sample := rto.Sample{RTT: 3 * time.Second, RemoteAck: time.Second}
		for _, kind := range rto.Kinds() {
			first := kind.New().Observe(sample)
			Expect(kind.New().Observe(sample)).To(Equal(first), kind.Name)
			Expect(named(kind.Name+":"+kind.Parameters()).Observe(sample)).To(Equal(first), kind.Name)
		}
	})

	It("scales its multiplier alone", func() {
		kind, err := rto.Parse("rfc6298:k=3")
		Expect(err).NotTo(HaveOccurred())
		Expect(kind.NewScaled(2).Observe(rto.Sample{RTT: 2 * time.Second})).To(Equal(8 * time.Second))
	})

	DescribeTable("is refused with the cause",
		func(text, cause string) {
			Expect(rto.Parse(text)).Error().To(MatchError(ContainSubstring(cause)))
		},
		EntryDescription("%q"),
		Entry(nil, "karn", "choose from sarps, "),
		Entry(nil, "sarps:beta=2", `no parameter "beta": it has g=0.125,h=0.25,k=4`),
		Entry(nil, "sarps:g=2", "g must be a number from 0.001 to 1"),
		Entry(nil, "sarps:g=NaN", "g must be a number"),
		Entry(nil, "haeri-rad:na=1.5", "whole number"),
	)
})

func FuzzParse(f *testing.F) {
	for _, kind := range rto.Kinds() {
		f.Add(kind.Name+":"+kind.Parameters(), []byte{0, 255, 3, 3, 3, 200})
	}
	f.Fuzz(func(t *testing.T, text string, rtts []byte) {
		kind, err := rto.Parse(text)
		if err != nil {
			return
		}
		estimator := kind.New()
		var sent time.Duration
		for _, b := range rtts {
			rtt := time.Duration(b) * time.Duration(b) * time.Millisecond
			sent += rtt
			if timeout := estimator.Observe(rto.Sample{RTT: rtt, Sent: sent}); timeout < 0 || estimator.Predict() < 0 {
				t.Fatalf("timeout %v, prediction %v", timeout, estimator.Predict())
			}
		}
	})
}
