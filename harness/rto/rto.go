// Package rto holds the estimators that turn round-trip samples into a
// retransmission timeout. Which samples are valid, the timeout before the first
// of them, bounds and back-off are the caller's business.
package rto

import (
	"math"
	"time"
)

// Sample is one valid round-trip measurement.
type Sample struct {
	RTT time.Duration
	// Sent is when the timed TPDU left, counted from any fixed origin.
	Sent time.Duration
	// RemoteAck is the peer's acknowledgement time, AR.
	RemoteAck time.Duration
}

// Estimator keeps the state of one connection's timer calculation.
type Estimator interface {
	// Observe takes in a sample and returns the new timeout, unbounded.
	Observe(Sample) time.Duration
	// Predict returns the round-trip time that it expects next.
	Predict() time.Duration
}

// longest leaves a caller room to add to a timeout, or double it, without overflow.
const longest = math.MaxInt64 / 8

// duration rounds a count of nanoseconds, and saturates where a conversion would overflow.
func duration(ns float64) time.Duration {
	return time.Duration(min(max(ns, 0), longest) + 0.5)
}
