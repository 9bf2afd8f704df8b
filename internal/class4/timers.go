package class4

import (
	"cmp"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
)

func seconds(d time.Duration) string { return verdict.Seconds(d) }

// tolerance allows for the stack's ticks and the link's delay.
func (t *Trace) tolerance() time.Duration { return 4 * t.Latency }

// statedAckTime is A, as the IUT has announced or declared it.
func (t *Trace) statedAckTime() (ackTime time.Duration, stated bool) {
	if c := t.latest(func(c *connection) bool { return c.handshake != nil }); c != nil {
		if announced, stated := c.handshake.Params.AckTime(); stated {
			return announced, true
		}
	}
	return t.PICS.Timers.Acknowledgement, t.PICS.Timers.Acknowledgement > 0
}

// ackTime is A or, if that is not stated, the most that Table 5.5-1 allows.
func (t *Trace) ackTime() time.Duration {
	if ackTime, stated := t.statedAckTime(); stated {
		return ackTime
	}
	return t.Table.A.Maximum
}

// answerTimer is the wait for an answer that must come. It is long, so that a slow stack fails only where A is tested.
func (t *Trace) answerTimer() time.Duration {
	const generous = 10 * time.Second
	return 4*t.ackTime() + generous + t.tolerance()
}

// shortTimer is a wait in which T1 does not expire.
func (t *Trace) shortTimer() time.Duration {
	return max(t.Latency, min(t.PICS.Timers.T1Min/4, time.Second))
}

// noAnswerTimer is the wait for an answer that must not come. It covers A, but is cut short where T1 or the lifetime of a
// segment could run out meanwhile, since the steps that follow need the connection as it is.
func (t *Trace) noAnswerTimer() time.Duration {
	// A scenario has up to three such waits before the handshake is complete.
	const shareOfT1 = 4
	short, ackTime := t.shortTimer(), t.ackTime()
	if _, stated := t.statedAckTime(); t.Real && !stated {
		// The table's maximum would make a campaign many hours longer.
		ackTime = t.Table.A.Nominal
	}
	whole := max(short, ackTime+t.Latency)
	switch {
	case t.firstRevision() && (t.Real || t.latest((*connection).outstanding) != nil):
		return short
	case t.Real && t.stimulus.packet == nil:
		// A bounds the answer to a TPDU, and not that to a request of the user's.
		return short
	case t.latest((*connection).dataOutstanding) != nil, t.segments[0].Unfinished() > 0:
		return short
	case t.latest((*connection).handshakeOutstanding) != nil:
		return max(short, min(whole, t.PICS.Timers.LeastInitial()/shareOfT1))
	}
	return whole
}

// initialT1 is the longest that T1 starts from.
func (t *Trace) initialT1() time.Duration {
	timers := &t.PICS.Timers
	if t.firstRevision() {
		return timers.T1Initial
	}
	return max(timers.T1Initial, timers.T1InitialCC, timers.T1InitialDT)
}

// longestT1 is the wait for a retransmission. It leaves room for a stack that exceeds its bound, which is for ATN6 to judge.
func (t *Trace) longestT1() time.Duration {
	return 4*max(t.PICS.Timers.T1Max, t.initialT1()) + t.tolerance()
}

// furtherT1 is the wait for a retransmission that must not come. In real time it is no longer than the connection's T1 can be.
func (t *Trace) furtherT1() time.Duration {
	longest := max(t.PICS.Timers.T1Max, t.initialT1())
	switch last := t.on.timeout; {
	case !t.Real:
	case last > 0:
		// A back-off has doubled it.
		longest = min(longest, last*5/2)
	case !t.firstRevision():
		// The tester has answered at once, so no sample has raised T1 by more than the A that it announced.
		longest = min(longest, t.initialT1()*21/20+testerAckTime)
	}
	return longest + t.tolerance()
}

// statedInactivity is I, and 0 if the IUT has neither announced, declared nor shown it.
func (t *Trace) statedInactivity(c *connection) time.Duration {
	var announced time.Duration
	if c.handshake != nil {
		announced, _ = c.handshake.Params.Inactivity()
	}
	return cmp.Or(announced, t.PICS.Timers.Inactivity, t.inactivity)
}

// longestInactivity is I or, if that is not stated, twice the longer of the table's maximum and what 12.2.3.1 suggests.
func (t *Trace) longestInactivity() time.Duration {
	longest := max(t.PICS.Timers.T1Max, t.PICS.Timers.Window)
	for i, ak := range t.on.in.aks {
		if i > 0 {
			longest = max(longest, ak.packet.At-t.on.in.aks[i-1].packet.At)
		}
	}
	suggested := 2 * time.Duration(t.PICS.Timers.MaxTransmissions) * longest
	return cmp.Or(t.statedInactivity(t.on), 2*max(t.Table.I.Maximum, suggested))
}

// windowTime is W or, if that is not declared, the longer of I and the table's maximum.
func (t *Trace) windowTime() time.Duration {
	return cmp.Or(t.PICS.Timers.Window, max(t.Table.W.Maximum, t.statedInactivity(t.on)))
}

// lastWait is the longest that 12.2.1.2 has a stack wait after its last copy.
func (t *Trace) lastWait() time.Duration {
	return t.longestT1() + t.windowTime() + 2*max(t.PICS.Timers.NSDULifetime, t.Table.M.Maximum)
}

// freeze is L or, if that is not declared, the least that its formula can give.
func (t *Trace) freeze() time.Duration {
	return cmp.Or(t.PICS.Timers.ReferenceFreeze, time.Duration(t.PICS.Timers.MaxTransmissions)*t.PICS.Timers.T1Min)
}

// leastFreeze is the least time for which a reference must stay frozen, since a peer may repeat a TPDU until then.
func (t *Trace) leastFreeze() time.Duration { return min(t.PICS.Timers.T1Min, t.freeze()) }

// longestFreeze is how long a sender may pause before it uses a number again.
func (t *Trace) longestFreeze() time.Duration {
	return 2 * max(t.PICS.Timers.SequenceReuse, t.PICS.Timers.ReferenceFreeze, t.Table.L.Maximum)
}
