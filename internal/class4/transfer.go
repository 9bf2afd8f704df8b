package class4

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// queue cuts a TSDU into DTs of at most some octets of data, for transmit to send.
func (l *lowerTester) queue(tsdu []byte, most int) {
	c := l.on
	dt := c.tpdu(osi.DT)
	parts := slices.Collect(slices.Chunk(tsdu, max(1, min(most, c.size-dt.HeaderLen()))))
	next := l.unqueued()
	for i, part := range parts {
		dt.Number, dt.Data, dt.EOT = c.number(next+i), part, i == len(parts)-1
		l.queued[next+i] = dt
	}
}

// dt is the tester's DT of some count, whether it has been sent or not.
func (l *lowerTester) dt(count int) (osi.TPDU, bool) {
	if dt, sent := l.on.in.dts[count]; sent {
		return dt, true
	}
	dt, queued := l.queued[count]
	return dt, queued
}

// unqueued is the count of the first DT that has no data yet.
func (l *lowerTester) unqueued() int {
	for count := l.on.in.inOrder; ; count++ {
		if _, known := l.dt(count); !known {
			return count
		}
	}
}

// awaitCredit waits for the window of the IUT to reach a DT. One that has closed it may reopen it only with the AK that W calls for.
func (l *lowerTester) awaitCredit(c *connection, count int) bool {
	wait := l.answerTimer()
	if !c.open() || count > c.in.inOrder && c.in.current.credit > 0 {
		wait = 0
	} else if !l.Real {
		wait += l.windowTime()
	}
	if count < c.in.inOrder {
		return true
	}
	l.await(wait, func() bool { return count < c.in.current.upper() || c.ended })
	return count < c.in.current.upper()
}

// awaitWindow waits for credit for the first DT that is not acknowledged.
func (l *lowerTester) awaitWindow() bool {
	in := &l.on.in
	return in.acknowledged < in.current.upper() || l.awaitCredit(l.on, max(in.acknowledged, in.inOrder))
}

// transmit sends the tester's DTs as the window allows, and repeats them until they are acknowledged.
func (l *lowerTester) transmit() {
	const mostTransmissions, longestBurst = 4, 32
	c, end := l.on, l.unqueued()
	in := &c.in
	for failures := 0; in.acknowledged < end && failures < mostTransmissions && !c.ended && l.awaitWindow(); {
		from := in.acknowledged
		to := min(end, in.current.upper(), from+longestBurst)
		for count := from; count < min(to, in.current.upper()); count++ {
			dt, _ := l.dt(count)
			l.send(dt)
		}
		l.await(l.answerTimer(), func() bool { return in.acknowledged >= min(to, max(in.current.upper(), from+1)) || c.ended })
		if failures++; in.acknowledged > from {
			failures = 0
		}
	}
	clear(l.queued)
}

// expedite sends an ED, and waits for its EA.
func (l *lowerTester) expedite(data []byte) bool {
	c := l.on
	ed := c.tpdu(osi.ED)
	ed.Number, ed.Data = c.number(len(c.in.expedited)), data
	l.send(ed)
	return l.awaitEA()
}

func (l *lowerTester) awaitEA() bool {
	c := l.on
	return l.await(l.answerTimer(), func() bool { return c.in.eas >= len(c.in.expedited) || c.ended }) && !c.ended
}

// acknowledgeable is the number for the tester's AK. It stays within a reduced window, since the IUT may have forgotten that it sent DTs beyond that.
func (o *outbound) acknowledgeable() int {
	return max(o.current.lower, min(o.inOrder, o.current.upper()))
}

// receive acknowledges DTs and EDs until all that the user sent has come, or until nothing more does.
func (l *lowerTester) receive(credit int) {
	c := l.on
	out := &c.out
	// The loop must end even if the IUT keeps sending data that nobody asked for.
	const surplus = 100
	most := len(out.expedited) + surplus
	for _, tsdu := range out.requested {
		most += len(tsdu) + 1
	}
	for first := true; c.open() && l.err == nil && out.next+len(out.eds) <= most; first = false {
		if out.eas < len(out.eds) && !l.acknowledge(c.ea()) {
			return
		}
		// A smaller credit is granted only once data has come, or it could leave out DTs that are already under way.
		if first && (credit >= out.current.credit || out.complete()) || out.inOrder > out.current.lower {
			granted := credit
			if !out.complete() {
				granted = max(credit, 1)
			}
			if !l.acknowledge(c.ak(out.acknowledgeable(), granted)) {
				return
			}
		}
		came := func() bool { return out.inOrder > out.current.lower || out.eas < len(out.eds) || c.ended }
		if !came() && (out.complete() || !l.await(l.longestSendDelay(), came)) {
			return
		}
	}
}

// longestSendDelay is how long a sender may hold its data back. Before it uses a number again, that is up to L.
func (t *Trace) longestSendDelay() time.Duration {
	wait := t.answerTimer() + t.longestT1()
	if t.wrapping() && !t.Real {
		wait += t.longestFreeze()
	}
	return wait
}

// wrapping says that the IUT is near the end of its numbers, or past it.
func (t *Trace) wrapping() bool {
	const nearWrap = 100
	return t.on.format == osi.Normal && max(t.on.out.next, len(t.on.out.eds)) >= nearWrap
}

func (l *lowerTester) measureT1() {
	if l.Real && l.PICS.Timers.MaxTransmissions > 1 && l.ask(l.on, iut.Request{Op: iut.OpSend, Data: l.payload(1)}) {
		l.await(l.longestT1(), func() bool { return l.on.timeout > 0 || l.on.ended })
		l.receive(usualCredit)
	}
}
