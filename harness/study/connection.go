package study

import (
	"context"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/netem"
)

// connection is one run of a Model. One second stands for its unit of time.
type connection struct {
	Model
	out, back *netem.Link
	agenda    agenda
	now       time.Duration

	// Only the letters from first up to end are measured. The stream runs before
	// and after them, so that they meet the steady state.
	first, end      int32
	retransmissions int
	totalDelay      float64

	acknowledged int32  // the sender's lowest unacknowledged letter
	delivered    int32  // the receiver's lowest undelivered letter
	arrived      []bool // for each letter offered so far
}

// simulate gives the retransmissions and the delay of the average letter, after a number left out.
func (m Model) simulate(ctx context.Context, leftOut, letters int, seed uint64) (retransmissions, delay float64, err error) {
	spec, err := netem.Parse(fmt.Sprintf("delay 1s distribution erlang %d loss %g%%", m.K, 100*m.Loss))
	if err != nil {
		return 0, 0, err
	}
	c := connection{
		Model: m, first: int32(leftOut), end: int32(leftOut + letters),
		out: netem.NewLink(spec, netem.Forward, seed), back: netem.NewLink(spec, netem.Reverse, seed),
	}
	c.agenda.push(event{kind: letterOffered})
	for n := 0; c.acknowledged < c.end; n++ {
		if n%stepsBetweenChecks == 0 && ctx.Err() != nil {
			return 0, 0, ctx.Err()
		}
		c.handle(c.agenda.pop())
	}
	return float64(c.retransmissions) / float64(letters), c.totalDelay / float64(letters), nil
}

func (c *connection) handle(e event) {
	c.now = e.at
	switch e.kind {
	case letterOffered:
		c.arrived = append(c.arrived, false)
		c.transmit(c.out, event{kind: letterArrives, letter: e.letter})
		c.after(c.Timeout, senderTimesOut, e.letter)
		c.after(c.Interval, letterOffered, e.letter+1)
	case senderTimesOut:
		if e.letter >= c.acknowledged {
			c.retransmit(e.letter)
			c.after(c.Timeout, senderTimesOut, e.letter)
		}
	case ackArrives:
		c.acknowledged = max(c.acknowledged, e.letter)
	case nackArrives:
		// The paper keeps these apart from the sender's timers, so none restarts.
		for letter := max(e.firstMissing, c.acknowledged); letter < e.letter; letter++ {
			c.retransmit(letter)
		}
	case letterArrives:
		c.receive(e.letter)
	case receiverTimesOut:
		c.askForGapBefore(e.letter)
	}
}

func (c *connection) receive(letter int32) {
	duplicate := c.arrived[letter]
	c.arrived[letter] = true
	if !duplicate && letter > c.delivered {
		if c.NackTimeout != nil && !c.arrived[letter-1] {
			c.after(*c.NackTimeout, receiverTimesOut, letter)
		}
		return
	}
	for ; int(c.delivered) < len(c.arrived) && c.arrived[c.delivered]; c.delivered++ {
		if c.measured(c.delivered) {
			c.totalDelay += (c.now - time.Duration(c.delivered)*seconds(c.Interval)).Seconds()
		}
	}
	c.transmit(c.back, event{kind: ackArrives, letter: c.delivered})
}

func (c *connection) askForGapBefore(letter int32) {
	first := letter
	for first > 0 && !c.arrived[first-1] {
		first--
	}
	if first < letter {
		c.transmit(c.back, event{kind: nackArrives, firstMissing: first, letter: letter})
	}
}

func (c *connection) retransmit(letter int32) {
	if c.measured(letter) {
		c.retransmissions++
	}
	c.transmit(c.out, event{kind: letterArrives, letter: letter})
}

func (c *connection) measured(letter int32) bool { return letter >= c.first && letter < c.end }

func (c *connection) transmit(link *netem.Link, e event) {
	for _, arrival := range link.Send(c.now, nil, netem.Script{}).Arrivals {
		e.at = arrival.At
		c.agenda.push(e)
	}
}

func (c *connection) after(wait float64, kind eventKind, letter int32) {
	c.agenda.push(event{at: c.now + seconds(wait), kind: kind, letter: letter})
}
