package tester

import (
	"bytes"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

func tsdu(size int) []byte {
	if size == 0 {
		return payload
	}
	return bytes.Repeat(payload, size)[:size]
}

// letAKAct keeps a request from overtaking an AK inside a stack that takes its packets at the next tick.
func (p peer) letAKAct(c *connection) error {
	if !c.established {
		return nil
	}
	return p.waitUntil(max(p.now, c.lastAnswer+p.Timing.reactionTime()))
}

func (p peer) send(c *connection, m history.Move) (bool, error) {
	if p.Echo && (m.Size != 0 || !c.established) {
		return false, stop(Limited, "with no adapter, the IUT sends only what it echoes")
	}
	if err := p.letAKAct(c); err != nil || c.ended != nil {
		return false, err
	}
	idle := c.established && len(c.pending) == 0 && c.Credit > 0
	if err := p.offerEach(m.Count, tsdu(m.Size)); err != nil || !idle {
		return true, err
	}
	return true, p.pass(p.now+p.responseLimit(), func() bool { return len(c.pending) > 0 || c.ended != nil })
}

func (p peer) expedite(c *connection, _ history.Move) (bool, error) {
	if !c.established || !c.expedited || c.expectedEDs > 0 {
		return false, nil
	}
	if err := p.letAKAct(c); err != nil || c.ended != nil {
		return false, err
	}
	queued := c.oldest(osi.ED) != nil
	if err := p.offerExpedited(); err != nil || queued {
		return true, err
	}
	return true, p.pass(p.now+p.responseLimit(), func() bool { return c.expectedEDs == 0 || c.ended != nil })
}

func (p peer) roundTrips(c *connection, m history.Move) (bool, error) {
	for trip := range m.Count {
		if !c.established || len(c.pending) > 0 || c.Credit == 0 || c.ended != nil {
			return trip > 0, nil
		}
		if _, err := p.send(c, history.Move{Count: 1}); err != nil || len(c.pending) == 0 {
			return true, err
		}
		span := m.Span
		if trip%2 == 1 {
			span = max(span-m.Jitter, 0)
		}
		lastCopy := func() bool { return c.mostCopies() >= max(p.PICS.Timers.MaxTransmissions, 2) || c.ended != nil }
		if err := p.pass(p.Timing.align(p.now+span), lastCopy); err != nil {
			return true, err
		}
		if err := p.waitUntil(p.now); err != nil || c.ended != nil {
			return true, err
		}
		if _, err := p.acknowledgeDTs(c, history.Move{Kind: history.AcknowledgeAll}); err != nil {
			return true, err
		}
	}
	return true, nil
}

func (p peer) releaseByUser(c *connection, _ history.Move) (bool, error) {
	if p.Echo {
		return false, stop(Limited, "with no adapter, nothing makes the IUT release a connection")
	}
	c.releasing = true
	p.note(c, history.Event{Kind: history.Ended, At: p.now}, nil)
	if err := p.ask(iut.Request{Op: iut.OpDisconnect, Conn: int(c.ref)}); err != nil {
		return true, err
	}
	return true, p.pass(p.now+p.responseLimit(), func() bool { return c.ended != nil })
}
