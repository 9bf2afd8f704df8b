package search

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// family is a group of clauses that one fault can seem to break together. Each gets one finding at most.
// They are in order of precedence: a fault in an earlier one may show in a later one too.
type family int

const (
	initialValue family = iota
	lowerBound
	upperBound
	configuredBounds
	sampling
	doubling
	retention
	staleBackOff
	formula
)

var families = map[oracle.Rule]family{
	oracle.Initial: initialValue, oracle.NotBelow: lowerBound, oracle.NotAbove: upperBound, oracle.Doubles: doubling, oracle.Retains: retention,
	oracle.Recomputes: sampling, oracle.CoversPath: sampling, oracle.LeavesUpper: sampling, oracle.LeavesOwnLower: configuredBounds,
}

func familyOf(test *oracle.Test, r run) family {
	f := families[test.Rule]
	if f == lowerBound && r.Lower != 0 || f == upperBound && r.Upper != 0 {
		return configuredBounds
	}
	return f
}

// open reports whether a family is still worth investigating.
func (s *search) open(f family) bool {
	return !s.proved(f) && s.investigated[f] < s.investigationLimit()
}

// investigationLimit is how many suspects of a kind may be investigated without a proof. It falls after a finding, since most further suspects have the same cause.
func (s *search) investigationLimit() int {
	if slices.ContainsFunc(s.proofs, func(p *proof) bool { return p.family != formula }) {
		return mostUnproved / 4
	}
	return mostUnproved
}

func (s *search) proved(f family) bool {
	return slices.ContainsFunc(s.proofs, func(p *proof) bool { return p.family == f })
}

// suspect is a history with a timeout that looks wrong.
type suspect struct {
	run
	// event is the copy that came at the wrong time, or what came in its place.
	event *history.Event
	// test is the rule that it broke. If that is nil, it differs from what a twin or a back-off gives.
	test           *oracle.Test
	seen, expected time.Duration
	twin           history.History
	// drifted says that the twin had its samples at other times, and that the stack's T1 depends on those times.
	drifted bool
}

// brokenRule finds the earliest timeout that breaks a rule, among those wanted.
func (s *search) brokenRule(r run, wanted func(*oracle.Test, run) bool) *suspect {
	var first *oracle.Test
	for _, reading := range r.readings {
		for i := range reading.Tests {
			test := &reading.Tests[i]
			if !test.Met && wanted(test, r) && (first == nil || test.To.At < first.To.At) {
				first = test
			}
		}
	}
	if first == nil {
		return nil
	}
	return &suspect{run: r, event: first.To, test: first, seen: first.Seen, expected: first.Expected[0]}
}

// compareAll holds each connection against its plain replay.
func (s *search) compareAll(r run, counting bool) *suspect {
	for _, reading := range r.readings {
		if found := s.compare(r, reading, counting); found != nil {
			return found
		}
	}
	return nil
}

// compare finds a timeout that no choice of the optional samples explains.
func (s *search) compare(r run, reading *oracle.Reading, counting bool) (found *suspect) {
	choices := reading.Choices()
	for _, taken := range subsets(choices, s.taken) {
		p := s.plain(r, reading, taken)
		played, t1s := s.measured(p)
		wrong := s.leftBackOff(r, reading, taken)
		for i, t1 := range t1s {
			probe := p.probes[i].original
			if (probe.Length-t1).Abs() >= s.limits.Margin() && (wrong == nil || probe.To.At < wrong.event.At) {
				wrong = &suspect{run: r, event: probe.To, seen: probe.Length, expected: t1, twin: p.upTo(p.probes[i]), drifted: s.stack.ages && p.drifted}
			}
		}
		if wrong == nil {
			if counting && len(t1s) > 0 {
				s.taken = s.taken&^choices | taken
				s.countComparisons(r, reading, p, len(t1s))
				s.testFormula(played)
			}
			return nil
		}
		if found == nil || wrong.event.At > found.event.At {
			found = wrong
		}
	}
	return found
}

// leftBackOff finds a probe that is not backed off, though only optional samples that were not taken have come since a timeout.
func (s *search) leftBackOff(r run, reading *oracle.Reading, taken oracle.Choice) *suspect {
	var basis time.Duration
	var declined, sampled bool
	for _, step := range reading.Steps {
		sampled = sampled || step.Kind == oracle.Valid || step.Choice&taken != 0
		declined = declined || step.Kind == oracle.Optional
		if step.Kind != oracle.Timeout {
			continue
		}
		if _, met := s.limits.Among(step.Length, step.BackedOff, basis); step.Probe && declined && !sampled && len(step.BackedOff) > 0 && !met {
			return &suspect{run: r, event: step.To, seen: step.Length, expected: step.BackedOff[0]}
		}
		if declined, sampled = false, false; step.Exact {
			basis = step.Length
		}
	}
	return nil
}

// cut is the suspect's history as far as its event, with a wait for that as its last move.
func (u *suspect) cut() history.History {
	at := min(u.event.Move, len(u.Moves)-1)
	last, kept := u.Moves[at], u.With(u.Moves[:at]...)
	conn := u.event.Conn
	switch {
	case last.Kind == history.RoundTrips && last.Conn == conn && u.sentBefore(at) > 0:
		if last.Count = u.sentBefore(at) - 1; last.Count > 0 {
			kept, last.After = kept.Then(last), 0
		}
		kept = kept.Then(on(conn, after(last.After, sendOne)))
	case u.event.Kind != history.Resent || u.sentBefore(at) > 0:
		kept = kept.Then(last)
		if last.Kind == history.AwaitCopy && last.Conn == conn || u.event.Kind != history.Resent {
			return kept
		}
	}
	// A move may have seen several copies go by.
	var instants []time.Duration
	for _, e := range u.Timeline.Events {
		if e.Kind == history.Sent && e.Move == at && e.At <= u.event.At {
			instants = nil
		}
		if e.Kind == history.Resent && e.Conn == conn && e.Move == at && e.At <= u.event.At {
			instants = append(instants, e.At)
		}
	}
	return kept.Then(slices.Repeat([]history.Move{on(conn, awaitCopy)}, max(len(slices.Compact(instants)), 1))...)
}

// sentBefore counts the TPDUs that first left during a move, before the suspect's event.
func (u *suspect) sentBefore(move int) (count int) {
	for i := range u.Timeline.Events {
		e := &u.Timeline.Events[i]
		if e == u.event {
			break
		}
		if e.Kind == history.Sent && e.Move == move {
			count++
		}
	}
	return count
}
