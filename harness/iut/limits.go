package iut

import (
	"fmt"
	"time"
)

// DefaultTimeout is how long an adapter has to answer a request, unless Options say otherwise.
const DefaultTimeout = 5 * time.Second

// The limits that docs/connecting.md states.
const (
	// helloTimeoutFactor multiplies the timeout for hello, when the adapter is still starting.
	helloTimeoutFactor = 3

	mebibyte = 1 << 20
	maxLine  = mebibyte
	// A burst is one answer or, on a real clock, a second without an answer.
	maxBurstLines = 10_000
	maxBurstBytes = 16 * mebibyte

	// A stack that asks for maxShortWakes in a row, each under minWakeStep away, would never let a run end.
	maxShortWakes = 10_000
	minWakeStep   = 100 * time.Microsecond
)

// burst counts what an adapter sends in one go.
type burst struct{ lines, bytes int }

func (b *burst) add(size int, within string) error {
	b.lines++
	b.bytes += size
	switch {
	case b.lines > maxBurstLines:
		return fmt.Errorf("flooded the harness: more than %d events %s", maxBurstLines, within)
	case b.bytes > maxBurstBytes:
		return fmt.Errorf("flooded the harness: more than %d MiB of events %s", maxBurstBytes/mebibyte, within)
	}
	return nil
}

// wakeGuard refuses the wakes that would turn virtual time back or stop it.
type wakeGuard struct {
	asked      time.Duration
	shortWakes int
}

// check also rounds the answer's wake up to a whole microsecond, and drops one that is never due.
func (g *wakeGuard) check(r Request, a *Answer) error {
	switch a.Reached = ceilMicro(a.Reached); {
	case a.Reached == 0 || !r.offersIdleTime():
		a.Reached = 0
	case a.Reached < r.Now || a.Reached > r.Until:
		return fmt.Errorf(`says that it has "reached" %d µs, which is not between "now", %d µs, and "until", %d µs`,
			a.Reached.Microseconds(), r.Now.Microseconds(), r.Until.Microseconds())
	default:
		r.Now = a.Reached
	}
	if !a.Waking || a.Wake >= never {
		a.Wake, a.Waking, g.shortWakes = 0, false, 0
		return nil
	}
	a.Wake = ceilMicro(a.Wake)
	step := a.Wake - r.Now
	switch {
	case a.Wake < r.Now:
		return fmt.Errorf(`asked to wake in the past, at %d µs when "now" was %d µs; `+
			`"wake" is a time, not a delay, and is left out when no timer runs`, a.Wake.Microseconds(), r.Now.Microseconds())
	case step >= minWakeStep:
		g.shortWakes = 0
	case r.Now >= g.asked:
		g.shortWakes++
	}
	g.asked = a.Wake
	switch {
	case g.shortWakes < maxShortWakes:
		return nil
	case step == 0:
		return fmt.Errorf("keeps asking to wake at the very same instant, %d µs, so time cannot pass; "+
			`a timer is due when "now" equals its "wake"`, a.Wake.Microseconds())
	}
	return fmt.Errorf("asked %d times in a row to wake less than %v later, so time barely passes; "+
		`"wake" is in microseconds`, maxShortWakes, minWakeStep)
}
