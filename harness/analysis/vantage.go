package analysis

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// vantage gathers how far from a sender the capture was taken. The time from a peer's
// TPDU to the sender's reaction holds the round trip between the capture and the sender.
type vantage struct {
	// placed says that a reaction was seen. quickest is the shortest of any kind.
	placed   bool
	quickest time.Duration
	// slowest is the longest of those that are always prompt, or the most that a frame was seen to lag.
	slowest time.Duration
}

// A queue can hold a frame for many times the idle round trip, and the worst delay
// that was seen is seldom the worst that there was.
const (
	queueFactor = 100
	tailFactor  = 10
)

// slack is how much the way from the sender may have changed an interval.
func (v *vantage) slack() time.Duration {
	return queueFactor*min(v.quickest, longestSilence) + tailFactor*min(v.slowest, longestSilence)
}

func (v *vantage) sawQuick(d time.Duration) {
	if d = d.Abs(); !v.placed || d < v.quickest {
		v.placed, v.quickest = true, d
	}
}

func (v *vantage) sawSlow(d time.Duration) { v.slowest = max(v.slowest, d) }

// sawDisorder hears of a frame that came twice, or after a later one. A mirror
// port does that within microseconds; any longer, and there is a network between.
func (v *vantage) sawDisorder(lag time.Duration) {
	if lag > instant {
		v.sawSlow(queueFactor / tailFactor * lag)
	}
}

// cue is a TPDU of the peer that calls for a prompt answer.
type cue struct {
	pending     bool
	first, last time.Duration
	// own is the sender's mark at the last copy.
	own mark
}

func (c *cue) raise(s *sender) {
	if c.last, c.own = s.a.now.at, s.path.mark(); !c.pending {
		c.pending, c.first = true, c.last
	}
}

func (c *cue) answer(s *sender) {
	if !c.pending {
		return
	}
	c.pending = false
	s.reacted(c.first)
	if s.path.gapSince(c.own) == 0 {
		s.path.vantage.sawSlow(s.a.now.at - c.last)
	}
}

// reacted takes the time of a frame without which the one in hand could not have been sent.
func (s *sender) reacted(to time.Duration) {
	if p := s.a.packet; !p.Radio && !s.conn.guessed {
		s.path.vantage.sawQuick((p.At - to).Abs() + p.Resolution)
	}
}

// noteReaction follows the exchanges that every stack answers at once: CC, DR and an AK that it confirms.
func (s *sender) noteReaction(t *osi.TPDU) {
	switch t.Type {
	case osi.CR:
		return
	case osi.CC:
		if s.handshake.copies == 0 && s.peer.handshake.copies > 0 {
			s.reacted(s.peer.handshake.first.at)
		}
		if !s.peer.spokeAfterCR {
			s.peer.cues.cc.raise(s.peer)
		}
	case osi.DR:
		s.cues.cc.pending = false
		s.peer.cues.dr.raise(s.peer)
	case osi.DC:
		s.cues.dr.answer(s)
	case osi.AK:
		s.noteConfirmation(t)
		fallthrough
	default:
		s.cues.cc.answer(s)
	}
	s.spokeAfterCR = true
}

func (s *sender) noteConfirmation(ak *osi.TPDU) {
	confirmed, confirms := ak.Params.FlowConfirmation()
	switch {
	case !confirms:
		s.peer.cues.window = osi.FlowConfirmation{LowerEdge: ak.Number, Subsequence: ak.Params.Subsequence(), Credit: ak.Credit}
		s.peer.cues.ak.pending = false
		s.peer.cues.ak.raise(s.peer)
	case confirmed == s.cues.window && s.peer.path.counts():
		s.cues.ak.answer(s)
	}
}
