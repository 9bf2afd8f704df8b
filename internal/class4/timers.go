package class4

import (
	"cmp"
	"time"

	"github.com/atnconform/atnconform/harness/verdict"
)

// The tester waits long for what must come and briefly for what must not, so that neither wait can wrong a slow stack.

func seconds(d time.Duration) string { return verdict.Seconds(d) }

// tolerance is the tolerance of a time: the stack's ticks, and the link's delay.
func (t *Trace) tolerance() time.Duration { return 4 * t.Latency }

// ackTime is A. If the IUT has not stated it, it is the most that Table 5.5-1 allows.
func (t *Trace) ackTime() time.Duration {
	if c := t.latest(func(c *connection) bool { return c.handshake != nil }); c != nil {
		if announced, stated := c.handshake.Params.AckTime(); stated {
			return announced
		}
	}
	return cmp.Or(t.PICS.Timers.Acknowledgement, t.Table.A.Maximum)
}

// answerTimer is the wait for an answer whose time is not what is being tested.
func (t *Trace) answerTimer() time.Duration {
	const generous = 10 * time.Second
	return 4*t.ackTime() + generous + t.tolerance()
}

// shortTimer is a wait in which T1 does not expire.
func (t *Trace) shortTimer() time.Duration {
	return max(t.Latency, min(t.PICS.Timers.T1Min/4, time.Second))
}

// noAnswerTimer is the wait for an answer that must not come. It covers A where that costs no real time, no retransmission and no segment's lifetime.
func (t *Trace) noAnswerTimer() time.Duration {
	if t.Real || t.latest((*connection).outstanding) != nil || t.segments[0].Unfinished() > 0 {
		return t.shortTimer()
	}
	return max(t.shortTimer(), t.ackTime()+t.Latency)
}

// longestT1 is the wait for a retransmission. It leaves room for a stack that exceeds its bound, which is for ATN6 to judge.
func (t *Trace) longestT1() time.Duration {
	return 4*max(t.PICS.Timers.T1Max, t.PICS.Timers.T1Initial) + t.tolerance()
}

// furtherT1 is the wait for a retransmission that must not come.
func (t *Trace) furtherT1() time.Duration {
	longest := max(t.PICS.Timers.T1Max, t.PICS.Timers.T1Initial)
	if last := t.on.timeout; t.Real && last > 0 {
		longest = min(longest, last*5/2)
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

// leastFreeze is a time that any frozen reference outlasts.
func (t *Trace) leastFreeze() time.Duration { return min(t.PICS.Timers.T1Min, t.freeze()) }

// longestFreeze is how long a sender may pause before it uses a number again.
func (t *Trace) longestFreeze() time.Duration {
	return 2 * max(t.PICS.Timers.SequenceReuse, t.PICS.Timers.ReferenceFreeze, t.Table.L.Maximum)
}
