package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
	"github.com/atnconform/atnconform/pics"
)

// proveReplacedBound shows that short paths of two lengths both leave T1 at the stack's own lower bound.
func (s *search) proveReplacedBound(u *suspect, p *proof) []*proof {
	if s.boundAt(u.History, u.seen) != "lower" {
		return nil
	}
	p.histories = []history.History{s.toLowerBound(u.History, scale(u.seen, 0.02)), s.toLowerBound(u.History, scale(u.seen, 0.1))}
	p.clause, p.circumstances = configurable, s.settings(u.run)
	p.effect = effect{text: "keeps its own lower bound of " + verdict.Seconds(s.limits.Lower)}
	return []*proof{p}
}

// toLowerBound takes T1 as low as a short path can, under the bounds of a history.
func (s *search) toLowerBound(settings history.History, trip time.Duration) history.History {
	const trips = 80
	return history.History{Lower: settings.Lower, Upper: settings.Upper}.With(s.opened(trip, roundTrips(trips, s.whole(trip)), sendOne, awaitCopy).Moves...)
}

// blameBound reports whether a timeout is wrong only because a bound is not where it should be, and names that clause.
func (s *search) blameBound(u *suspect, p *proof) bool {
	configured := u.Lower != 0 || u.Upper != 0
	var which string
	if limits := s.limitsOf(u.run); min((u.seen-limits.Lower).Abs(), (u.seen-limits.Upper).Abs()) > limits.Timing.Interval(u.seen)+limits.Timing.Tick {
		which = s.boundAt(u.History, u.seen)
	}
	at := u.seen
	switch rule := u.test.Rule; {
	case which == "lower" && (rule == oracle.Doubles || rule == oracle.Retains) && u.seen < u.expected:
		// A lower bound cannot shorten a timeout.
		which = ""
	case which == "" && rule == oracle.NotAbove && !u.test.Unended:
		if top := s.play(s.toUpperBound(u.History, scale(u.seen, 0.5), lossesToUpperBound)).probe(); top != nil && top.Length >= u.seen && s.boundAt(u.History, top.Length) == "upper" {
			which, at = "upper", top.Length
		}
	}
	switch {
	case configured && (which != "" || p.clause == bounded):
		p.clause = configurable
	case which == "":
		return false
	case s.pics.Profile == pics.AirGround:
		p.clause = tableBounds
	default:
		p.clause = bounded
	}
	if which != "" {
		p.effect, p.figures = effect{text: fmt.Sprintf("has its %s bound at %s", which, verdict.Seconds(at))}, ""
		p.misplacedBound, p.locatesBound = true, true
		if probe := s.play(u.With(s.lengthening().Then(sendOne, awaitCopy).Moves...)).probe(); which == "upper" && u.Upper != 0 && probe != nil &&
			(probe.Length-u.Upper).Abs() <= s.limits.Timing.Interval(u.Upper) {
			p.effect, p.locatesBound = effect{text: "keeps to its upper bound after a sample, but backs off up to " + verdict.Seconds(at)}, false
		}
		p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool { return c.topic != nameBounds })
	}
	return true
}

// lossesToUpperBound is how many losses take T1 from anywhere to its upper bound.
const lossesToUpperBound = 8

// toUpperBound takes T1 up by losses, under the bounds of a history.
func (s *search) toUpperBound(settings history.History, trip time.Duration, losses int) history.History {
	trip = s.whole(trip)
	h := s.opened(trip, roundTrips(2, trip)).Then(slices.Repeat([]history.Move{sendOne, awaitCopy, ackAll}, losses)...).Then(sendOne, awaitCopy)
	h.Lower, h.Upper = settings.Lower, settings.Upper
	return h
}

// boundAt names the bound that lies at a value, if one does: two plain histories end there, and a third does not.
func (s *search) boundAt(settings history.History, t1 time.Duration) string {
	ends := func(h history.History) bool {
		probe := s.play(h).probe()
		return probe != nil && (probe.Length-t1).Abs() <= s.limits.Timing.Twins()
	}
	toUpperBound := func(share float64, losses int) bool { return ends(s.toUpperBound(settings, scale(t1, share), losses)) }
	short := func(share float64) bool { return ends(s.toLowerBound(settings, scale(t1, share))) }
	switch {
	case toUpperBound(0.1, lossesToUpperBound) && toUpperBound(0.7, lossesToUpperBound+1) && !short(0.02):
		return "upper"
	case short(0.02) && short(0.1) && !toUpperBound(0.7, 1):
		return "lower"
	}
	return ""
}
