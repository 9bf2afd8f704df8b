package refstack

import (
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// receiver is the half of a connection that delivers user data.
type receiver struct {
	expectedDT, expectedED uint32
	// early holds the DTs that came before their turn.
	early map[uint32]segment
	// partial is the TSDU that is being put together.
	partial []byte
}

type segment struct {
	data []byte
	last bool
}

// ak builds an AK, which the caller must send, and restarts the timers that would send one.
func (c *connection) ak() osi.TPDU {
	c.ackDue, c.windowDue = never, c.after(c.windowTime)
	ak := c.tpdu(osi.AK)
	edge, credit := c.window.Advertise(c.expectedDT, c.options.Credit)
	ak.Number, ak.Credit = edge, uint16(credit)
	return ak
}

func (c *connection) receiveDT(dt *osi.TPDU) {
	ahead := c.format.Distance(c.expectedDT, dt.Number)
	switch {
	case ahead == 0:
		if !c.deliverFrom(segment{dt.Data, dt.EOT}) {
			c.release(osi.ReasonUnspecified)
			return
		}
	case ahead > 0 && ahead < c.options.Credit:
		if c.early == nil {
			c.early = map[uint32]segment{}
		}
		c.early[dt.Number] = segment{slices.Clone(dt.Data), dt.EOT}
	}
	if ahead == 0 && c.options.AckDelay > 0 && !dt.RequestAck {
		c.ackDue = min(c.ackDue, c.after(c.options.AckDelay))
	} else {
		c.transmit(c.ak())
	}
}

// deliverFrom takes in the DT that was expected and those that waited for it.
// It reports false when the peer has sent more than the stack can hold.
func (c *connection) deliverFrom(next segment) bool {
	for found := true; found; next, found = c.early[c.expectedDT] {
		delete(c.early, c.expectedDT)
		c.expectedDT = c.format.Add(c.expectedDT, 1)
		if c.partial = append(c.partial, next.data...); len(c.partial) > maxTSDU {
			return false
		}
		if !next.last {
			continue
		}
		tsdu := c.partial
		c.partial = nil
		c.tell(iut.EventData, tsdu)
		if c.options.Echo && c.enqueue(&c.queue, slices.Clone(tsdu)) != nil {
			return false
		}
	}
	return true
}

func (c *connection) receiveED(ed *osi.TPDU) {
	ahead := c.format.Distance(c.expectedED, ed.Number)
	if !c.expedited || ahead > 0 {
		return
	}
	ea := c.tpdu(osi.EA)
	ea.Number = ed.Number
	c.transmit(ea)
	if ahead == 0 {
		c.expectedED = c.format.Add(c.expectedED, 1)
		c.tell(iut.EventExpedited, slices.Clone(ed.Data))
	}
}
