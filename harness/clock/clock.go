// Package clock relates a stack's time to the wall clock, and waits punctually.
package clock

import (
	"fmt"
	"time"
)

// Scale is how many times faster than the wall clock a stack's clock runs.
type Scale float64

// Check refuses a scale at which a host's own delays outlast the timers under test, or a campaign takes years.
func (s Scale) Check() error {
	const slowest, fastest = 0.001, 10_000
	if s >= slowest && s <= fastest {
		return nil
	}
	return fmt.Errorf("the time scale must lie between %v and %v", slowest, fastest)
}

// Stack converts a span of the wall clock to the stack's time.
func (s Scale) Stack(wall time.Duration) time.Duration {
	return time.Duration(float64(wall) * float64(s))
}

// Wall converts a span of the stack's time to the wall clock. It rounds up, so
// that a wait of that length is never too short.
func (s Scale) Wall(stack time.Duration) time.Duration {
	wall := time.Duration(float64(stack) / float64(s))
	for s.Stack(wall) < stack {
		wall++
	}
	return wall
}

// Nap is how long to sleep on the way to a deadline. Linux lets a sleep overrun
// by a thousandth of its length, so a long one stops short and is followed by another.
func Nap(deadline time.Time) time.Duration {
	const shortEnough = 50 * time.Millisecond
	left := time.Until(deadline)
	if left > shortEnough {
		return left - left/16
	}
	return left
}
