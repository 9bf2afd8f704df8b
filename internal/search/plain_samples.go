package search

import (
	"time"

	"github.com/atnconform/atnconform/internal/history"
)

// tryPlainSamples has one circumstance at a time around the round trip of a DT, for the same reason as tryPlainCases.
// A suspect that is not proved here does not count against investigationLimit.
func (s *search) tryPlainSamples() {
	for _, h := range s.plainSamples() {
		if s.proved(sampling) {
			return
		}
		r := s.play(h)
		if u := s.compareAll(r, false); u != nil && u.probe() != nil && !u.drifted {
			if p := s.proveByTwins(u); p != nil && p.family == sampling {
				s.keep(p)
			}
		}
	}
}

func (s *search) plainSamples() (all []history.History) {
	start, trip := s.middlePath(3)
	part := func(share float64) time.Duration { return s.whole(scale(trip, share)) }
	add := func(moves ...history.Move) { all = append(all, start.Then(moves...).Then(sendOne, awaitCopy)) }
	credit := func(n int) history.Move { return history.Move{Kind: history.Grant, Form: history.NewCredit, Credit: n} }
	answer := after(part(0.6), ackAll)

	add(sendOne, awaitCopy, after(part(0.5), ackAll), sendOne, answer)
	add(sendOne, after(part(0.3), sendOne), answer)
	add(sendOne, after(part(0.3), sendOne), history.Move{Kind: history.AcknowledgeOldest, Count: 1, After: part(0.3)}, answer)
	add(credit(0), sendOne, after(part(0.5), credit(8)), answer)
	for _, kind := range []history.Kind{history.RepeatAK, history.PeerDT, history.PeerED, history.RepeatHandshake} {
		add(sendOne, history.Move{Kind: kind, After: part(0.3)}, answer)
	}
	other := []history.Move{on(1, start.Moves[0]), on(1, after(part(0.2), start.Moves[1]))}
	if s.pics.MaxConnections != 1 {
		add(sendOne, other[0], other[1], answer)
	}
	return all
}
