package rto

import "time"

// scaledMean is the family whose timeout is a fixed multiple of a smoothed mean.
// None of its sources fixes a start, so the first sample is taken as the mean.
type scaledMean struct {
	gain, multiplier float64
	// seedWithRemoteAck adds AR to the first sample, which the handshake gives
	// without the delay that later acknowledgements may have.
	seedWithRemoteAck bool

	started bool
	mean    float64
}

// newRFC793 returns TCP's first estimator. Alpha is the weight of the old mean
// (the RFC suggests 0.8 to 0.9), and beta multiplies the mean (1.3 to 2).
func newRFC793(alpha, beta float64) Estimator {
	return &scaledMean{gain: 1 - alpha, multiplier: beta}
}

// newProposal1995 returns the estimator of "Minimal solution for Congestion
// Management". Alpha is the weight of the new sample (it recommends 0.1), and
// beta, which it leaves open, multiplies the mean.
func newProposal1995(alpha, beta float64) Estimator {
	return &scaledMean{gain: alpha, multiplier: beta, seedWithRemoteAck: true}
}

// newEdgeHinchley returns the estimator of "A Survey of End-to-End Retransmission
// Techniques": the old mean weighs m times the sample, and the timeout is n means.
func newEdgeHinchley(m, n float64) Estimator {
	return &scaledMean{gain: 1 / (m + 1), multiplier: n}
}

func (e *scaledMean) Observe(s Sample) time.Duration {
	switch {
	case e.started:
		e.mean += e.gain * (float64(s.RTT) - e.mean)
	case e.seedWithRemoteAck:
		e.mean = float64(s.RTT + s.RemoteAck)
	default:
		e.mean = float64(s.RTT)
	}
	e.started = true
	return duration(e.multiplier * e.mean)
}

func (e *scaledMean) Predict() time.Duration { return duration(e.mean) }
