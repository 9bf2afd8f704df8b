package rto

import "time"

// integerSARPs keeps the mean times 8 and the deviation times 4, so that the
// gains and the multiplier all become shifts.
type integerSARPs struct {
	tick              time.Duration
	mean8, deviation4 int64
}

// NewIntegerSARPs returns the SARPs' formula as a kernel computes it: in whole
// ticks, with Jacobson's scaled integers. Samples are rounded down to a tick and
// AR up, and the timeout is one tick at least. A tick below one nanosecond counts as one.
func NewIntegerSARPs(tick time.Duration) Estimator {
	return &integerSARPs{tick: max(tick, 1)}
}

func (e *integerSARPs) Observe(s Sample) time.Duration {
	err := int64(s.RTT/e.tick) - e.mean8>>3
	e.mean8 += err
	e.deviation4 += max(err, -err) - e.deviation4>>2
	remoteAck := int64((s.RemoteAck + e.tick - 1) / e.tick)
	return time.Duration(max(e.mean8>>3+e.deviation4+remoteAck, 1)) * e.tick
}

func (e *integerSARPs) Predict() time.Duration { return time.Duration(e.mean8>>3) * e.tick }
