package netem_test

import (
	"math"
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/atnconform/atnconform/netem"
)

const samples = 100_000

func everySecond(n int) []float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = float64(i)
	}
	return times
}

func delays(text string) []float64 {
	arrived := arrivals(link(text), everySecond(samples)...)
	for i := range arrived {
		arrived[i] -= float64(i)
	}
	return arrived
}

// events marks with 1 each packet whose fate is of some kind.
func events(text string, is func(netem.Fate) bool) []float64 {
	l, marks := link(text), make([]float64, 4*samples)
	for i := range marks {
		if is(l.Send(0, packet, netem.Script{})) {
			marks[i] = 1
		}
	}
	return marks
}

func autocorrelation(x []float64) float64 { return stat.Correlation(x[1:], x[:len(x)-1], nil) }

var _ = Describe("The statistics", func() {
	// A Pareto variate of shape 3 and scale s has mean 1.5 s and standard deviation s √3 / 2.
	paretoScale := 2 / math.Sqrt(3)
	pareto := func(x float64) float64 {
		return distuv.Pareto{Xm: paretoScale, Alpha: 3}.CDF(x - 10 + 1.5*paretoScale)
	}

	DescribeTable("of delay follow the stated distribution, with or without correlation",
		func(text string, cdf func(float64) float64, correlation float64) {
			x := delays(text)
			Expect(autocorrelation(x)).To(BeNumerically("~", correlation, 0.02))
			slices.Sort(x)
			var distance float64
			for i := 0; i < samples; i += 50 {
				distance = max(distance, math.Abs(cdf(x[i])-float64(i)/samples))
			}
			Expect(distance).To(BeNumerically("<", 0.01), "Kolmogorov-Smirnov distance")
		},
		EntryDescription("%[1]s"),
		Entry(nil, "delay 10s 2s", distuv.Uniform{Min: 8, Max: 12}.CDF, 0.0),
		Entry(nil, "delay 10s 2s 50% distribution uniform", distuv.Uniform{Min: 8, Max: 12}.CDF, 6/math.Pi*math.Asin(0.25)),
		Entry(nil, "distribution normal delay 10s 1s", distuv.Normal{Mu: 10, Sigma: 1}.CDF, 0.0),
		Entry(nil, "delay 10s 1s 75% distribution normal", distuv.Normal{Mu: 10, Sigma: 1}.CDF, 0.75),
		Entry(nil, "delay 10s 1s distribution pareto", pareto, 0.0),
		Entry(nil, "delay 1s distribution erlang 1", distuv.Exponential{Rate: 1}.CDF, 0.0),
		Entry(nil, "delay 1s distribution erlang 25", distuv.Gamma{Alpha: 25, Beta: 25}.CDF, 0.0),
		Entry(nil, "delay 2s 1s 60% distribution erlang", distuv.Gamma{Alpha: 4, Beta: 2}.CDF, 0.6),
	)

	It("of paretonormal delay keep the mean, and lie between its parts in skew", func() {
		x := delays("delay 10s 1s distribution paretonormal")
		Expect(stat.Mean(x, nil)).To(BeNumerically("~", 10, 0.02))
		Expect(stat.Skew(x, nil)).To(SatisfyAll(
			BeNumerically(">", 1), BeNumerically("<", stat.Skew(delays("delay 10s 1s distribution pareto"), nil))))
	})

	It("of delay stop at zero", func() {
		Expect(slices.Min(delays("delay 1s 5s distribution normal"))).To(BeZero())
	})

	It("of jitter reorder packets, unless there is a rate", func() {
		Expect(slices.IsSorted(arrivals(link("delay 9s 5s"), everySecond(100)...))).To(BeFalse())
		Expect(slices.IsSorted(arrivals(link("delay 9s 5s rate 1mbit"), everySecond(100)...))).To(BeTrue())
	})

	dropped := func(f netem.Fate) bool { return f.Drop == netem.Loss }
	duplicated := func(f netem.Fate) bool { return len(f.Arrivals) == 2 }
	corrupted := func(f netem.Fate) bool { return f.Arrivals[0].Corrupted }
	early := func(f netem.Fate) bool { return f.Arrivals[0].At < time.Second }

	DescribeTable("of an event have the stated share and correlation",
		func(text string, is func(netem.Fate) bool, share, correlation float64) {
			marks := events(text, is)
			Expect(stat.Mean(marks, nil)).To(BeNumerically("~", share, 0.04*share))
			Expect(autocorrelation(marks)).To(BeNumerically("~", correlation, 0.015))
		},
		EntryDescription("%[1]s"),
		Entry(nil, "loss 5%", dropped, 0.05, 0.0),
		Entry(nil, "loss random 5% 50%", dropped, 0.05, 0.5),
		Entry(nil, "loss gemodel 10%", dropped, 0.1, 0.0),
		// The bad state has the share p/(p+r) and the correlation 1-p-r.
		Entry(nil, "loss gemodel 5% 20%", dropped, 0.2, 0.75),
		Entry(nil, "loss gemodel 5% 20% 60% 10%", dropped, 0.2*0.6+0.8*0.1, 0.75*0.5*0.5),
		Entry(nil, "loss state 5% 20%", dropped, 0.2, 0.75),
		// The four states stand as 1 : 0.2 : 0.25 : 0.05, and only the third follows a loss with a loss.
		Entry(nil, "loss state 5% 20% 40% 50% 5%", dropped, 0.2, (0.25/1.5*0.4-0.04)/0.16),
		Entry(nil, "duplicate 3% 20%", duplicated, 0.03, 0.2),
		Entry(nil, "corrupt 2%", corrupted, 0.02, 0.0),
		Entry(nil, "delay 1s reorder 25% 50%", early, 0.25, 0.5),
		// Four packets wait, and then two more tries are needed on average.
		Entry(nil, "delay 1s reorder 50% gap 5", early, 1.0/6, -0.2),
	)
})
