package rto

import (
	"math"
	"time"
)

// arx predicts the next change in round-trip time from the last changes in it
// and in the spacing of departures. The margin above that is Jacobson's.
type arx struct {
	fit        *leastSquares
	multiplier float64
	// regressor is φ: negated past changes in RTT, then past changes in spacing,
	// newest first. The next two fields are its halves.
	regressor, rttChanges, spacingChanges []float64

	// unit is the first sample. Counting in it makes the fit the same on links of any scale.
	unit                  float64
	seen                  int
	last                  Sample
	lastSpacing           time.Duration
	prediction, deviation float64
}

// arxDeviationGain is 1 - β of the paper's equation 2.
const arxDeviationGain = 0.25

// newHaeriRad returns the predictor of "TCP Retransmission Timer Adjustment
// Mechanism Using System Identification": an ARX model of orders na and nb
// (neither negative), fitted by recursive least squares with forgetting factor
// lambda. The timeout is the prediction plus k mean deviations of its error.
// The paper gives no initial state; this one starts as RFC 6298 does.
func newHaeriRad(na, nb int, lambda, k float64) Estimator {
	regressor := make([]float64, na+nb)
	return &arx{
		fit: newLeastSquares(na+nb, lambda), multiplier: k,
		regressor: regressor, rttChanges: regressor[:na], spacingChanges: regressor[na:],
	}
}

func (e *arx) Observe(s Sample) time.Duration {
	rtt := float64(s.RTT)
	if e.seen == 0 {
		e.unit = max(rtt, float64(time.Microsecond))
		e.deviation = rtt / 2
	} else {
		e.deviation += arxDeviationGain * (math.Abs(rtt-e.prediction) - e.deviation)
		e.learn(s)
	}
	e.seen++
	e.last = s
	e.prediction = max(rtt+e.unit*e.fit.predict(e.regressor), 0)
	return duration(e.prediction + e.multiplier*e.deviation)
}

func (e *arx) learn(s Sample) {
	rttChange := float64(s.RTT-e.last.RTT) / e.unit
	e.fit.update(e.regressor, rttChange)
	push(e.rttChanges, -rttChange)

	spacing := s.Sent - e.last.Sent
	// It takes three departures to see a change in spacing.
	if e.seen > 1 {
		push(e.spacingChanges, float64(spacing-e.lastSpacing)/e.unit)
	}
	e.lastSpacing = spacing
}

func (e *arx) Predict() time.Duration { return duration(e.prediction) }

// push puts a value first and drops the last.
func push(history []float64, value float64) {
	if len(history) > 0 {
		copy(history[1:], history)
		history[0] = value
	}
}
