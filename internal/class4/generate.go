package class4

import (
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// recent is how far back the network reaches for a duplicate. Numbers must not have come round since.
const recent = 20

// generate plays a random history of a lawful peer, a user, and a network that loses, repeats, reorders and perhaps damages.
func (l *lowerTester) generate(length int, damaging bool) {
	const mostTimeouts = 2
	c, timeouts := l.on, 0
	moves := []func(){
		l.userSends, l.userSends, l.userExpedites,
		l.sendSomeDT, l.sendSomeDT, l.sendSomeDT, l.sendSomeDT, l.repeatDT, l.sendSomeED,
		l.acknowledgeSome, l.acknowledgeSome, l.acknowledgeSome, l.acknowledgeED, l.repeatAK, l.repeatHandshake,
		func() {
			if timeouts < mostTimeouts && l.awaitTimeout() {
				timeouts++
			}
		},
	}
	if damaging {
		moves = append(moves, l.sendDamaged, l.sendDamaged)
	}
	for range length {
		if !c.open() {
			return
		}
		moves[l.random.IntN(len(moves))]()
		if l.Real {
			l.pause(l.Latency)
			l.acknowledgeBeforeT1()
		}
	}
	l.receive(osi.Normal.MaxCredit())
	l.transmit()
}

func (l *lowerTester) someLength() int {
	const nearFull = 24
	if size := l.on.size; l.random.IntN(2) == 0 {
		return (1+l.random.IntN(2))*size - l.random.IntN(nearFull)
	}
	return 1 + l.random.IntN(nearFull)
}

func (l *lowerTester) userSends() {
	const mostWaiting = 8
	if out := &l.on.out; len(out.requested)-out.tsdus < mostWaiting {
		l.ask(l.on, iut.Request{Op: iut.OpSend, Data: l.payload(l.someLength())})
	}
}

func (l *lowerTester) mayExpedite() bool { return l.on.expedited && l.PICS.ExpeditedData }

func (l *lowerTester) userExpedites() {
	if out := &l.on.out; l.mayExpedite() && len(out.expedited) == out.eas {
		l.ask(l.on, iut.Request{Op: iut.OpExpedite, Data: l.payload(1 + l.random.IntN(mostExpedited))})
	}
}

func (l *lowerTester) sendSomeDT() {
	const reach = 4
	in := &l.on.in
	count := in.inOrder + max(0, l.random.IntN(reach+1)-1)
	if count >= in.current.upper() {
		count = in.acknowledged
	}
	if count >= in.current.upper() || in.eas < len(in.expedited) {
		return
	}
	for l.unqueued() <= count {
		l.queue(l.payload(l.someLength()), l.on.size/(1+l.random.IntN(2)))
	}
	dt, _ := l.dt(count)
	l.send(dt)
}

func (l *lowerTester) repeatDT() {
	if dt, sent := l.on.in.dts[l.on.in.inOrder-1-l.random.IntN(recent/2)]; sent {
		l.send(dt)
	}
}

func (l *lowerTester) sendSomeED() {
	c := l.on
	if !l.mayExpedite() || l.Echo {
		return
	}
	ed, n := c.tpdu(osi.ED), len(c.in.expedited)
	if n > 0 && (c.in.eas < n || l.random.IntN(2) == 0) {
		ed.Number, ed.Data = c.number(n-1), c.in.expedited[n-1]
	} else {
		ed.Number, ed.Data = c.number(n), l.payload(1+l.random.IntN(mostExpedited))
	}
	l.send(ed)
}

func (l *lowerTester) acknowledgeSome() {
	credits := []int{0, 1, 1, 2, 3, 5, 8, 15}
	out := &l.on.out
	lower := out.acknowledgeable()
	if lower > out.current.lower && l.random.IntN(2) == 0 {
		lower -= l.random.IntN(lower - out.current.lower + 1)
	}
	l.send(l.on.ak(lower, credits[l.random.IntN(len(credits))]))
}

func (l *lowerTester) acknowledgeED() {
	c := l.on
	if c.out.eas < len(c.out.eds) {
		l.send(c.ea())
	} else if c.out.eas > 0 {
		ea := c.tpdu(osi.EA)
		ea.Number = c.out.eds[c.out.eas-1].Number
		l.send(ea)
	}
}

func (l *lowerTester) repeatAK() {
	const reach = 5
	out := &l.on.out
	if w := out.aks[max(0, len(out.aks)-1-l.random.IntN(reach))]; out.current.lower-w.lower < recent {
		l.send(l.on.akOf(w))
	}
}

func (l *lowerTester) repeatHandshake() {
	if c := l.on; c.initiator {
		l.send(*c.cc)
	} else {
		l.send(*c.cr)
	}
}

func (l *lowerTester) sendDamaged() {
	texts := []string{"a DT with the first sum wrong", "a DT with the second sum wrong", "an AK with credit 15, a wrong checksum", "a DR with a wrong checksum"}
	d, _ := describe(texts[l.random.IntN(len(texts))], false) // the tests play each of them
	l.put(l.npdus([]description{d})...)
	l.pause(0)
}

// awaitTimeout lets T1 expire once, if that is safe.
func (l *lowerTester) awaitTimeout() bool {
	c := l.on
	out, before := &c.out, len(l.received)
	timed := out.next > out.current.lower && out.current.credit > 0 || out.eas < len(out.eds)
	// A copy that a duplicate has drawn counts towards N, so the next expiry might be the last.
	repeated := slices.ContainsFunc(l.received, func(o *observed) bool {
		return o.repeated && (o.Type == osi.DT && o.count >= out.current.lower || o.Type == osi.ED && o.count >= out.eas)
	})
	if !timed || repeated || l.PICS.Timers.MaxTransmissions < 2 {
		return false
	}
	l.await(l.furtherT1(), func() bool {
		for ; before < len(l.received); before++ {
			if l.received[before].repeated {
				return true
			}
		}
		return c.ended
	})
	l.acknowledgeAll()
	return true
}

// acknowledgeBeforeT1 is for a real clock, on which T1 runs while the moves are made.
func (l *lowerTester) acknowledgeBeforeT1() {
	out := &l.on.out
	stale := func(o *observed) bool { return o != nil && l.now-o.packet.At > l.PICS.Timers.T1Min/2 }
	if stale(out.dts[out.current.lower]) || out.eas < len(out.eds) && stale(out.eds[out.eas]) {
		l.acknowledgeAll()
	}
}

func (l *lowerTester) acknowledgeAll() {
	c := l.on
	for end := c.out.inOrder; c.out.current.lower < end && c.open() && l.err == nil; {
		l.send(c.ak(c.out.acknowledgeable(), osi.Normal.MaxCredit()))
	}
	if c.out.eas < len(c.out.eds) {
		l.send(c.ea())
	}
}
