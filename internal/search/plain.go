package search

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// plainCase is a short history that differs in one circumstance from the cases before it.
// If it is the first to break a rule, that circumstance is what the fault needs.
type plainCase struct {
	history.History
	// when words the circumstance, for each rule that the case is about.
	when map[oracle.Rule]string
}

// tryPlainCases comes before the generated histories, whose shrunk forms can keep a move that merely brings a plain circumstance about.
func (s *search) tryPlainCases() {
	for _, c := range s.plainCases() {
		u := s.brokenRule(s.play(c.History), func(test *oracle.Test, r run) bool {
			_, about := c.when[test.Rule]
			return about && s.open(familyOf(test, r))
		})
		if u == nil {
			continue
		}
		rule := u.test.Rule
		if u = s.brokenRule(s.play(u.cut()), func(test *oracle.Test, _ run) bool { return test.Rule == rule }); u == nil {
			continue
		}
		for _, p := range s.proveBreach(u) {
			if p != nil && p.family == familyOf(u.test, u.run) && !p.misplacedBound {
				p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool { return c.topic == "" || c.topic == nameIdle })
				p.circumstances = append(p.circumstances, circumstance{text: c.wording(u, s.limits)})
			}
			s.keep(p)
		}
	}
}

// wording leaves out a circumstance that the case was meant to bring about, and did not.
func (c plainCase) wording(u *suspect, limits oracle.Limits) string {
	text, basis := c.when[u.test.Rule], u.test.Basis
	switch {
	case basis == nil:
	case text != "" && 2*basis.Length > limits.Upper && basis.To.TPDU == osi.DT && u.test.Rule == oracle.Doubles:
		return nearUpper
	case text == nearUpper, text == heldByLower && !limits.Pinned(basis.Length):
		return ""
	case text == inARow:
		before := slices.DeleteFunc(slices.Clone(u.ending().Steps), func(step oracle.Step) bool { return step.Kind != oracle.Timeout || step.To.At >= basis.To.At })
		return "T1 has been doubled " + verdict.Count(len(before), "time") + " in a row already"
	}
	return text
}

const (
	heldByLower = "the lower bound holds T1 above the estimate"
	nearUpper   = "twice T1 would pass the upper bound"
	inARow      = "T1 has been doubled several times"
)

func (s *search) plainCases() []plainCase {
	type when = map[oracle.Rule]string
	lower, upper := s.limits.Lower, s.limits.Upper
	path := func(trip time.Duration, count int) history.History {
		return s.opened(trip, roundTrips(count, s.whole(trip)))
	}
	middle, _ := s.middlePath(2)
	short, long := path(lower/20, 8), path(scale(upper, 0.7/s.stack.gain), 3)
	short.Moves[0].Span = s.whole(lower / 50)
	twice, again := []history.Move{sendOne, awaitCopy, awaitCopy}, []history.Move{sendOne, awaitCopy, ackAll, sendOne, awaitCopy}
	idle := s.whole(scale(upper, 1.2))

	cases := []plainCase{
		{middle.Then(twice...), when{oracle.Doubles: ""}},
		{middle.Then(again...), when{oracle.Retains: "the resent DT is acknowledged"}},
		{middle.Then(sendOne, awaitCopy, ackAll, after(idle, sendOne), awaitCopy), when{oracle.Retains: "it sends again after an idle time, here of " + verdict.Seconds(idle)}},
		{short.Then(twice...), when{oracle.NotBelow: "round trips are short", oracle.Doubles: heldByLower}},
		{short.With(short.Moves[:2]...).Then(sendOne, awaitCopy), when{oracle.NotBelow: "that is the first sample of the connection"}},
		{long.Then(twice...), when{oracle.Doubles: nearUpper, oracle.NotAbove: ""}},
		{s.lengthening().Then(sendOne, awaitCopy), when{oracle.NotAbove: ""}},
	}
	loss := slices.Concat([]history.Move{sendOne}, slices.Repeat([]history.Move{awaitCopy}, max(s.limits.Transmissions-1, 1)), []history.Move{ackAll})
	cases = append(cases,
		plainCase{short.Then(again...).Then(awaitCopy), when{oracle.Doubles: "the back-off was kept from an earlier DT, and is to be doubled a second time"}},
		plainCase{short.Then(slices.Repeat(loss, lossesToUpperBound/(len(loss)-2)+1)...), when{oracle.Doubles: inARow, oracle.Retains: inARow}})
	pause := s.whole(middle.Moves[1].After / 4)
	for _, m := range []history.Move{
		{Kind: history.RepeatAK}, {Kind: history.PeerDT}, {Kind: history.PeerED}, {Kind: history.Grant, Form: history.NewCredit, Credit: 7},
	} {
		// The move is named as in any finding.
		cases = append(cases, plainCase{middle.Then(sendOne, awaitCopy, ackAll, after(pause, m), sendOne, awaitCopy), when{oracle.Retains: ""}})
	}
	handshake := func(kind history.Kind, tpdu string) {
		opening := history.History{Moves: []history.Move{{Kind: kind, Span: middle.Moves[0].Span}, awaitCopy}}
		cases = append(cases,
			plainCase{opening, when{oracle.Initial: ""}},
			plainCase{opening.Then(awaitCopy), when{oracle.Doubles: ""}},
			plainCase{opening.Then(history.Move{Kind: history.Answer, After: middle.Moves[1].After}, sendOne, awaitCopy),
				when{oracle.Retains: fmt.Sprintf("a resent %s is acknowledged and the first DT leaves", tpdu)}})
	}
	if s.pics.Initiator {
		handshake(history.Connect, "CR")
	}
	if s.pics.Responder {
		handshake(history.Call, "CC")
	}
	return cases
}

// middlePath is a few round trips that leave T1 well clear of both bounds.
func (s *search) middlePath(count int) (h history.History, trip time.Duration) {
	trip = s.whole(scale(time.Duration(math.Sqrt(float64(s.limits.Lower)*float64(s.limits.Upper))), 0.8/s.stack.gain))
	return s.opened(trip, roundTrips(count, trip)), trip
}

// lengthening is a path that grows slower, with no timeout if the estimator leaves some margin, until T1 should be at its upper bound.
func (s *search) lengthening() history.History {
	const growth = 1.4
	trip := scale(s.pics.Timers.LeastInitial(), 0.8)
	h := s.opened(trip)
	for trip < scale(s.limits.Upper, 0.85) {
		trip = min(scale(trip, growth), scale(s.limits.Upper, 0.85))
		h = h.Then(roundTrips(1, s.whole(trip)))
	}
	return h
}
