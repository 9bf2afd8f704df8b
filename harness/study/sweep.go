package study

import (
	"math"
	"slices"
)

// Curve is a Model with one of its parameters swept.
type Curve struct {
	// Tuned is, where a timeout is swept, the shortest that brings retransmissions down to their floor.
	Tuned  *float64 `json:"tuned,omitempty"`
	Points []Point  `json:"points"`
}

// The paper's links of low and of high variability.
const steadyK, variableK = 25, 4

// ks gives the chosen k, and one of the paper's to set against it.
func (o RetransmissionOptions) ks() []int {
	if o.K < (steadyK+variableK)/2 {
		return []int{o.K, steadyK}
	}
	return []int{o.K, variableK}
}

// spread is the standard deviation of the sum of two transit delays, or of their
// difference, on the more variable link. Sweeps of a timeout run far into that tail.
func (o RetransmissionOptions) spread() float64 { return math.Sqrt(2 / float64(slices.Min(o.ks()))) }

// sweep sets a parameter to every multiple of 1/perUnit between two values.
func sweep(m Model, from, to, perUnit float64, set func(*Model, float64)) (c Curve) {
	for i := from * perUnit; i <= to*perUnit; i++ {
		set(&m, i/perUnit)
		c.Points = append(c.Points, Point{Model: m})
	}
	return c
}

func (o RetransmissionOptions) senderTimeoutSweep() (curves []Curve) {
	for _, k := range o.ks() {
		for _, loss := range slices.Compact([]float64{0, o.Loss}) {
			curves = append(curves, sweep(Model{K: k, Interval: o.Interval, Loss: loss}, 1, 2+7*o.spread(), 4,
				func(m *Model, timeout float64) { m.Timeout = timeout }))
		}
	}
	return curves
}

// receiverTimeoutSweep has no loss and a sender that never times out, so every
// retransmission is one that the receiver asked for too soon.
func (o RetransmissionOptions) receiverTimeoutSweep() (curves []Curve) {
	for _, k := range o.ks() {
		for _, interval := range []float64{o.Interval, 2 * o.Interval} {
			curves = append(curves, sweep(Model{K: k, Interval: interval, Timeout: maxTimeout}, 0, 5*o.spread(), 5,
				func(m *Model, timeout float64) { m.NackTimeout = &timeout }))
		}
	}
	return curves
}

func (o RetransmissionOptions) lossSweep() (curves []Curve) {
	for _, m := range []Model{o.positive(o.Model), o.negative(o.Model)} {
		curves = append(curves, sweep(m, 0, max(0.2, o.Loss), 40, func(m *Model, loss float64) { m.Loss = loss }))
	}
	return curves
}

// tune finds the first timeout on each curve that adds no more than a
// retransmission in a thousand letters, or 2%, to the curve's lowest point.
func tune(curves []Curve, timeout func(Model) float64) {
	for i, curve := range curves {
		floor := math.Inf(1)
		for _, p := range curve.Points {
			floor = min(floor, p.RetransmissionsPerLetter)
		}
		first := slices.IndexFunc(curve.Points, func(p Point) bool {
			return p.RetransmissionsPerLetter <= floor+max(0.001, 0.02*floor)
		})
		curves[i].Tuned = new(timeout(curve.Points[first].Model))
	}
}
