package audit

import (
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
)

// The functions here find the breaches in a history that are plain on any design of timer, with no help from the report.

// heard counts the tester's packets between two frames. Any of them may lawfully bear on a timer.
func (t *trial) heard(from, to *packet) (packets int) {
	for _, p := range t.after(from) {
		if p == to {
			break
		}
		packets += count(!p.fromIUT)
	}
	return packets
}

// undisturbed lists the timeouts that show T1 beyond doubt: of a lone TPDU, with nothing heard since its first copy.
func (t *trial) undisturbed() []span {
	return slices.DeleteFunc(t.exact(), func(s span) bool { return t.heard(s.tpdu.copies[0], s.to) > 0 })
}

// plain reports whether a trial has one connection, no ED, and one TPDU outstanding at a time.
func (t *trial) plain() bool {
	for i, s := range t.sent {
		if s.kind == osi.ED || i > 0 && (t.sent[i-1].answer == nil || t.sent[i-1].answer.frame > s.copies[0].frame) {
			return false
		}
	}
	return t.connections == 1
}

func outOfBounds(s *scenario, t *trial) bool {
	b := s.bounds(nil)
	if len(b.lower) == 0 {
		return false
	}
	lower, upper := slices.Min(b.lower), slices.Max(b.upper)
	slack := func(length float64) float64 { return s.timing.interval(max(length, upper)) + millisecond }
	return t.plain() && t.longestWait(s.PICS.Timers.MaxTransmissions) > upper+slack(upper) ||
		slices.ContainsFunc(t.undisturbed(), func(timeout span) bool {
			return timeout.length < lower-slack(timeout.length) || timeout.length > upper+slack(timeout.length)
		})
}

// longestWait is the longest that a TPDU of a plain trial was due another copy, while nothing came that may restart its timer.
func (t *trial) longestWait(transmissions int) (longest float64) {
	for _, s := range t.sent {
		copies, last := 1, s.copies[0]
		for _, p := range t.after(last) {
			if copies >= transmissions {
				break
			}
			longest = max(longest, p.at-last.at)
			if p.copyOf == s {
				copies, last = copies+1, p
			} else if len(p.tpdus) != 1 || !p.repeated && (!p.fromIUT || !p.has(osi.AK)) {
				break
			}
		}
	}
	return longest
}

// endUnequally compares the histories that end in the first timeout of a lone TPDU, and in no other at that instant.
func endUnequally(s *scenario, trials []*trial) bool {
	var lengths []float64
	for _, t := range trials {
		last, n := t.last(), len(t.timeouts)
		if t.endsInTimeout() && last.exact && last.nth == 0 && (n == 1 || t.timeouts[n-2].to.at < last.to.at) {
			lengths = append(lengths, last.length)
		}
	}
	return len(lengths) > 1 && spread(lengths) > ofMargin(s.timing, 0, 0)+millisecond
}

func startsOtherwise(s *scenario, t *trial) bool {
	return !s.mentions(configuring) && slices.ContainsFunc(t.undisturbed(), func(timeout span) bool {
		kind, slack := timeout.tpdu.kind, s.timing.interval(timeout.length)+millisecond
		lawful := s.initialRange(kind)
		return (kind == osi.CR || kind == osi.CC) && timeout.nth == 0 && (timeout.length < lawful[0]-slack || timeout.length > lawful[1]+slack)
	})
}

// missesBackOff compares successive timeouts of one TPDU or, across its acknowledgement, of that and the next.
func (s *scenario) missesBackOff(t *trial, acknowledged bool) bool {
	b, timeouts := s.bounds(nil), t.undisturbed()
	for i := 1; i < len(timeouts) && len(b.lower) > 0; i++ {
		before, after := timeouts[i-1], timeouts[i]
		successive := before.to == after.from
		if acknowledged {
			ownTimer := s.PICS.Timers.T1InitialDT != 0 && (before.tpdu.kind == osi.CR || before.tpdu.kind == osi.CC)
			successive = !ownTimer && before.tpdu.on == after.tpdu.on && after.nth == 0 && before.to == before.tpdu.copies[len(before.tpdu.copies)-1] &&
				slices.Index(t.sent, after.tpdu) == slices.Index(t.sent, before.tpdu)+1 && t.heard(before.to, after.from) == 1
		}
		bounded := before.length >= slices.Max(b.lower) && max(before.length, after.length) <= slices.Min(b.upper)
		if successive && bounded && !slices.ContainsFunc(b.upper, func(upper float64) bool {
			return near(after.length, min(2*before.length, upper), ofDoubling(s.timing, 0, 0)+millisecond)
		}) {
			return true
		}
	}
	return false
}
