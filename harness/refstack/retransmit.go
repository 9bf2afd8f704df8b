package refstack

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// sendFirstCopy sends the first copy of a TPDU that must be acknowledged.
func (c *connection) sendFirstCopy(t osi.TPDU) *Sent {
	if t.Type == osi.DT && c.options.Concatenate && c.ackDue != never {
		c.transmit(c.ak(), t)
	} else {
		c.transmit(t)
	}
	s := &Sent{Type: t.Type, First: c.clock(), Last: c.clock(), Copies: 1, tpdu: t}
	c.arm(s)
	c.restartIf(c.options.RestartOnTraffic)
	return s
}

// repeat sends a further copy.
func (c *connection) repeat(s *Sent) {
	s.Copies++
	s.Last = c.clock()
	c.transmit(s.tpdu)
}

// answer repeats a TPDU for a peer that has repeated its CR or CC. It reports whether it could.
func (c *connection) answer(s *Sent) bool {
	if !c.options.AnswerRepeats || s == nil || s.Deadline == never || s.Copies >= c.options.MaxTransmissions {
		return false
	}
	c.repeat(s)
	if c.options.RestartOnAnswer {
		c.arm(s)
	}
	return true
}

// restartIf starts every running timer again.
func (c *connection) restartIf(wanted bool) {
	if !wanted {
		return
	}
	for s := range c.timed {
		if s.Deadline != never {
			c.arm(s)
		}
	}
}

func (c *connection) arm(s *Sent) {
	interval := c.timer.Interval(c.clock(), s)
	if s.Copies >= c.options.MaxTransmissions {
		interval += c.options.LastWait
	}
	s.Deadline = c.after(interval)
}

// timed yields each TPDU whose retransmission timer runs.
func (c *connection) timed(yield func(*Sent) bool) {
	dts := c.flight
	if c.options.TimerPerConnection && len(dts) > 1 {
		dts = dts[:1]
	}
	for _, group := range [...][]*Sent{{c.control, c.ed}, dts} {
		for _, s := range group {
			if s != nil && !yield(s) {
				return
			}
		}
	}
}

// rearm follows an AK. A DT that a shrunken window leaves out is not resent until the window returns.
func (c *connection) rearm(progress bool) {
	for place, s := range c.flight {
		switch {
		case place >= c.window.Credit:
			s.Deadline = never
		case s.Deadline == never && c.options.ResendOnCredit && s.Copies < c.options.MaxTransmissions:
			c.repeat(s)
			c.arm(s)
		case s.Deadline == never, place == 0 && progress && c.options.TimerPerConnection:
			c.arm(s)
		}
	}
}

func (c *connection) wake() time.Duration {
	wake := min(c.ackDue, c.windowDue, c.inactiveAt)
	if c.numberFreeAt > 0 {
		wake = min(wake, c.numberFreeAt)
	}
	for s := range c.timed {
		wake = min(wake, s.Deadline)
	}
	return wake
}

func (c *connection) fireTimers() {
	now := c.stack.now
	if c.inactiveAt <= now {
		c.giveUp()
		return
	}
	var expired []*Sent
	for s := range c.timed {
		if s.Deadline <= now {
			expired = append(expired, s)
		}
	}
	if len(expired) > 0 {
		c.timeOut(expired)
	}
	if c.numberFreeAt > 0 && c.numberFreeAt <= now {
		c.numberFreeAt = 0
		c.sendQueued()
	}
	if min(c.ackDue, c.windowDue) <= now {
		c.transmit(c.ak())
	}
}

// timeOut counts timers that expire together as one timeout.
func (c *connection) timeOut(expired []*Sent) {
	if slices.ContainsFunc(expired, func(s *Sent) bool { return s.Copies-s.answers >= c.options.MaxTransmissions }) {
		c.giveUp()
		return
	}
	c.timer.Expired(expired[0])
	if c.state == open {
		c.window.TimedOut()
	}
	if c.options.ResendAll && expired[len(expired)-1].Type == osi.DT {
		expired = slices.DeleteFunc(expired, func(s *Sent) bool { return s.Type == osi.DT })
		expired = append(expired, c.flight[:min(len(c.flight), c.window.Credit)]...)
	}
	for _, s := range expired {
		c.repeat(s)
		c.arm(s)
	}
	c.restartIf(c.options.RestartOnTimeout || c.options.RestartOnTraffic)
}

func (c *connection) giveUp() {
	if c.state == drSent || c.options.SilentGiveUp {
		c.close()
	} else {
		c.release(osi.ReasonUnspecified)
	}
}
