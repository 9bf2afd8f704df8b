package oracle

import (
	"slices"
	"time"
)

// backOff is what timeouts have shown of T1 since the latest valid sample.
type backOff struct {
	// values are those that T1 may have, in rising order.
	values []time.Duration
	// basis is the timeout that they follow from.
	basis *Step
	// retained says that an acknowledgement has come since, and optional that it may have given a sample.
	retained, optional bool
	// atLeast says that T1 may have risen further.
	atLeast bool
}

// doubled gives each value doubled from least to most times, up to the upper bound.
func (t *timer) doubled(values []time.Duration, least, most int) (all []time.Duration) {
	for _, value := range values {
		for times := range most + 1 {
			if times >= least {
				all = append(all, value)
			}
			value = min(2*value, max(t.Upper, value))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// adoptTimeout takes T1 from a timeout. Timers that expired together may have doubled it again after this one was started.
func (t *timer) adoptTimeout(step Step, u *tpdu, values ...time.Duration) {
	t.known = backOff{values: t.doubled(values, 0, u.together-1), basis: &step}
	for _, other := range t.outstanding {
		if other.last.At >= u.last.At-t.Timing.Jitter && other.samples == t.samples {
			other.armed = t.known.values
		}
	}
}

// backOff allows one doubling for timers that expire together, or one for each. Only the oldest
// TPDU must cause one. A stack may double the value that a timer was started with, or the present one.
func (t *timer) backOff(resent []*tpdu, oldest bool, expired int) {
	least := 0
	if oldest {
		least = 1
	}
	values := t.doubled(t.known.values, least, expired)
	for _, u := range resent {
		if len(u.armed) == 0 || u.samples != t.samples {
			values = nil
			break
		}
		values = append(values, t.doubled(u.armed, 1, 1)...)
	}
	if len(t.known.values) == 0 || t.known.optional {
		values = nil
	}
	t.known.values = t.doubled(values, 0, 0)
	for _, u := range resent {
		u.armed = t.known.values
	}
}

// Among reports whether a timeout is one of some values, each of which is an earlier timeout doubled some times.
func (l Limits) Among(seen time.Duration, values []time.Duration, basis time.Duration) (tolerance time.Duration, met bool) {
	for _, value := range values {
		// The error of the earlier timeout is doubled with it.
		tolerance = max(l.Timing.Doubling(), time.Duration(float64(l.Timing.Doubling())*float64(value)/float64(2*max(basis, 1))))
		if (seen - value).Abs() <= tolerance {
			return tolerance, true
		}
	}
	return l.Timing.Doubling(), false
}
