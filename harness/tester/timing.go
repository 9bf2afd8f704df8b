package tester

import (
	"time"

	"github.com/atnconform/atnconform/harness/clock"
)

// Timing is how finely a stack's timers can be seen. Its spans are in the stack's time.
type Timing struct {
	Real  bool
	Scale clock.Scale
	// Tick is the granularity of the stack's clock.
	Tick time.Duration
	// RoundTrip, Jitter and the stack's usual Response to a TSDU are measured on a real link, and 0 on a virtual clock.
	RoundTrip, Jitter, Response time.Duration
	// Lateness is how far a planned round trip may have been missed. It adds to the error of samples, not of timeouts.
	Lateness time.Duration
	// Shortest is the shortest round trip that the netem link can be relied on to give.
	Shortest time.Duration
}

const (
	// An estimator can turn an error in a sample into one three times as large in T1, as RFC 6298 does with the first.
	estimatorGain = 3
	// Two crystals of 100 ppm each can drift apart by one part in this many.
	driftDivisor = 5000
	// Being later than this many jitters spoils a trial. Each retry allows twice as much, and the tolerances widen to match.
	latenessLimit = 3
	// Lateness below the lower bound divided by this only widens the tolerances, since a retry would take minutes.
	negligibleShare = 100
)

// sampleError is how far a round trip, as the stack saw it, may be from the planned one.
func (t Timing) sampleError() time.Duration { return t.Tick + max(t.Jitter, t.Lateness) }

// Rough reports whether a trial that counts shows the stack or the tester to have been short of time.
// The stack's timers may then have been late too, by more than any tolerance.
func (t Timing) Rough(r *Result) bool {
	limit := latenessLimit * t.Jitter
	return r.Discarded == "" && (r.Lateness > limit || r.Turnaround > max(t.RoundTrip, t.Response)+t.Tick+limit)
}

// Interval is the tolerance of one timeout against a fixed value. A stack may
// round the value to a tick, and may start the timer anywhere within a tick.
func (t Timing) Interval(length time.Duration) time.Duration {
	if !t.Real {
		return 2 * t.Tick
	}
	return 2*t.Tick + 2*t.Jitter + length/driftDivisor
}

// Doubling is the tolerance of one timeout against twice another. Their rounding errors have the same sign.
func (t Timing) Doubling() time.Duration { return 4*t.Tick + 3*t.Jitter }

// Twins is the least difference between two probes that shows different values
// of T1. On a virtual clock twins share their tick phase, so their samples round alike.
func (t Timing) Twins() time.Duration {
	if !t.Real {
		return 2 * t.Tick
	}
	return 2*(t.Tick+t.Jitter) + estimatorGain*t.sampleError()
}

// Resolution is the least change in T1 that two probes are sure to show at all.
func (t Timing) Resolution() time.Duration {
	if !t.Real {
		return t.Tick
	}
	return t.Twins()
}

// Formula is the tolerance of a timeout against a calculated one. It allows one
// tick more for a stack that calculates in whole ticks.
func (t Timing) Formula(length time.Duration) time.Duration {
	return t.Interval(length) + estimatorGain*t.sampleError() + t.Tick
}

// Whole rounds a delay down to whole ticks, and to at least one.
func (t Timing) Whole(d time.Duration) time.Duration { return max(d.Truncate(t.Tick), t.Tick) }

// align moves a virtual time on to a quarter of the way through a tick. Twins then
// share their phase, and no event falls on the edge of a tick, where rounding is unsafe.
func (t Timing) align(at time.Duration) time.Duration {
	if t.Real {
		return at
	}
	aligned := at.Truncate(t.Tick) + (t.Tick / 4).Truncate(time.Millisecond)
	if aligned < at {
		aligned += t.Tick
	}
	return aligned
}

// reactionTime is the time that a stack gets to act on a packet before the tester goes on.
func (t Timing) reactionTime() time.Duration { return t.Tick + t.RoundTrip + 3*t.Jitter }

// responseLimit is how long to wait for a response that the stack should give at once.
func (t Timing) responseLimit(initialT1 time.Duration) time.Duration {
	const usualLimit, hostStall = 10 * time.Second, 500 * time.Millisecond
	wait := max(min(initialT1, usualLimit), 4*t.reactionTime())
	if t.Real {
		return max(wait, t.Scale.Stack(hostStall))
	}
	return wait
}
