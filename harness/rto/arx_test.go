package rto_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"gonum.org/v1/gonum/mat"

	"github.com/atnconform/atnconform/harness/rto"
)

// batchPrediction solves in one step, by the normal equations, the weighted
// least-squares problem that the recursion solves sample by sample. The first
// RTT must be 1, which is the unit that the predictor counts in.
func batchPrediction(rtt, sent []float64, na, nb int, lambda float64) float64 {
	regressor := func(k int) *mat.VecDense {
		phi := mat.NewVecDense(na+nb, nil)
		for i := 1; i <= na && k-i >= 1; i++ {
			phi.SetVec(i-1, rtt[k-i-1]-rtt[k-i])
		}
		for i := 1; i <= nb && k-i >= 2; i++ {
			phi.SetVec(na+i-1, sent[k-i]-2*sent[k-i-1]+sent[k-i-2])
		}
		return phi
	}
	last := len(rtt) - 1
	normal, right := mat.NewDense(na+nb, na+nb, nil), mat.NewVecDense(na+nb, nil)
	for i := range na + nb {
		normal.Set(i, i, math.Pow(lambda, float64(last))/100)
	}
	for k := 1; k <= last; k++ {
		weight, phi := math.Pow(lambda, float64(last-k)), regressor(k)
		normal.RankOne(normal, weight, phi, phi)
		right.AddScaledVec(right, weight*(rtt[k]-rtt[k-1]), phi)
	}
	var theta mat.VecDense
	Expect(theta.SolveVec(normal, right)).To(Succeed())
	return rtt[last] + mat.Dot(&theta, regressor(last+1))
}

// worstErrorOnPlant feeds the predictor a noiseless system, Δy(k) = -0.5 Δy(k-1) + 0.3 Δu(k-1),
// and gives its worst error once it has had time to learn.
func worstErrorOnPlant(predictor rto.Estimator, sent float64) (worst float64) {
	random := rand.New(rand.NewPCG(4, 4))
	rtt, spacing, rttChange, spacingChange := 2.0, 1.0, 0.0, 0.0
	for k := range 600 {
		rttChange = -0.5*rttChange + 0.3*spacingChange
		rtt += rttChange
		next := 0.5 + random.Float64()
		spacing, spacingChange, sent = next, next-spacing, sent+next
		if k > 500 {
			worst = max(worst, math.Abs(predictor.Predict().Seconds()-rtt))
		}
		predictor.Observe(rto.Sample{RTT: seconds(rtt), Sent: seconds(sent)})
	}
	return worst
}

var _ = Describe("Haeri and Rad's predictor", func() {
	DescribeTable("agrees with batch least squares",
		func(na, nb int, lambda float64) {
			predictor, random := named(fmt.Sprintf("haeri-rad:na=%d,nb=%d,lambda=%g", na, nb, lambda)), rand.New(rand.NewPCG(3, 3))
			rtt, sent := []float64{1}, []float64{0}
			for k := range 80 {
				predictor.Observe(rto.Sample{RTT: seconds(rtt[k]), Sent: seconds(sent[k])})
				Expect(predictor.Predict().Seconds()).To(BeNumerically("~", batchPrediction(rtt, sent, na, nb, lambda), 1e-6))
				rtt, sent = append(rtt, 1+0.3*random.Float64()), append(sent, sent[k]+random.Float64())
			}
		},
		EntryDescription("na = %d, nb = %d, λ = %v"),
		Entry(nil, 1, 1, 0.98), Entry(nil, 3, 2, 0.95), Entry(nil, 2, 0, 1.0),
	)

	It("identifies a system of its own form", func() {
		Expect(worstErrorOnPlant(named("haeri-rad"), 0)).To(BeNumerically("<", 1e-5))
	})

	It("comes through constant input that would overflow an unbounded matrix, and learns again", func() {
		const samples = 100_000 // 0.98 to the power -35,200 is already infinite
		predictor := named("haeri-rad")
		var timeout time.Duration
		for k := range samples {
			timeout = predictor.Observe(rto.Sample{RTT: 2 * time.Second, Sent: time.Duration(k) * time.Second})
		}
		Expect(timeout).To(Equal(2 * time.Second))
		Expect(worstErrorOnPlant(predictor, samples-1)).To(BeNumerically("<", 1e-5))
	})

	It("stays stable when each TPDU leaves as the last is acknowledged, which makes regressors equal", func() {
		predictor, random := named("haeri-rad:na=3,nb=3"), rand.New(rand.NewPCG(5, 5))
		var sent, worst time.Duration
		for k := range 100_000 {
			rtt := seconds(2 + random.Float64())
			predictor.Observe(rto.Sample{RTT: rtt, Sent: sent})
			sent += rtt
			if k > 100 {
				worst = max(worst, (predictor.Predict() - 2500*time.Millisecond).Abs())
			}
		}
		Expect(worst).To(BeNumerically("<", time.Second))
	})
})
