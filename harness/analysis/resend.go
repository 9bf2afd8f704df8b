package analysis

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/rto"
)

// burst is the last run of copies that one event set off.
type burst struct {
	cause Cause
	at    time.Duration
	// number is the last DT of the run. age and epoch are those of the first TPDU's timer.
	number int64
	age    time.Duration
	epoch  uint32
	// goesBack says that this sender has been seen to resend DTs as AKs make room for them.
	goesBack bool
}

// resend follows a further copy of a TPDU.
func (s *sender) resend(x *sent, t *osi.TPDU) {
	now := s.a.now
	age := now.at - x.last.at
	if s.mayBeDuplicate(x) && max(s.prompt.at, s.demand.at) <= x.last.at {
		s.reportRepeat(t.Type, t.Number)
		return
	}
	cause, leads := s.causeOf(x)
	sample := s.newSample(t.Type, t.Number)
	if sample.Cause = cause; x.copies > 0 {
		sample.SentFrame, sample.SinceCopy = int(x.last.frame), age
	}
	if leads {
		s.burst.age, s.burst.epoch = age, x.armed.epoch
	}
	s.burst.cause, s.burst.at, s.burst.number = cause, now.at, x.number

	// A copy that no timeout sent may restart the timer, or leave it running.
	unsure := x.outstanding && (cause == Timeout && s.mayBePrompted(x) || s.answers(s.reach()))
	setOff := s.unseenPrompt(x)
	switch {
	case !x.outstanding:
		// The sender has not heard what the capture has, so they are not in one place.
		if s.peer.heard {
			s.path.vantage.sawDisorder(now.at - s.progress.at)
		}
		s.loseTrack()
	case unsure, leads && cause != Timeout && s.isOldest(x) && s.prompt.kind != byProgress:
		s.timer.disturb()
		unsure = true
	}
	if leads && cause == Timeout {
		s.expire(x, sample)
	}
	s.prompt.spent = true
	s.timer.resent(x, now, leads)
	if leads {
		s.noteRestart(x, cause)
	}
	x.copies, x.last, x.armed = x.copies+1, now, s.arm()
	x.armed.setOff = setOff
	x.armed.unsure = unsure || x.kind == osi.DT && s.edgeKnown && s.peer.heard && x.number >= s.limit
	s.countResend(t.Type, cause)
	s.a.report(sample)
}

func (s *sender) expire(x *sent, sample *Sample) {
	s.conn.Expiries++
	s.path.timedOut, s.a.stamps.timedOut = true, true
	s.figures().expiries++
	sample.T1, sample.Recommended = sample.SinceCopy, x.armed.recommended
	if x.outstanding && s.isOldest(x) {
		if x.kind == osi.DT && s.progress.at > x.last.at {
			sample.T1, sample.Recommended = s.a.now.at-s.progress.at, s.formula.t1
		}
		s.timer.expired(s, x)
	}
	if last := len(s.flight) - 1; last >= 0 && s.limit < s.widest && s.flight[last].number >= s.limit {
		s.timer.disturb() // The timer of a DT whose credit was taken back may expire too, and no copy shows it.
	}
	s.formula.t1 = s.path.rules.bounded(2 * s.formula.t1)
}

func (s *sender) isOldest(x *sent) bool { return x.kind != osi.DT || x.number == s.edge }

// causeOf says why a TPDU came again, and whether it leads the copies of that event.
func (s *sender) causeOf(x *sent) (_ Cause, leads bool) {
	now, b := s.a.now.at, &s.burst
	reach := s.reach()
	prompted := s.promptedWithin(x, reach)
	follows := b.cause != NoCause && x.kind == osi.DT && x.number > b.number
	switch {
	case follows && now-b.at <= reach && (!prompted || s.prompt.spent):
		return b.cause, false
	case s.answers(reach):
		return Released, true
	case prompted && s.prompt.kind == byGapReport && s.isOldest(x):
		return FastRetransmit, true
	case prompted && (s.prompt.kind != byKeepAlive || !s.isOldest(x)):
		b.goesBack = b.goesBack || !s.isOldest(x)
		return Released, true
	case x.kind == osi.DT && !s.peer.heard && !s.isOldest(x):
		return Unknown, true
	case x.outstanding && !s.isOldest(x) && s.edgeKnown && s.resumesBurst(x):
		return Released, true
	default:
		return Timeout, true
	}
}

// reach is how far apart the frames of one event can be. Seen from afar, a reaction
// comes a round trip late, and a slow link spreads a burst out.
func (s *sender) reach() time.Duration { return instant + s.path.vantage.quickest*3/2 }

// mayBePrompted says that a copy which looks like a timeout could be a slow reaction.
func (s *sender) mayBePrompted(x *sent) bool {
	v := &s.path.vantage
	atOnce := x.copies > 0 && s.mayAnswerUnseen(x) && s.a.now.at-x.last.at < instant
	// The network can repeat a CR at any time, and a capture that is known to lose frames may have lost that one.
	lostCR := x.kind == osi.CC && s.path.gapSince(mark{}) > 0
	return s.mayAnswer() || atOnce || lostCR || s.mayBeDuplicate(x) || s.promptedWithin(x, instant+v.quickest+min(v.slowest, s.path.rules.tick)+s.a.packet.Resolution)
}

func (s *sender) mayBeDuplicate(x *sent) bool {
	return x.copies > 0 && (!s.a.packet.HasID || s.path.constant) && (s.a.now.at-x.last.at).Abs() < quickestTimeout
}

func (s *sender) promptedWithin(x *sent, reach time.Duration) bool {
	p := s.prompt
	return p.kind != unprompted && s.a.now.at-p.at <= reach && x.kind != osi.CR && x.kind != osi.ED
}

// resumesBurst tells a DT that a timeout left waiting for room from one whose own timer has run out.
func (s *sender) resumesBurst(x *sent) bool {
	b := &s.burst
	if b.cause == NoCause || x.number != b.number+1 {
		return false
	}
	sameT1 := (s.a.now.at - x.last.at - b.age).Abs() <= s.path.rules.tick+instant+s.path.vantage.slack()
	return b.goesBack || x.armed.epoch == b.epoch && !sameT1
}

func (s *sender) countResend(kind osi.Type, cause Cause) {
	f := s.figures()
	f.sent, f.resent = f.sent+1, f.resent+1
	s.conn.Retransmissions++
	s.a.tally.causes[cause]++
	if kind == osi.DT {
		s.conn.DTRetransmissions++
		s.a.tally.dtCauses[cause]++
	}
}

// formula is the T1 that the SARPs recommend. It is shown, and decides no verdict.
type formula struct {
	estimator rto.Jacobson
	t1        time.Duration
}

func (s *sender) roundTrip(x *sent, number uint32) {
	rtt := s.a.now.at - x.first.at
	if rtt < 0 {
		return
	}
	sample := s.newSample(x.kind, number)
	sample.SentFrame, sample.RTT, sample.Valid, sample.RemoteAck = int(x.first.frame), rtt, x.copies == 1, s.peer.ackTime
	if sample.Valid {
		s.formula.t1 = s.path.rules.bounded(s.formula.estimator.Observe(rto.Sample{RTT: rtt, RemoteAck: s.peer.ackTime}))
		s.conn.ValidSamples++
		s.conn.sumRTT += rtt
		s.figures().roundTrips.add(rtt)
	} else {
		s.conn.InvalidSamples++
	}
	sample.Recommended = s.formula.t1
	s.a.report(sample)
}

func (s *sender) newSample(kind osi.Type, number uint32) *Sample {
	a := s.a
	a.sample = Sample{
		Connection: a.numberOf(s.conn), Sender: s.path.source, side: s.side,
		Input: int(a.now.input) + 1, Frame: int(a.now.frame), At: a.now.at, Type: kind, Number: number,
	}
	return &a.sample
}

func (a *analyzer) report(sample *Sample) {
	a.timeline.add(sample)
	if a.OnSample != nil {
		a.OnSample(sample)
	}
}
