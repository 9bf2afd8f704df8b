package analysis

import (
	"cmp"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// gapless is a frame that the capture could lack with no gap to show it.
type gapless uint8

const (
	noFrame gapless = iota
	// peersLast is ruled out if the peer's next frame follows with no gap.
	peersLast
	// untraceable is a duplicate that the network made, or a frame with no identifier.
	untraceable
)

// unseenCause is such a frame that would explain a finding.
type unseenCause struct {
	frame gapless
	// copy is the one that the frame would have set off or delayed.
	copy moment
	// strain is the error in each interval that the explanation still needs.
	strain time.Duration
}

type unseenCauses []unseenCause

func (causes *unseenCauses) add(frame gapless, at moment, strain time.Duration) {
	if frame != noFrame {
		*causes = append(*causes, unseenCause{frame, at, strain})
	}
}

// livesUntil is the latest that a duplicate of the NPDU in hand could be answered.
func (s *sender) livesUntil() time.Duration {
	return s.a.now.at + cmp.Or(s.a.packet.Lifetime, longestTransit) + slowestAnswer
}

// unseenPrompt says what could have set off the copy in hand: a repeated CR or CC, or one more duplicate AK.
func (s *sender) unseenPrompt(x *sent) gapless {
	answers := x.kind == osi.CC || x.kind != osi.CR && s.initiator
	switch {
	case answers && s.a.now.at <= s.peer.handshakeLivesUntil, len(s.flight) > 1 && s.duplicateAKs > 0:
		return untraceable
	case s.mayAnswerUnseen(x):
		return peersLast
	default:
		return noFrame
	}
}

// mismatch is what is kept of a finding, to weigh the next by.
type mismatch struct {
	clause clause
	end    moment
	strain time.Duration
	unseen unseenCauses
}

// strainWithout is what is left if a frame is missing at this copy.
func (m *mismatch) strainWithout(at moment) time.Duration {
	strain := m.strain
	for _, c := range m.unseen {
		if c.frame != noFrame && c.copy == at {
			strain = min(strain, c.strain)
		}
	}
	return strain
}

// file passes a finding on to the path, with the strain that no single missing frame can take from it and the sender's earlier ones.
func (h *history) file(s *sender, f *finding) {
	const remembered = 8
	if f.proof = f.strain; f.strain > f.tolerance && f.excuse == "" && !f.class.steady {
		m := mismatch{f.class.clause, f.frames[3], f.strain, f.unseen}
		for i, c := range m.unseen {
			if c.frame == peersLast && s.peer.heard && s.peer.wholeSince <= c.copy.at && c.copy.at < s.peer.lastAt {
				m.unseen[i].frame = noFrame
			}
		}
		h.weigh(f, &m)
		h.mismatches = append(h.mismatches[max(len(h.mismatches)-remembered+1, 0):], m)
	}
	s.path.file(f)
}

func (h *history) weigh(f *finding, m *mismatch) {
	for _, c := range m.unseen {
		if c.frame == noFrame {
			continue
		}
		left := m.strainWithout(c.copy)
		for i := range h.mismatches {
			if earlier := &h.mismatches[i]; earlier.clause == m.clause && earlier.strainWithout(c.copy) > left {
				left, f.seconded = earlier.strainWithout(c.copy), earlier.end
			}
		}
		f.proof = min(f.proof, left)
	}
}

// mayHideDT says that a DT which left no gap may have restarted the timer.
func (e *expiry) mayHideDT() bool { return !e.complete && e.kind != osi.CR && e.kind != osi.CC }

// unseenCauses gives those of one interval. A copy that no timer sent cuts it short, at either end.
func (e *expiry) unseenCauses(long bool) (causes unseenCauses) {
	if !long {
		causes.add(e.setOff, e.to, 0)
		causes.add(e.armed.setOff, e.from, 0)
	} else if e.mayHideDT() {
		causes.add(untraceable, e.to, 0)
	}
	return causes
}

// unseenCausesOfStep gives those of two intervals. The timeout before them, if it is known, may rule some out.
func (j judge) unseenCausesOfStep(before *expiry, long bool) (causes unseenCauses) {
	e := j.now
	// The timer runs on across a copy that it did not send, or starts again with the same T1.
	var acrossFirst, acrossSecond float64
	if e.previous > 0 && before.previous > 0 {
		third, second, first := e.interval().Seconds(), before.interval().Seconds(), before.previous.Seconds()
		strain := func(earlier, later estimate) float64 {
			if j.rules.upper == 0 {
				return max(later.strainToPass(earlier), earlier.doubled(1).strainToPass(later))
			}
			return backOffStrain(earlier, later, span{1, 1}, j.rules.upper)
		}
		acrossFirst = strain(estimate{first + second, 1}, estimate{third, 1})
		restarted := max(strain(estimate{first, 1}, estimate{third, 1}), estimate{third, 1}.strainToPass(estimate{second, 1}))
		acrossSecond = min(restarted, strain(estimate{first, 1}, estimate{second + third, 1}))
	}
	causes.add(before.setOff, before.to, seconds(acrossSecond))
	if e.from != before.to {
		causes.add(e.armed.setOff, e.from, 0)
	}
	if long {
		causes.add(before.armed.setOff, before.from, seconds(acrossFirst))
	} else {
		causes.add(e.setOff, e.to, 0)
	}
	// An AK that restarted the timer may be the duplicate of an earlier one.
	if before.restartedByAK || before.mayHideDT() && !long {
		causes.add(untraceable, before.to, 0)
	}
	if e.restartedByAK || e.mayHideDT() && (long || j.rules.upper > 0 && e.interval() > j.rules.upper) {
		causes.add(untraceable, e.to, 0)
	}
	return causes
}
