package variants

import (
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

// Short names for what the rules of a timer are written in.
type (
	timer = refstack.Timer
	ack   = refstack.Ack
	sent  = refstack.Sent
)

// timedTypes are the TPDUs whose round trip must be measured.
var timedTypes = []osi.Type{osi.CR, osi.CC, osi.DT}

func lower(t osi.Type) string { return strings.ToLower(t.String()) }

// valid returns the TPDU that an acknowledgement gives a valid sample for, or nil.
func valid(a ack) *sent {
	if s := a.Newest(); s != nil && s.Copies == 1 && s.Type != osi.ED {
		return s
	}
	return nil
}

// sampleFilter says whether a valid sample is to be dropped. One is made for each connection.
type sampleFilter func(a ack, s *sent) bool

// unsampled drops some valid samples.
func unsampled(name, summary string, newFilter func(*timer) sampleFilter, also ...string) Variant {
	return mistimed("no-sample-"+name, "takes no sample "+summary, timerRule(func(t *timer) {
		lawful, drop := t.Acknowledged, newFilter(t)
		t.Acknowledged = func(a ack) {
			if s := valid(a); s == nil || !drop(a, s) {
				lawful(a)
			}
		}
	})).alsoBreaking(also...)
}

func when(drop sampleFilter) func(*timer) sampleFilter {
	return func(*timer) sampleFilter { return drop }
}

// nthDT drops the samples of DTs by their place, counted from 1.
func nthDT(drop func(n int) bool) func(*timer) sampleFilter {
	return func(*timer) sampleFilter {
		n := 0
		return func(_ ack, s *sent) bool {
			if s.Type != osi.DT {
				return false
			}
			n++
			return drop(n)
		}
	}
}

func samplingFaults() []Variant {
	inRole := func(initiator bool) func(*timer) sampleFilter {
		return func(t *timer) sampleFilter {
			return func(_ ack, s *sent) bool { return s.Type == osi.DT && t.Initiator == initiator }
		}
	}
	list := []Variant{
		unsampled("cr", "for a CR", when(func(_ ack, s *sent) bool { return s.Type == osi.CR })),
		unsampled("cc", "for a CC", when(func(_ ack, s *sent) bool { return s.Type == osi.CC })),
		unsampled("dt", "for a DT", when(func(_ ack, s *sent) bool { return s.Type == osi.DT }), adaptiveTimer),
		unsampled("as-initiator", "for a DT on a connection that it opened", inRole(true), adaptiveTimer),
		unsampled("as-responder", "for a DT on a connection that it accepted", inRole(false), adaptiveTimer),
		unsampled("every-second", "for every second DT", nthDT(func(n int) bool { return n%2 == 0 })),
		unsampled("every-fifth", "for every fifth DT", nthDT(func(n int) bool { return n%5 == 0 })),
		unsampled("after-16th", "once it has timed 16 DTs", nthDT(func(n int) bool { return n > 16 })),
		unsampled("while-timing", "for a DT that left while another was being timed", whileTiming),
		unsampled("late", "that is longer than three quarters of T1", func(t *timer) sampleFilter {
			return func(a ack, s *sent) bool { return a.At-s.First > t.T1*3/4 }
		}).under(validSample),
		unsampled("short", "that is shorter than a second",
			when(func(a ack, s *sent) bool { return a.At-s.First < time.Second })).under(validSample),
		unsampled("outlier-on-ground", "that is far longer than all before it, and has a lower bound of only two ticks", outlier).
			under(validSample).needing(groundGround, "tick-1s-late"),
		unsampled("after-timeout", "for the first fresh DT after a timeout", afterTimeout).under(validSample),
	}
	list = append(list, mistimed("no-sample-on-closed-window", "takes no sample from an AK that grants no credit", noSampleOnClosedWindow))
	for _, by := range []osi.Type{osi.AK, osi.DT, osi.ED, osi.EA} {
		list = append(list, unsampled("cc-by-"+lower(by), "for a CC whose acknowledgement is of type "+by.String(),
			when(func(a ack, s *sent) bool { return s.Type == osi.CC && a.By == by })))
	}
	return list
}

func noSampleOnClosedWindow(b *build) {
	closed := shared[bool](b)
	windowRule(func(w *window) {
		lawful := w.Granted
		w.Granted = func(credit int) {
			*closed = credit == 0
			lawful(credit)
		}
	})(b)
	insteadOfSample(func(ack) bool { return *closed }, func(*timer, ack) {})(b)
}

// whileTiming has one stopwatch, as classic TCP has.
func whileTiming(t *timer) sampleFilter {
	var watched *sent
	lawful := t.Interval
	t.Interval = func(now time.Duration, s *sent) time.Duration {
		if s.Type == osi.DT && s.Copies == 1 && s.First == now && watched == nil {
			watched = s
		}
		if s == watched && s.Copies > 1 {
			watched = nil
		}
		return lawful(now, s)
	}
	return func(a ack, s *sent) bool {
		drop := s.Type == osi.DT && s != watched
		if slices.Contains(a.Covered, watched) {
			watched = nil
		}
		return drop
	}
}

func outlier(t *timer) sampleFilter {
	var longest time.Duration
	timed := 0
	return func(a ack, s *sent) bool {
		const settled = 8
		trip := a.At - s.First
		if timed++; timed > settled && trip > 3*max(longest, t.Min/10) {
			return true
		}
		longest = max(longest, trip)
		return false
	}
}

func afterTimeout(t *timer) sampleFilter {
	timedOut, lawful := false, t.Expired
	t.Expired = func(s *sent) {
		timedOut = true
		lawful(s)
	}
	return func(ack, *sent) bool {
		drop := timedOut
		timedOut = false
		return drop
	}
}
