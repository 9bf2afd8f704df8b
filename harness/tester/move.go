package tester

import (
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

// Move is one move of a history. Unlike the other actions it expects nothing of
// the stack's timer, and it does not cross the netem link: a history has its own delays and losses.
type Move history.Move

func (a Move) perform(s *session) error { return peer{s}.Make(history.Move(a)) }

// Generate chooses its moves as the trial goes on.
type Generate func(history.Peer) error

func (a Generate) perform(s *session) error { return a(peer{s}) }

// peer makes moves in a session.
type peer struct{ *session }

// Make implements history.Peer.
func (p peer) Make(m history.Move) error {
	made, err := p.attempt(m)
	if err == nil {
		// Whatever the stack does at once belongs to this move.
		err = p.pass(p.now, func() bool { return false })
	}
	for _, c := range p.connections {
		c.loseEarlierCopies()
	}
	p.result.Timeline.Moves = append(p.result.Timeline.Moves, history.Made{End: p.now, Skipped: !made})
	return err
}

func (p peer) attempt(m history.Move) (made bool, err error) {
	if m.After > 0 || m.Kind != history.AwaitCopy {
		if err := p.waitUntil(p.now + m.After); err != nil {
			return false, err
		}
	}
	c := p.numbered(m.Conn)
	switch {
	case m.Opens() && c == nil:
		return true, p.open(m)
	case m.Opens() || c == nil || c.handshake == nil || c.ended != nil || c.releasing:
		return false, nil
	}
	p.on = c
	return moves[m.Kind](p, c, m)
}

// moves holds what each kind does on a live connection. It reports whether the connection's state allowed the move.
var moves = [...]func(peer, *connection, history.Move) (bool, error){
	history.Answer:            peer.answer,
	history.Send:              peer.send,
	history.Expedite:          peer.expedite,
	history.AcknowledgeAll:    peer.acknowledgeDTs,
	history.AcknowledgeOldest: peer.acknowledgeDTs,
	history.AcknowledgeED:     peer.acknowledgeED,
	history.AwaitCopy:         peer.awaitCopy,
	history.RoundTrips:        peer.roundTrips,
	history.Grant:             peer.changeWindow,
	history.PeerDT:            peer.sendDT,
	history.SwappedDTs:        peer.swapDTs,
	history.PeerED:            peer.sendED,
	history.RepeatAK:          peer.repeatAK,
	history.OldAK:             peer.oldAK,
	history.DamagedAK:         peer.damagedAK,
	history.RepeatHandshake:   peer.repeatHandshake,
	history.RepeatDT:          peer.repeatDT,
	history.RepeatED:          peer.repeatED,
	history.RepeatEA:          peer.repeatEA,
	history.StrayAK:           peer.strayAK,
	history.ReportCongestion:  peer.reportCongestion,
	history.Release:           peer.releaseByPeer,
	history.Disconnect:        peer.releaseByUser,
	history.AwaitRelease:      peer.awaitRelease,
}

// See implements history.Peer.
func (p peer) See(conn int) history.View {
	c := p.numbered(conn)
	if c == nil || c.handshake == nil || c.ended != nil || c.releasing {
		return history.View{Now: p.now}
	}
	v := history.View{
		Now: p.now, Alive: true, Open: c.established, DTs: c.seen - c.edge, Sent: c.seen, ED: c.oldest(osi.ED) != nil,
		Queued: c.offered > c.seen || c.expectedEDs > 0, Copies: c.mostCopies(), Timeouts: c.timeouts, Timeout: c.timeout,
		Credit: c.Credit, Extended: c.format == osi.Extended,
	}
	if len(c.pending) > 0 {
		v.Age = p.now - c.pending[0].latest().At
	}
	return v
}

func (s *session) numbered(number int) *connection {
	for _, c := range s.connections {
		if c.number == number {
			return c
		}
	}
	return nil
}

func (p peer) pass(deadline time.Duration, happened func() bool) error {
	_, err := p.await(deadline, happened)
	return err
}

func (p peer) waitUntil(at time.Duration) error {
	due := p.Timing.align(at)
	if due <= p.now {
		return nil
	}
	if err := p.pass(due, func() bool { return false }); err != nil || !p.Timing.Real {
		return err
	}
	return p.checkLateness(p.now - due)
}

func (p peer) open(m history.Move) error {
	const fullCredit = 15
	open := Open{Role: Responder, AckTime: m.Span.Truncate(time.Millisecond), Credit: fullCredit}
	if m.Kind == history.Connect {
		open.Role = Initiator
	}
	if m.Form.Has(history.NewCredit) {
		open.Credit = min(m.Credit, fullCredit)
	}
	claimed := open.Role == Initiator && p.PICS.Initiator && !p.Echo || open.Role == Responder && p.PICS.Responder
	if !claimed {
		return stop(Limited, fmt.Sprintf("the IUT cannot be made to send a %v: the PICS does not claim that role, or there is no adapter", open.Role.Handshake()))
	}
	return p.begin(&connection{Open: open, number: m.Conn, terms: m.Form, tpduSize: m.Size, direct: true})
}

// awaitCopy waits long enough to time one doubling past the upper bound.
func (p peer) awaitCopy(c *connection, _ history.Move) (bool, error) {
	resendable := len(c.pending) > c.seen-c.edge || len(c.pending) > 0 && c.Credit > 0
	if !resendable || c.mostCopies() >= p.PICS.Timers.MaxTransmissions {
		return false, nil
	}
	before := c.timeouts
	came, err := p.await(p.now+p.longestTimeout()*5/2+p.responseLimit(), func() bool { return c.timeouts > before || c.ended != nil })
	if err == nil && !came {
		p.note(c, history.Event{Kind: history.Silence, At: p.now}, nil)
	}
	return true, err
}

func (s *session) longestTimeout() time.Duration {
	return max(s.PICS.Timers.T1Max, s.PICS.Timers.T1Initial, s.PICS.Timers.T1InitialCC, s.PICS.Timers.T1InitialDT, s.result.Trial.Config.T1Max)
}

func (p peer) awaitRelease(c *connection, _ history.Move) (bool, error) {
	if len(c.pending) == 0 {
		return false, nil
	}
	waitLimit := p.longestTimeout() * time.Duration(p.PICS.Timers.MaxTransmissions+1)
	return true, p.pass(p.now+waitLimit, func() bool { return c.ended != nil })
}

func (p peer) releaseByPeer(c *connection, _ history.Move) (bool, error) {
	c.releasing = true
	p.note(c, history.Event{Kind: history.Ended, At: p.now}, nil)
	return true, p.disconnect(c)
}
