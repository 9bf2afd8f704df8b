package analysis

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// timer is what the frames prove about one sender's T1.
type timer struct {
	// epoch changes whenever T1 may lawfully have become anything, as on a valid sample.
	epoch uint32
	// A timer that was started before blindUntil cannot be measured.
	blindUntil uint32
	// resends counts the copies sent, and bursts the events that sent them. Each may have doubled T1.
	resends, bursts uint32
	lastSend        moment
	// lastCopy is when the last burst began, and lastTimeout the last that a timeout began.
	lastCopy, lastTimeout time.Duration

	// history is made at the first timeout, which most senders never have.
	history *history
}

// history is the timeouts of one sender.
type history struct {
	last, spare expiry
	// steady counts the last intervals that were alike, with the peer silent.
	steady      int
	steadySince moment
	// keptTogether says that two DTs were resent together twice running.
	keptTogether bool
	// longest is the greatest T1 that is certain, and plateau a step that only an unknown upper bound could excuse.
	longest      time.Duration
	longestFrame moment
	plateau      *finding
	// held are findings on timeouts that a frame missing from the capture could have set off:
	// an AK if provisional, or a CR or CC if inHandshake.
	held                     []finding
	provisional, inHandshake bool
	mismatches               []mismatch
}

// arming is the state of things when a TPDU's timer started.
type arming struct {
	epoch, resends, bursts uint32
	own                    mark
	recommended            time.Duration
	// unsure says that the timer may have started at another time.
	unsure bool
	// setOff is what else may have set the copy off.
	setOff gapless
}

func (s *sender) arm() arming {
	return arming{epoch: s.timer.epoch, resends: s.timer.resends, bursts: s.timer.bursts, own: s.path.mark(), recommended: s.formula.t1}
}

func (t *timer) disturb() { t.epoch++ }

// expiry is one timeout of the oldest outstanding TPDU.
type expiry struct {
	measured bool
	kind     osi.Type
	number   int64
	copies   int32
	from, to moment
	armed    arming
	// resends, bursts and own are as they were just before its copy left.
	resends, bursts uint32
	own             mark
	// companions counts the further DTs that were resent with it.
	companions int
	// complete says that no frame of the sender is missing from the interval.
	complete bool
	// acknowledged says that another TPDU was acknowledged in the interval.
	acknowledged bool
	// restartedByAK says that this was not at its very start.
	restartedByAK bool
	// mayRunOn says that the timer may have been started before the first copy that was captured.
	mayRunOn bool
	// setOff is what else may have set its copy off.
	setOff gapless
	// previous is the interval before, if both are of this TPDU alone and lack nothing.
	previous time.Duration
	alone    bool
	// latestStart is the last event that any design restarts the timer on.
	latestStart time.Duration
	// readings are in the order of their designs, and ends has where those of each end.
	readings []reading
	ends     [len(designs) + 1]int
}

func (e *expiry) interval() time.Duration { return e.to.at - e.from.at }

// shortest is T1 under the design that started the timer last.
func (e *expiry) shortest() time.Duration { return e.to.at - e.latestStart }

// expired judges a timeout of the oldest outstanding TPDU.
func (t *timer) expired(s *sender, x *sent) {
	if !s.path.rules.judged {
		return
	}
	if t.history == nil {
		t.history = &history{}
	}
	h := t.history
	h.last, h.spare = h.spare, h.last
	now, before := &h.last, &h.spare
	*now = expiry{
		kind: x.kind, number: x.number, copies: x.copies, from: x.last, to: s.a.now, armed: x.armed,
		resends: t.resends, bursts: t.bursts, own: s.path.mark(), complete: s.path.missingSince(x.armed.own) == 0, readings: now.readings[:0],
	}
	now.latestStart, now.mayRunOn = max(x.last.at, s.progress.at, t.lastSend.at), s.mayRunOn(x)
	now.acknowledged = s.progress.input > x.last.input || s.progress.input == x.last.input && s.progress.frame >= x.last.frame
	now.restartedByAK = s.progress.at > x.last.at
	alone := t.resends == x.armed.resends && now.shortest() == now.interval() && len(s.flight) <= 1
	if obstacle := s.obstacleTo(x, now, alone); obstacle != measurable {
		s.a.tally.obstacles[obstacle]++
		h.steady = 0
		return
	}
	s.a.tally.obstacles[measurable]++
	now.measured, now.setOff, now.alone = true, s.unseenPrompt(x), alone && now.complete && !now.mayRunOn
	if now.alone && before.alone && before.to == now.from && t.follows(now, before) {
		now.previous = before.interval()
	}
	now.read(s, x)
	h.provisional = h.provisional || len(s.flight) > 1 && s.duplicateAKs > 0
	h.inHandshake = h.inHandshake || s.mayAnswerUnseen(x)
	h.countSteady(s, now, before, alone)

	j := judge{s, h, s.path.rules, now}
	j.bounds()
	j.initial(before)
	if t.follows(now, before) {
		j.step(before)
	}
	j.plateau()
}

// resent counts a copy. It shares the last timeout only if it left with that TPDU both now and before.
func (t *timer) resent(x *sent, now moment, leads bool) {
	const together = 200 * time.Microsecond
	h := t.history
	if !leads && h != nil && t.bursts == h.last.bursts+1 && now.at-t.lastSend.at <= together && (x.last.at-h.last.from.at).Abs() <= together {
		h.last.companions++
		h.keptTogether = h.keptTogether || x.copies > 1 && h.last.copies > 1
	} else {
		t.bursts++
	}
	t.resends++
	t.lastSend = now
}

// obstacle is the reason why a timeout says nothing about T1.
type obstacle uint8

const (
	measurable obstacle = iota
	framesMissing
	startUnknown
	mayBePrompted
	directionsUnsure
	obstacles
)

func (s *sender) obstacleTo(x *sent, e *expiry, alone bool) obstacle {
	switch {
	case s.conn.guessed || s.conn.closed || (x.kind == osi.DT || x.kind == osi.ED) && (!s.edgeKnown || !s.peer.heard):
		return directionsUnsure
	case x.armed.unsure || x.armed.epoch < s.timer.blindUntil || e.shortest() < 0:
		return startUnknown
	case s.expedited.outstanding && len(s.flight) > 0, s.mayHide && s.expedited.copies > 0:
		return framesMissing // An AK or EA for the other kind of data would change T1, and leave no trace.
	case s.mayBePrompted(x):
		return mayBePrompted
	case !e.complete && (s.path.counts() || !alone || x.kind == osi.ED && (s.next > 0 || s.path.varies)):
		return framesMissing
	default:
		return measurable
	}
}

// follows says that nothing but back-off can lawfully have changed T1 from one timer's start to the next one's end.
func (t *timer) follows(now, before *expiry) bool {
	return before.measured && before.armed.epoch == t.epoch && now.armed.resends > before.resends &&
		(before.kind == now.kind || before.kind != osi.ED && now.kind != osi.ED)
}

// A run of equal intervals comes from a timer and not from a network's delays, wherever
// it is seen, if it is this long, and slower than any link repeats or clocks out a frame.
const (
	steadyRun   = 4
	steadyFloor = 10 * time.Second
)

func (h *history) countSteady(s *sender, now, before *expiry, alone bool) {
	const finest = 50 // The intervals agree to a tick, and to one part in this.
	interval := now.interval()
	switch {
	case !alone || interval < steadyFloor || s.peer.heard && s.peer.lastAt >= now.from.at || !s.peer.heard && now.kind != osi.CR:
		h.steady = 0
	case h.steady > 0 && before.to == now.from && (interval-before.interval()).Abs() <= min(s.tolerance(), interval/finest+s.a.packet.Resolution):
		h.steady++
	default:
		h.steady, h.steadySince = 1, now.from
	}
}

// tolerance is how far from T1 an interval may be, at the sender itself.
func (s *sender) tolerance() time.Duration {
	const scheduling = 10 * time.Millisecond
	return s.path.rules.tick + s.path.clock.resolution + scheduling
}

// submit passes a finding on, or holds it until the peer's next frame shows that none of its frames is missing.
func (h *history) submit(s *sender, f *finding) {
	const room = 8 * findingsKept
	if !h.provisional && (!h.inHandshake || f.class.steady) {
		h.file(s, f)
	} else if len(h.held) < room {
		h.held = append(h.held, *f)
	}
}

// peerSpoke hears whether frames of the peer may be missing before this one, and whether some are known to be.
func (t *timer) peerSpoke(s *sender, mayLack, lacks bool) {
	h := t.history
	if h == nil || !h.provisional && !h.inHandshake {
		return
	}
	doubt := h.provisional && mayLack || h.inHandshake && lacks
	if doubt {
		h.last.measured, h.plateau, h.longest = false, nil, 0
		s.loseTrack()
	}
	for i := range h.held {
		if doubt {
			h.held[i].excuse = "A TPDU of the peer that is missing from the capture may have set the copy off."
		}
		h.file(s, &h.held[i])
	}
	h.held, h.provisional, h.inHandshake = h.held[:0], false, false
}

// finish takes a gap that the peer's other connections have shown since for a frame of this one.
func (t *timer) finish(s *sender) {
	peer := s.peer
	t.peerSpoke(s, !peer.path.counts(), s.mayHide || peer.heard && peer.path.skippedSince(peer.lastMark))
}
