package refstack

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// sender is the half of a connection that sends user data.
type sender struct {
	queue, expeditedQueue [][]byte
	queued                int // octets in both
	// flight holds the outstanding DTs, and edge is the number of its first.
	flight []*Sent
	edge   uint32
	ed     *Sent
	nextED uint32
	// lastAK is the latest AK that came in sequence, if haveAK.
	lastAK osi.FlowConfirmation
	haveAK bool
	// highestEdge is the furthest that the upper window edge has been.
	highestEdge uint32
	// usedAt holds when each number was last taken, and numberFreeAt when the next is free, if it is not yet.
	usedAt       map[uint32]time.Duration
	numberFreeAt time.Duration
}

// queueOverhead is what a TSDU costs to queue apart from its octets, so that empty ones count too.
const queueOverhead = 32

func (c *connection) enqueue(queue *[][]byte, tsdu []byte) error {
	if c.queued+len(tsdu) > maxQueued {
		return fmt.Errorf("the connection cannot hold more than %d MiB waiting to be sent", maxQueued>>20)
	}
	*queue = append(*queue, tsdu)
	c.queued += len(tsdu) + queueOverhead
	return nil
}

func (c *connection) send(tsdu []byte) error {
	if len(tsdu) > maxTSDU {
		return fmt.Errorf("a TSDU has at most %d MiB", maxTSDU>>20)
	}
	defer c.sendQueued()
	return c.enqueue(&c.queue, tsdu)
}

func (c *connection) expedite(tsdu []byte) error {
	switch {
	case !c.expedited:
		return errUnsupported
	case c.state == crSent:
		return errors.New("the peer has not yet agreed to expedited data")
	case len(tsdu) == 0 || len(tsdu) > maxExpedited:
		return fmt.Errorf("an expedited TSDU has 1 to %d octets, not %d", maxExpedited, len(tsdu))
	}
	defer c.sendQueued()
	return c.enqueue(&c.expeditedQueue, tsdu)
}

// sendQueued sends what the windows allow. No new DT follows an ED until its EA, so none can overtake it.
func (c *connection) sendQueued() {
	if c.state != open {
		return
	}
	if c.ed == nil && len(c.expeditedQueue) > 0 {
		ed := c.tpdu(osi.ED)
		ed.Number, c.nextED = c.nextED, c.format.Add(c.nextED, 1)
		ed.Data, _ = c.dequeue(&c.expeditedQueue, maxExpedited)
		c.ed = c.sendFirstCopy(ed)
	}
	for c.ed == nil && len(c.queue) > 0 && len(c.flight) < c.window.Limit() {
		dt := c.tpdu(osi.DT)
		dt.Number = c.format.Add(c.edge, len(c.flight))
		if !c.claimNumber(dt.Number) {
			return
		}
		room := min(c.tpduSize-dt.HeaderLen(), cmp.Or(c.options.DTData, c.tpduSize))
		if dt.Data, dt.EOT = c.dequeue(&c.queue, room); dt.EOT && len(dt.Data) > 0 && c.options.EmptyLastDT {
			c.queue, c.queued, dt.EOT = slices.Insert(c.queue, 0, nil), c.queued+queueOverhead, false
		}
		c.flight = append(c.flight, c.sendFirstCopy(dt))
	}
}

// claimNumber reports whether a DT number has been unused for long enough, and notes its use if so.
func (c *connection) claimNumber(number uint32) bool {
	if c.options.SequenceReuse == 0 || c.format == osi.Extended {
		return true
	}
	if at, used := c.usedAt[number]; used && c.stack.now < at+c.options.SequenceReuse {
		c.numberFreeAt = at + c.options.SequenceReuse
		return false
	}
	if c.usedAt == nil {
		c.usedAt = map[uint32]time.Duration{}
	}
	c.usedAt[number] = c.stack.now
	return true
}

// dequeue takes up to room octets of the first TSDU, and says whether they end it.
func (c *connection) dequeue(queue *[][]byte, room int) (data []byte, last bool) {
	data = (*queue)[0]
	if len(data) > room {
		(*queue)[0] = data[room:]
		c.queued -= room
		return data[:room], false
	}
	(*queue)[0], *queue = nil, (*queue)[1:]
	c.queued -= len(data) + queueOverhead
	return data, true
}

// receiveAK returns the DTs that an AK covers for the first time.
func (c *connection) receiveAK(ak *osi.TPDU) []*Sent {
	count := c.format.Distance(c.edge, ak.Number)
	if count < 0 || count > len(c.flight) {
		return nil
	}
	received := osi.FlowConfirmation{LowerEdge: ak.Number, Subsequence: ak.Params.Subsequence(), Credit: ak.Credit}
	if count == 0 && c.haveAK && !c.supersedes(received, ak) {
		return nil
	}
	c.lastAK, c.haveAK = received, true
	if upper := c.format.Add(ak.Number, int(ak.Credit)); c.format.Distance(c.highestEdge, upper) > 0 {
		c.highestEdge = upper
	}
	c.window.Granted(int(ak.Credit))

	covered := c.flight[:count:count]
	c.flight, c.edge = c.flight[count:], ak.Number
	if count > 0 {
		c.window.Acknowledged(count)
	}
	return covered
}

// supersedes orders an AK against the last one with the same edge. It confirms
// a repeat, and a window that opens or widens again, so that the peer can stop sending it.
func (c *connection) supersedes(received osi.FlowConfirmation, ak *osi.TPDU) bool {
	last := c.lastAK
	newer := received.Subsequence > last.Subsequence || received.Subsequence == last.Subsequence && received.Credit > last.Credit
	reduced := c.format.Distance(c.format.Add(last.LowerEdge, int(last.Credit)), c.highestEdge) > 0
	_, confirming := ak.Params.FlowConfirmation()
	if !confirming && (received == last || newer && received.Credit > last.Credit && (last.Credit == 0 || reduced)) {
		confirmation := c.ak()
		confirmation.Params = confirmation.Params.WithFlowConfirmation(received)
		c.transmit(confirmation)
	}
	return newer
}

func (c *connection) receiveEA(ea *osi.TPDU) []*Sent {
	ed := c.ed
	if ed == nil || ed.tpdu.Number != ea.Number {
		return nil
	}
	c.ed = nil
	return []*Sent{ed}
}
