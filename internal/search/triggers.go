package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// Shrinking shows which moves a fault needs. The functions here vary the numbers, to show which of those it needs.

const nameAckTime = "acknowledgement time"

// announcing is the history with another acknowledgement time on each connection.
func announcing(h history.History, ackTime time.Duration) history.History {
	h = h.With(h.Moves...)
	for i, m := range h.Moves {
		if m.Opens() {
			h.Moves[i].Span, h.Moves[i].Form = ackTime.Truncate(time.Millisecond), m.Form&^history.NoAckTime
		}
	}
	return h
}

func (s *search) breaksAgain(u *suspect, h history.History) *suspect {
	return s.brokenRule(s.play(h), func(t *oracle.Test, _ run) bool { return t.Rule == u.test.Rule })
}

// ackTimeTrigger says so if a first timeout follows the acknowledgement time that the peer announces.
func (s *search) ackTimeTrigger(u *suspect) []circumstance {
	announced := max(u.event.AckTime, 0)
	other := s.play(announcing(u.History, announced+max(s.limits.Lower, 4*s.limits.Margin()))).probe()
	if other == nil || (other.Length-u.seen).Abs() < s.limits.Margin() {
		return nil
	}
	if len(u.readings) > 1 {
		// The acknowledgement time has moved T1 on the other connection, and this one has followed.
		return []circumstance{{nameConnections, "that value is taken over from it"}}
	}
	text := "the peer announces an acknowledgement time of " + verdict.Seconds(announced)
	if u.event.AckTime < 0 {
		text = "the peer announces no acknowledgement time"
	}
	return []circumstance{{nameAckTime, text + ", which that value follows"}}
}

// refineBoundFinding says where a T1 beyond a bound came from.
func (s *search) refineBoundFinding(u *suspect, p *proof) {
	if u.test.Unended || p.misplacedBound {
		return
	}
	side := map[oracle.Rule]string{oracle.NotAbove: "above its upper bound", oracle.NotBelow: "below its lower bound"}[u.test.Rule]
	steps := u.reading(u.event.Conn).Steps
	switch at := slices.IndexFunc(steps, func(step oracle.Step) bool { return step.To == u.event }); {
	case at <= 0:
		p.effect = concerning(u.timed(), "starts the timer of %s with an initial T1 "+side)
	case u.test.Rule == oracle.NotAbove && u.event.AckTime >= s.limits.Margin() && (u.seen-u.expected-u.event.AckTime).Abs() <= u.test.Tolerance:
		p.effect = effect{text: "adds the peer's acknowledgement time to T1 after it has applied the bounds"}
		p.circumstances = slices.DeleteFunc(p.circumstances, followsFromPath)
	case steps[at-1].Kind == oracle.Valid && steps[at].Exact:
		p.effect = concerning(u.timed(), "gives %s a T1 "+side+", straight from a sample")
		p.effect.joint = afterAside
	case steps[at].Exact && u.test.Rule == oracle.NotAbove:
		p.effect = concerning(u.timed(), "backs off the T1 of %s to "+side)
	}
	whole := u.With(u.Moves...)
	whole.Lower, whole.Upper = (u.Lower + time.Second - 1).Truncate(time.Second), u.Upper.Truncate(time.Second)
	if !whole.Equal(u.History) && s.breaksAgain(u, whole) == nil {
		p.circumstances = append(p.circumstances, circumstance{nameBounds, "that is no whole number of seconds"})
	}
}

// heldAtUpper finds what it takes for T1 to stay at its upper bound on a short path.
func (s *search) heldAtUpper(u *suspect, trip time.Duration) []circumstance {
	ackTime := max(u.event.AckTime, 0)
	held := func(ackTime time.Duration, start history.History) bool {
		h := u.With(announcing(start, ackTime).Moves...).Then(roundTrips(oracle.ForgettingSamples, s.whole(trip)), sendOne, awaitCopy)
		probe := s.play(h).probe()
		return probe != nil && s.limitsOf(u.run).AtUpper(probe.Length)
	}
	steady, slow := s.opened(trip), s.whole(max(4*trip, s.limits.Upper/8))
	var text string
	after := func(first, second time.Duration) bool {
		probe := s.play(u.With(s.opened(first, roundTrips(3, first), roundTrips(1, second), sendOne, awaitCopy).Moves...)).probe()
		return probe != nil && s.limitsOf(u.run).AtUpper(probe.Length)
	}
	switch plain := held(ackTime, steady); {
	case after(s.whole(trip), s.whole(trip/8)) && !after(s.whole(trip/2), s.whole(trip*2/3)):
		text = "a round trip is shorter than the estimate"
	case plain && held(0, steady):
	case plain && trip < ackTime:
		text = "that is shorter than the acknowledgement time of " + verdict.Seconds(ackTime) + " which the peer announces"
	case plain:
		text = "the peer announces an acknowledgement time of " + verdict.Seconds(ackTime)
	case held(0, s.opened(slow, roundTrips(1, min(slow, s.pics.Timers.LeastInitial())))):
		text = "a round trip has been shorter than those before it"
	case held(0, steady.Then(slices.Repeat([]history.Move{sendOne, awaitCopy, ackAll}, lossesToUpperBound)...)):
		text = "timeouts have backed it off before, however many valid samples follow"
	default:
		return s.circumstances(u.run, -1, nil)
	}
	return append(s.settings(u.run), circumstance{text: text})
}

// boundary narrows down where between two values something stops being so. It gives the last value at which it was.
func (s *search) boundary(so, notSo time.Duration, holds func(time.Duration) bool) time.Duration {
	const steps = 9
	for range steps {
		middle := s.whole((so + notSo) / 2)
		if middle == so || middle == notSo {
			break
		}
		if holds(middle) {
			so = middle
		} else {
			notSo = middle
		}
	}
	return so
}

// shortestUnsuited finds the shortest steady path that T1 does not outlast, if a quick one does not have the fault.
func (s *search) shortestUnsuited(u *suspect) []circumstance {
	const trips = 48
	unsuited := func(trip time.Duration) bool {
		probe := s.play(u.With(announcing(s.opened(trip, roundTrips(trips, trip), sendOne, awaitCopy), 0).Moves...)).probe()
		return probe != nil && probe.Length < scale(trip, 0.75)
	}
	if quick := s.whole(s.limits.Lower); unsuited(s.whole(u.expected)) && !unsuited(quick) {
		from := s.boundary(s.whole(u.expected), quick, unsuited)
		return []circumstance{{nameLongTrips, "a round trip is longer than about " + verdict.Seconds(from) + ", where a number may overflow"}}
	}
	return nil
}

const nameLongTrips = "long round trips"

// ignoredLengths words the lengths at which a suspect's last sample is ignored, where one of them counts.
func (s *search) ignoredLengths(u *suspect, sample *oracle.Step) (lengths string, found []circumstance) {
	ignored := func(length time.Duration) bool {
		played, unmoved := s.countUnmoved(u, []time.Duration{length})
		return played == unmoved
	}
	for _, counted := range []time.Duration{scale(u.seen, 0.4), scale(u.seen, 0.15)} {
		if ignored(counted) {
			continue
		}
		edge := s.boundary(sample.Length, counted, ignored)
		if edge > counted {
			return "of about " + verdict.Seconds(edge) + " or more", compared(u.ending(), sample)
		}
		if ackTime := u.event.AckTime; ackTime > s.limits.Margin() && (edge-ackTime).Abs() <= s.limits.Margin()+ackTime/20 {
			return "that is shorter than the peer's acknowledgement time", nil
		}
		if edge > sample.Length+s.limits.Margin() {
			return "of up to about " + verdict.Seconds(edge), compared(u.ending(), sample)
		}
	}
	return "of " + verdict.Seconds(sample.Length), nil
}

// compared says how a sample stands to those before it, where that is striking.
func compared(reading *oracle.Reading, sample *oracle.Step) []circumstance {
	var before []time.Duration
	var timeout time.Duration
	for _, step := range reading.Steps {
		if step.To.At >= sample.To.At {
			break
		}
		if step.Kind == oracle.Valid {
			before, timeout = append(before, step.Length), 0
		} else if step.Kind == oracle.Timeout && timeout == 0 {
			timeout = step.Length
		}
	}
	var texts []string
	switch {
	case len(before) == 0 || sample.Length == 0:
	case sample.Length >= 2*slices.Max(before) && slices.Max(before) > 0:
		texts = append(texts, fmt.Sprintf("it is %.2g times as long as any before it", float64(sample.Length)/float64(slices.Max(before))))
	case 2*sample.Length <= slices.Min(before):
		texts = append(texts, "it is much shorter than those before it")
	}
	if timeout > 0 && sample.Length > timeout {
		texts = append(texts, "it is longer than T1 was before the back-off")
	}
	var found []circumstance
	for _, text := range texts {
		found = append(found, circumstance{text: text})
	}
	return found
}

// idleTimeCounts proves that the time before a DT leaves is taken for a part of its round trip. An estimator may age its
// samples, but then an idle time and a round trip do not give, twice over, exactly the T1 of one round trip as long as both.
func (s *search) idleTimeCounts(trip time.Duration) *proof {
	with := func(idle, answer time.Duration) run {
		return s.play(s.opened(trip, roundTrips(2, trip), after(s.whole(idle), roundTrips(1, s.whole(answer))), sendOne, awaitCopy))
	}
	plain := with(0, trip/4)
	var idling run
	for _, idle := range []time.Duration{s.whole(trip * 4 / 5), s.whole(trip * 11 / 10)} {
		idling = with(idle, trip/4)
		both := with(0, idle+s.whole(trip/4))
		if plain.probe() == nil || idling.probe() == nil || both.probe() == nil || s.limits.Pinned(idling.probe().Length) ||
			(idling.probe().Length-plain.probe().Length).Abs() < 2*s.limits.Margin() || (idling.probe().Length-both.probe().Length).Abs() >= s.limits.Margin() {
			return nil
		}
	}
	return &proof{
		family: sampling, clause: measureEach, histories: []history.History{plain.History, idling.History}, then: EqualTimeouts,
		effect: effect{text: "counts the idle time before a DT leaves as a part of its round trip"},
	}
}
