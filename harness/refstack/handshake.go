package refstack

import (
	"cmp"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

const class = 4

// agreement is what the CR proposes, and then what the CC settles.
type agreement struct {
	format     osi.Format
	checksums  osi.Checksums
	tpduSize   int
	expedited  bool
	noChecksum bool
	// inactivityAsked says that the peer's CR has the inactivity time, so that it knows the parameter.
	inactivityAsked bool
	windowTime      time.Duration
}

// begin makes the connection's proposal, its timer and its window.
func (c *connection) begin(first state) {
	o := c.options
	c.state = first
	c.agreement = agreement{checksums: osi.Fletcher, tpduSize: o.TPDUSize, expedited: o.Expedited, noChecksum: o.NoChecksum, windowTime: o.WindowTime}
	if o.Extended {
		c.format = osi.Extended
	}
	if o.ATNChecksum {
		c.checksums |= osi.ATN32
	}
	c.timer, c.window = newTimer(o, first == crSent), newWindow(o)
}

// agree narrows the proposal by the peer's CR or CC.
func (c *connection) agree(t *osi.TPDU) {
	c.peerRef, c.highestEdge = t.SrcRef, uint32(t.Credit)
	if t.Format == osi.Normal {
		c.format = osi.Normal
	}
	c.checksums = c.stack.checksumFor(t)
	c.tpduSize = min(c.tpduSize, t.Params.TPDUSize())
	c.expedited = c.expedited && t.Params.Options()&osi.UseExpedited != 0
	if c.noChecksum = c.noChecksum && t.Params.Options()&osi.NoChecksum != 0; c.noChecksum {
		c.checksums = 0
	}
	c.connectData = slices.Clone(t.Data)
	_, c.inactivityAsked = t.Params.Inactivity()
	c.timer.RemoteAck, _ = t.Params.AckTime()
	// A peer that gives up sooner than W must hear from us sooner, with room for one lost AK.
	if peerInactivity, _ := t.Params.Inactivity(); peerInactivity > 0 && peerInactivity <= c.windowTime {
		c.windowTime = max(peerInactivity/3, time.Second)
	}
}

func (c *connection) request(calling, called []byte) {
	c.begin(crSent)
	c.offer(osi.CR, calling, called)
}

func (c *connection) confirm(cr *osi.TPDU) {
	c.begin(ccSent)
	c.agree(cr)
	c.offer(osi.CC, cr.Params.CallingTSEL(), cr.Params.CalledTSEL())
	c.window.Granted(int(cr.Credit))
}

func (c *connection) offer(kind osi.Type, calling, called []byte) {
	if c.options.Amend != nil {
		c.options.Amend(c.timer, c.window)
	}
	var additional osi.Options
	if c.expedited {
		additional = osi.UseExpedited
	}
	t := c.tpdu(kind)
	if c.noChecksum {
		additional, t.Checksums = additional|osi.NoChecksum, cmp.Or(t.Checksums, osi.Fletcher)
	}
	_, credit := c.window.Advertise(0, c.options.Credit)
	t.Class, t.Credit = class, uint16(credit)
	t.Params = t.Params.WithTPDUSize(c.tpduSize).WithSelectors(calling, called).WithOptions(additional).
		WithAckTime(c.options.AckTime)
	if !c.options.QuietInactivity && (kind == osi.CR || c.inactivityAsked) {
		t.Params = t.Params.WithInactivity(c.options.Inactivity)
	}
	c.control = c.sendFirstCopy(t)
}

// completeHandshake opens the connection if this TPDU acknowledges its CR or CC.
func (c *connection) completeHandshake(t *osi.TPDU) {
	if (t.Type == osi.CC) != (c.state == crSent) {
		return
	}
	if t.Type == osi.CC {
		unproposed := !c.proposed(t)
		c.agree(t)
		if unproposed {
			c.release(osi.ReasonNegotiationFailed)
			return
		}
		c.window.Granted(int(t.Credit))
	}
	covered := []*Sent{c.control}
	c.state, c.control, c.windowDue = open, nil, c.after(c.windowTime)
	c.tell(iut.EventConnected, c.connectData)
	c.receiveOpen(t, covered)
}

// proposed reports whether a CC selects only what the CR allows. Class 2 would need a connection-mode network.
func (c *connection) proposed(cc *osi.TPDU) bool {
	options := cc.Params.Options()
	return cc.Class == class && cc.SrcRef != 0 && cc.Format <= c.format && cc.Params.TPDUSize() <= c.tpduSize &&
		(c.expedited || options&osi.UseExpedited == 0) && (c.noChecksum || options&osi.NoChecksum == 0)
}

// receiveDuplicateCR sends the CC again, if that is unacknowledged. The copy counts for Karn's rule, and not towards N.
func (c *connection) receiveDuplicateCR() {
	switch cc := c.control; {
	case c.state == ccSent && c.options.AnswerRepeats:
		c.answer(cc)
	case c.state == ccSent:
		cc.answers++
		c.repeat(cc)
	case c.state == open:
		c.inactiveAt = c.after(c.options.Inactivity)
	}
}
