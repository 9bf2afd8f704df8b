package rto

import (
	"math"
	"time"
)

// Jacobson is the family whose timeout is a smoothed mean plus a multiple of a
// smoothed mean deviation. Its fields may be changed until the first sample.
type Jacobson struct {
	MeanGain      float64 // g
	DeviationGain float64 // h
	Multiplier    float64 // of the deviation
	// AddRemoteAck adds AR to the timeout, as the SARPs do.
	AddRemoteAck bool
	// InitialDeviation is the deviation before the first sample. The mean starts at 0.
	InitialDeviation time.Duration
	// SeedFromFirst takes the first sample as the mean, and half of it as the deviation.
	SeedFromFirst bool
	// DeviationFromNewMean measures the error after the mean has moved, not before.
	DeviationFromNewMean bool

	started         bool
	mean, deviation float64
}

// rfc1122InitialTimeout is what RFC 1122 has the initial deviation yield.
const rfc1122InitialTimeout = 3 * time.Second

// newJacobson returns the estimator of "Congestion Avoidance and Control",
// started from zero: the SARPs' formula without AR.
func newJacobson() *Jacobson {
	return &Jacobson{MeanGain: 1.0 / 8, DeviationGain: 1.0 / 4, Multiplier: 4}
}

// NewSARPs returns the estimator that 5.5.2.6.3.2 recommends.
func NewSARPs() *Jacobson {
	j := newJacobson()
	j.AddRemoteAck = true
	return j
}

// newRFC1122 returns Jacobson's estimator with the initial values of RFC 1122.
func newRFC1122() *Jacobson {
	j := newJacobson()
	j.InitialDeviation = duration(float64(rfc1122InitialTimeout) / j.Multiplier)
	return j
}

// newRFC6298 returns the estimator of RFC 6298 for a clock of negligible
// granularity. The RFC's floor of one second is a bound, and so the caller's.
func newRFC6298() *Jacobson {
	j := newJacobson()
	j.SeedFromFirst = true
	return j
}

// Observe implements Estimator.
func (j *Jacobson) Observe(s Sample) time.Duration {
	rtt := float64(s.RTT)
	switch {
	case j.started:
		j.smooth(rtt)
	case j.SeedFromFirst:
		j.mean, j.deviation = rtt, rtt/2
	default:
		j.deviation = float64(j.InitialDeviation)
		j.smooth(rtt)
	}
	j.started = true

	timeout := j.mean + j.Multiplier*j.deviation
	if j.AddRemoteAck {
		timeout += float64(s.RemoteAck)
	}
	return duration(timeout)
}

func (j *Jacobson) smooth(rtt float64) {
	err := rtt - j.mean
	j.mean += j.MeanGain * err
	if j.DeviationFromNewMean {
		err = rtt - j.mean
	}
	j.deviation += j.DeviationGain * (math.Abs(err) - j.deviation)
}

// Predict implements Estimator.
func (j *Jacobson) Predict() time.Duration { return duration(j.mean) }
