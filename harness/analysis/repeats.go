package analysis

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
)

const (
	// quickestTimeout is less than any T1: without identifiers, a copy that comes sooner is a duplicate.
	quickestTimeout = 400 * time.Millisecond
	// longestRadioRepeat is how long a radio link goes on repeating one frame.
	longestRadioRepeat = time.Minute
)

// recent remembers a sender's last NPDUs, each by its identifier and a digest of its TPDUs.
type recent struct {
	npdus      [32]uint32
	count      int
	lastID     uint16
	linkNumber uint32
}

func signature(p *capture.Packet) uint32 {
	const prime = 16777619
	var digest uint32
	for i := range p.TPDUs {
		t := &p.TPDUs[i]
		digest = (digest ^ uint32(t.Type) ^ uint32(t.Credit)<<8 ^ uint32(len(t.Params))<<24) * prime
		digest = (digest ^ t.Number) * prime
		if t.Type == osi.AK && len(t.Params) > 0 {
			digest = (digest ^ uint32(t.Params.Subsequence())) * prime
		}
	}
	return uint32(p.ID)<<16 | (digest^digest>>16)&0xFFFF
}

func (r *recent) holds(p *capture.Packet) bool {
	return p.HasID && slices.Contains(r.npdus[:min(r.count, len(r.npdus))], signature(p))
}

// isRepeat says that the network or the capture, not the sender, has made this NPDU appear again.
func (s *sender) isRepeat(p *capture.Packet) bool {
	r, path, signed := &s.recent, s.path, signature(p)
	if r.count > 0 {
		age, same := (p.At - s.lastAt).Abs(), signed == r.npdus[(r.count-1)%len(r.npdus)]
		switch {
		case p.Radio && same && p.LinkNumber == r.linkNumber && age < longestRadioRepeat:
			return true
		case !p.HasID || path.constant:
			if same && age < quickestTimeout && !s.answered {
				return true
			}
		case p.ID == r.lastID+1:
		case r.holds(p) && (age <= max(p.Lifetime, quickestTimeout) || path.varies && age < longestLinger):
			return true
		case p.ID == r.lastID:
			path.constant = true
		case r.lastID-p.ID < many && path.counts():
			path.vantage.sawDisorder(age)
		}
	}
	r.npdus[r.count%len(r.npdus)], r.lastID, r.linkNumber = signed, p.ID, p.LinkNumber
	r.count++
	return false
}

func (s *sender) repeated(p *capture.Packet) {
	s.path.vantage.sawDisorder((p.At - s.lastAt).Abs())
	s.reportRepeat(p.TPDUs[0].Type, p.TPDUs[0].Number)
	// The peer may well have had it twice too.
	for i := range p.TPDUs {
		s.demandAnswer(p.TPDUs[i].Type)
		if p.TPDUs[i].Type == osi.CR && !s.peer.heard && p.At-s.lastAt > instant {
			s.conn.resumed = true // The first CC may be missing, and the first of a path leaves no gap.
		}
		if p.TPDUs[i].Type == osi.AK && p.At-s.peer.prompt.at > instant {
			s.peer.prompt = prompt{at: p.At, kind: byKeepAlive}
		}
	}
}

func (s *sender) reportRepeat(kind osi.Type, number uint32) {
	sample := s.newSample(kind, number)
	if s.a.packet.Radio {
		sample.Cause = RadioRepeat
		s.conn.Repeats++
	} else {
		sample.Cause = Duplicate
		s.conn.Duplicates++
	}
	s.a.report(sample)
}
