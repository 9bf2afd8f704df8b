package refstack

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

type state uint8

const (
	crSent state = iota
	ccSent
	open
	drSent
	closed
)

// connection is one end of a transport connection.
type connection struct {
	stack   *Stack
	options *Options
	state   state
	// user is the number that requests and events know it by, while attached.
	user     int
	attached bool

	peer         []byte
	ref, peerRef uint16
	agreement

	timer  *Timer
	window *Window
	// control is the CR, CC or DR that is outstanding.
	control *Sent
	// connectData is that of the peer's CR or CC, until the user is told of the connection.
	connectData []byte
	sender
	receiver

	ackDue, windowDue, inactiveAt time.Duration
}

func (c *connection) attach(user int) {
	c.user, c.attached = user, true
	c.stack.byUser[user] = c
}

func (c *connection) tell(kind iut.EventKind, data []byte) {
	if c.attached {
		c.stack.events = append(c.stack.events, iut.Event{Kind: kind, Conn: c.user, Data: data})
	}
}

// tpdu starts a TPDU with what all of this connection's have in common.
func (c *connection) tpdu(kind osi.Type) osi.TPDU {
	return osi.TPDU{Type: kind, Format: c.format, Checksums: c.checksums, DstRef: c.peerRef, SrcRef: c.ref}
}

func (c *connection) transmit(tpdus ...osi.TPDU) { c.stack.transmit(c.peer, tpdus...) }

func (c *connection) after(interval time.Duration) time.Duration {
	return c.options.deadline(c.stack.now, interval)
}

func (c *connection) clock() time.Duration { return c.options.reading(c.stack.now) }

func (c *connection) receive(t *osi.TPDU) {
	switch {
	case t.Type == osi.DR:
		c.receiveDR(t)
	case c.state == drSent:
		if t.Type == osi.DC && t.SrcRef == c.peerRef {
			c.close()
		}
	case t.Type == osi.ER:
		c.release(osi.ReasonProtocolError)
	case t.Type == osi.DC:
	case c.state == open:
		c.receiveOpen(t, nil)
	default:
		c.completeHandshake(t)
	}
}

// receiveOpen takes a CC, AK, DT, ED or EA, and the handshake TPDU that it has just acknowledged, if any.
func (c *connection) receiveOpen(t *osi.TPDU, covered []*Sent) {
	if t.Type == osi.CC && t.SrcRef != c.peerRef {
		c.stack.receiveStray(t, c.peer) // A duplicate CR opened a second connection at the peer.
		return
	}
	c.inactiveAt = c.after(c.options.Inactivity)
	switch t.Type {
	case osi.CC:
		if !c.answer(c.ed) && (len(c.flight) == 0 || !c.answer(c.flight[0])) {
			c.transmit(c.ak())
		}
	case osi.AK:
		covered = append(covered, c.receiveAK(t)...)
	case osi.EA:
		covered = append(covered, c.receiveEA(t)...)
	case osi.DT:
		c.receiveDT(t)
	case osi.ED:
		c.receiveED(t)
	}
	if c.state != open {
		return
	}
	c.timer.Acknowledged(Ack{By: t.Type, At: c.clock(), Covered: covered, Pending: c.flight})
	if t.Type == osi.AK {
		c.rearm(len(covered) > 0)
	}
	c.restartIf(c.options.RestartOnTraffic && len(covered) > 0)
	c.sendQueued()
}

// release ends the connection for its user at once, and repeats a DR until the peer confirms it.
func (c *connection) release(reason uint8) {
	if c.peerRef == 0 {
		c.close()
		return
	}
	c.stop(drSent)
	dr := c.tpdu(osi.DR)
	dr.Reason = reason
	c.control = c.sendFirstCopy(dr)
}

func (c *connection) receiveDR(dr *osi.TPDU) {
	if dr.SrcRef != 0 {
		c.stack.receiveStray(dr, c.peer)
	}
	// A DR from another reference answers a duplicate CR, not this connection.
	if c.state == crSent || dr.SrcRef == c.peerRef || dr.SrcRef == 0 && c.state != open {
		c.close()
	}
}

func (c *connection) close() {
	c.stop(closed)
	delete(c.stack.byRef, c.ref)
	c.stack.frozenUntil[c.ref] = c.stack.now + c.options.ReferenceFreeze
}

// stop drops all data and timers, and tells the user.
func (c *connection) stop(next state) {
	c.tell(iut.EventDisconnected, nil)
	if c.attached {
		delete(c.stack.byUser, c.user)
	}
	c.state, c.attached = next, false
	c.control, c.sender, c.receiver = nil, sender{}, receiver{}
	c.ackDue, c.windowDue, c.inactiveAt = never, never, never
}
