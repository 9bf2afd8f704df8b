package tester

import (
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

func (p peer) answer(c *connection, m history.Move) (bool, error) {
	if c.established {
		return false, nil
	}
	if c.Role == Responder {
		return true, p.sendAK(c, m, 0)
	}
	if m.Form.Has(history.NewCredit) {
		c.Credit = min(m.Credit, osi.Normal.MaxCredit())
	}
	packet, err := p.transmit(c, m.Form, c.confirm())
	if err != nil {
		return true, err
	}
	p.received(c, packet, osi.CC)
	return true, nil
}

// received notes a packet that covers no DT and no ED. If a CR or CC is outstanding, it acknowledges that.
func (p peer) received(c *connection, packet *Packet, kind osi.Type) {
	if c.established {
		p.note(c, history.Event{Kind: history.Heard, By: kind}, packet)
		return
	}
	c.established = true
	p.cover(c, c.Role.Handshake(), 1, packet, p.Timing.RoundTrip)
}

// acknowledgeDTs acknowledges only DTs within the window, since a stack may treat those outside a reduced window as unsent.
func (p peer) acknowledgeDTs(c *connection, m history.Move) (bool, error) {
	count := min(c.seen-c.edge, c.Credit)
	if m.Kind == history.AcknowledgeOldest {
		count = min(count, m.Count)
	}
	if count == 0 || !c.established {
		return false, nil
	}
	return true, p.sendAK(c, m, count)
}

func (p peer) changeWindow(c *connection, m history.Move) (bool, error) {
	if !c.established {
		return false, nil
	}
	return true, p.sendAK(c, m, 0)
}

// sendAK covers some DTs, or none.
func (p peer) sendAK(c *connection, m history.Move, count int) error {
	before := c.Credit
	if count > 0 {
		c.previousAK = c.ak()
		c.edge, c.subsequence = c.edge+count, 0
	}
	if m.Form.Has(history.NewCredit) {
		c.Credit = min(m.Credit, c.format.MaxCredit())
	}
	if count == 0 && c.Credit < before {
		c.subsequence++
	}
	packet, err := p.transmit(c, m.Form, p.withAK(c, m.Form)...)
	switch {
	case err != nil:
	case count > 0:
		p.cover(c, osi.DT, count, packet, p.Timing.RoundTrip)
	case c.established && c.Credit != before:
		p.note(c, history.Event{Kind: history.Granted, By: osi.AK}, packet)
	default:
		p.received(c, packet, osi.AK)
	}
	return err
}

// withAK is the TPDUs of an NSDU that carries the connection's AK.
func (p peer) withAK(c *connection, form history.Form) (tpdus []osi.TPDU) {
	ak := c.ak()
	if form.Has(history.Subsequence) && c.subsequence == 0 {
		ak.Params = ak.Params.WithSubsequence(0)
	}
	if form.Has(history.Confirmation) {
		ak.Params = c.confirming(ak.Params)
	}
	for _, other := range p.connections {
		if form.Has(history.AKInFront) && other != c && other.keptAlive() && len(tpdus) == 0 {
			tpdus = append(tpdus, other.addressed(other.ak()))
			p.note(other, history.Event{Kind: history.Heard, By: osi.AK, At: p.now}, nil)
		}
	}
	if tpdus = append(tpdus, ak); form.Has(history.DTBehind) && c.maySendDT() {
		tpdus = append(tpdus, c.dt(!p.Echo))
	}
	return tpdus
}

// confirming adds a confirmation of the stack's latest window.
func (c *connection) confirming(params osi.Params) osi.Params {
	return params.WithFlowConfirmation(osi.FlowConfirmation{
		LowerEdge: c.format.Add(0, c.receipt.Edge), Subsequence: c.iutSubsequence, Credit: uint16(c.receipt.Credit),
	})
}

func (p peer) acknowledgeED(c *connection, m history.Move) (bool, error) {
	ed := c.oldest(osi.ED)
	if ed == nil {
		return false, nil
	}
	c.lastEA = osi.TPDU{Type: osi.EA, Number: ed.number}
	packet, err := p.transmit(c, m.Form, c.lastEA)
	if err == nil {
		p.cover(c, osi.ED, 1, packet, p.Timing.RoundTrip)
	}
	return true, err
}

// mayTransfer reports whether the tester's end is open, which an initiator's is as soon as it has the CC.
func (c *connection) mayTransfer() bool { return c.established || c.Role == Responder }

// maySendDT keeps a DT from overtaking the tester's own ED.
func (c *connection) maySendDT() bool { return c.mayTransfer() && c.maySend() && !c.awaitingEA }

func (p peer) sendDT(c *connection, m history.Move) (bool, error) {
	const longestHeader = 16
	if !c.maySendDT() {
		return false, nil
	}
	dt := c.dt(!p.Echo)
	dt.Data = tsdu(min(m.Size, c.agreedSize()-longestHeader))
	return true, p.sendOther(c, m.Form, dt)
}

func (p peer) swapDTs(c *connection, _ history.Move) (bool, error) {
	if !c.maySendDT() || c.receipt.Sent+2 > c.receipt.Edge+c.receipt.Credit {
		return false, nil
	}
	first, second := c.dt(!p.Echo), c.dt(!p.Echo)
	if err := p.sendOther(c, 0, second); err != nil {
		return true, err
	}
	return true, p.sendOther(c, 0, first)
}

func (p peer) sendED(c *connection, m history.Move) (bool, error) {
	if !c.mayTransfer() || !c.expedited || c.awaitingEA || p.Echo {
		return false, nil
	}
	return true, p.sendOther(c, m.Form, c.ed())
}

func (p peer) sendOther(c *connection, form history.Form, tpdu osi.TPDU) error {
	packet, err := p.transmit(c, form, tpdu)
	if err == nil {
		p.received(c, packet, tpdu.Type)
	}
	return err
}
