package analysis

import (
	"cmp"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// instant is how close two frames are when one event has sent both.
const instant = 20 * time.Millisecond

const (
	// A sender's oldest DTs are taken as acknowledged past so many: longestFlight, or
	// shortFlight where no AK is captured or mostTracked are outstanding in all.
	longestFlight = 4096
	shortFlight   = 32
	mostTracked   = 1 << 20
)

// sender is one end of a connection, as its frames and its peer's show it.
type sender struct {
	a    *analyzer
	conn *connection
	peer *sender
	path *path
	side int

	// dstRef is what its TPDUs carry, once keyed.
	dstRef                        uint16
	keyed, half, waiting, offered bool
	initiator, spokeAfterCR       bool
	// spokeInOpen says that it has sent a TPDU other than a CR or CC.
	spokeInOpen bool
	// handshakeLivesUntil is how long the network could repeat its last CR or CC.
	handshakeLivesUntil time.Duration
	// wholeSince is the time from which its identifiers show that no CR or CC is missing.
	wholeSince time.Duration
	// answered says that the peer has sent something since lastAt.
	heard, answered bool
	lastAt          time.Duration
	lastMark        mark
	// afterGap says that frames may be missing just before the one in hand.
	afterGap bool
	// mayHide says that a TPDU which was not captured may be outstanding.
	mayHide    bool
	recent     recent
	ackTime    time.Duration
	crInterval time.Duration

	handshake, expedited sent
	// flight holds the outstanding DTs that were seen, by number. Numbers do not wrap here.
	flight []sent
	window
	cues struct {
		cc, dr, ak cue
		window     osi.FlowConfirmation
	}

	demand  demand
	burst   burst
	timer   timer
	formula formula
}

// sent is a TPDU that needs an acknowledgement.
type sent struct {
	number      int64
	first, last moment
	// earlierCopy and earlierTimeout are the last of those of a TPDU before this one.
	earlierCopy, earlierTimeout time.Duration
	armed                       arming
	copies                      int32
	kind                        osi.Type
	outstanding                 bool
}

// arrive begins each NPDU that is no duplicate.
func (s *sender) arrive() {
	now := s.a.now.at
	if back := s.conn.last - now; back > instant {
		for _, end := range s.conn.senders {
			end.path.vantage.sawSlow(min(back, longestDisorder))
			end.loseTrack()
		}
	}
	if now-s.conn.last >= shortestPause {
		s.path.clock.paused, s.a.stamps.paused = true, true
	}
	s.path.vantage.sawSlow(s.a.packet.Lag)
	s.a.table.touch(s.conn)
	if !s.heard {
		s.figures().connections++
	}
	s.afterGap = s.path.missingSince(s.lastMark) > 0
	kind := s.a.packet.TPDUs[0].Type
	opens := kind == osi.CR || kind == osi.CC
	// The frames before a sender's first leave no gap.
	s.mayHide = s.mayHide || s.heard && s.path.gapSince(s.lastMark) > 0 || !s.heard && !opens
	lacks := !s.heard || s.path.skippedSince(s.lastMark)
	// A CR or CC may be the network's duplicate of one that is missing.
	if s.afterGap || !s.heard || opens {
		s.wholeSince = now
	}
	s.heard, s.answered, s.peer.answered, s.lastAt, s.lastMark = true, false, true, now, s.path.mark()
	s.peer.timer.peerSpoke(s.peer, s.afterGap, lacks)
}

// loseTrack gives up on the timers that are running.
func (s *sender) loseTrack() {
	s.timer.disturb()
	s.timer.blindUntil = s.timer.epoch
}

func (s *sender) launch(kind osi.Type, number int64) sent {
	s.figures().sent++
	s.timer.lastSend = s.a.now
	s.burst.cause = NoCause
	armed := s.arm()
	// If its first copy is missing, this may be an answer.
	armed.unsure = s.afterGap && s.demand.made && s.answers(s.reach())
	return sent{number: number, kind: kind, first: s.a.now, last: s.a.now, copies: 1, outstanding: true, armed: armed}
}

func (s *sender) sendHandshake(t *osi.TPDU) {
	s.demandAnswer(t.Type)
	s.handshakeLivesUntil = s.livesUntil()
	x := &s.handshake
	if x.copies == 0 {
		*x = s.launch(t.Type, 0)
		s.conn.resumed = s.conn.resumed || t.Type == osi.CC && s.peer.handshake.copies != 1
		s.ackTime, _ = t.Params.AckTime()
		s.figures().announce(t.Params)
		s.peer.limit = int64(t.Credit)
		return
	}
	if t.Type == osi.CR {
		s.crInterval = s.a.now.at - x.last.at
	}
	s.resend(x, t)
}

// confirmCC follows any TPDU that shows the connection to be open at its sender.
func (s *sender) confirmCC() {
	if !s.spokeInOpen && s.afterGap {
		s.handshakeLivesUntil = s.livesUntil() // The gap may be a further copy that is still on its way.
	}
	s.spokeInOpen = true
	if s.initiator {
		s.peer.handshakeAnswered()
	}
}

func (s *sender) handshakeAnswered() {
	if x := &s.handshake; x.outstanding {
		x.outstanding, s.progress = false, s.a.now
		if x.copies == 1 {
			s.timer.disturb()
		}
		s.roundTrip(x, 0)
	}
}

// presumeOpen follows data from a sender whose CR or CC was not seen to be answered.
func (s *sender) presumeOpen() {
	if s.handshake.outstanding {
		s.handshake.outstanding, s.path.back.leaky = false, true
		s.timer.disturb()
	}
}

func (s *sender) sendED(t *osi.TPDU) {
	s.presumeOpen()
	x := &s.expedited
	switch ahead := t.Format.Distance(uint32(x.number), t.Number); {
	case x.copies == 0 || ahead > 0:
		s.timer.disturb()
		*x = s.launch(osi.ED, int64(t.Number))
	case ahead == 0:
		s.resend(x, t)
	}
}

// receiveEA takes no sample, but the sender may.
func (s *sender) receiveEA(ea *osi.TPDU) {
	if x := &s.expedited; x.outstanding && x.number == int64(ea.Number) {
		x.outstanding, s.progress = false, s.a.now
		s.peer.reacted(x.first.at)
	} else {
		s.loseTrack() // It may be news to the sender, and restart the other timers.
	}
	s.timer.disturb()
}

func (s *sender) unwrap(t *osi.TPDU) int64 {
	return s.next + int64(t.Format.Distance(uint32(s.next), t.Number))
}

func (s *sender) sendDT(t *osi.TPDU) {
	s.presumeOpen()
	if !s.started {
		s.started, s.edge, s.next = true, int64(t.Number), int64(t.Number)
	}
	if s.isHalf() {
		s.path.offer(s)
	}
	n := s.unwrap(t)
	if t.Format == osi.Normal && n < s.next-int64(osi.Normal.MaxCredit()) && s.afterGap && s.inOrder() {
		n += int64(osi.Normal.Modulus()) // No window reaches so far back: the numbers went round unseen.
	}
	if n >= s.next {
		s.sendNew(t, n)
		return
	}
	switch i, found := slices.BinarySearchFunc(s.flight, n, func(x sent, n int64) int { return cmp.Compare(x.number, n) }); {
	case found:
		s.resend(&s.flight[i], t)
	case n < s.edge && s.unseen>>(s.edge-1-n)&1 != 0:
		// Its AK came first, so either a copy is missing or the frames are out of order.
		s.unseen &^= 1 << (s.edge - 1 - n)
		s.path.vantage.sawDisorder(s.a.now.at - s.progress.at)
	case n < s.edge && s.edgeKnown:
		s.resend(&sent{kind: osi.DT, number: n}, t)
	default:
		// Its first copy was lost on the way here, or was sent before the capture began.
		x := s.launch(osi.DT, n)
		x.armed.unsure, s.edge = true, min(s.edge, n)
		s.timer.disturb()
		s.flight = slices.Insert(s.flight, i, x)
		s.a.tally.tracked++
		s.trim(t.Format)
	}
}

// inOrder says that the NPDU in hand is not one that later ones have overtaken.
func (s *sender) inOrder() bool {
	r := &s.recent
	return !s.a.packet.HasID || r.count < 2 || int16(r.lastID-uint16(r.npdus[(r.count-2)%len(r.npdus)]>>16)) > 0
}

func (s *sender) sendNew(t *osi.TPDU, n int64) {
	if n > s.next {
		s.path.leaky = true
		s.timer.disturb()
	}
	if s.expedited.outstanding {
		s.expedited.outstanding = false // No new DT may pass an ED, so its EA has come unseen.
		s.timer.disturb()
	}
	if s.opened.unused && n >= s.opened.from {
		s.reacted(s.opened.at)
		s.opened.unused = false
	}
	if len(s.flight) == 0 {
		s.duplicateAKs, s.mayHide = 0, s.mayHide && n > s.edge
	}
	s.next, s.flight = n+1, append(s.flight, s.launch(osi.DT, n))
	s.a.tally.tracked++
	s.trim(t.Format)
}

// trim drops the DTs that must have been acknowledged unseen, or that there is no room for.
func (s *sender) trim(format osi.Format) {
	room := longestFlight
	if !s.peer.heard || s.a.tally.tracked > mostTracked {
		room = shortFlight
	}
	edge := s.next - int64(format.MaxCredit())
	if excess := len(s.flight) - room; excess > 0 {
		edge = max(edge, s.flight[excess].number)
	}
	if edge > s.edge {
		s.unseen = 0
		s.retire(edge)
		s.edgeKnown = s.edgeKnown && !s.peer.heard
		s.loseTrack()
	}
}

// retire moves the lower edge of the window.
func (s *sender) retire(edge int64) {
	count := 0
	for count < len(s.flight) && s.flight[count].number < edge {
		count++
	}
	if len(s.flight) <= 2*shortFlight {
		s.flight = s.flight[:copy(s.flight, s.flight[count:])]
	} else {
		s.flight = s.flight[count:]
	}
	if len(s.flight) == 0 && cap(s.flight) > 2*shortFlight {
		s.flight = nil
	}
	s.edge = edge
	s.a.tally.tracked -= count
}
