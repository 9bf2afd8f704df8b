package class4

import (
	"slices"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// recent bounds the age of a duplicate, in DTs, so that the IUT cannot take its number for a new one.
const recent = 20

// generate plays a random history of a lawful peer, a user, and a network that loses, repeats, reorders and perhaps damages.
func (l *lowerTester) generate(length int, damaging bool) {
	c, moves := l.on, l.drawMoves(damaging)
	l.approachWrap()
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
	// Whatever moves were drawn, data goes both ways.
	l.userSends()
	l.queue(l.payload(l.someLength()), c.size)
	l.receive(osi.Normal.MaxCredit())
	if c.in.eas < len(c.in.expedited) {
		l.awaitEA()
	}
	l.transmit()
}

// drawMoves gives each move a weight of its own in each history. A fault that needs many of one move, or none of another, then has its turn.
func (l *lowerTester) drawMoves(damaging bool) (moves []func()) {
	const mostTimeouts, widestReach = 2, 15
	timeouts, reach := 0, 2+l.random.IntN(widestReach-1)
	draw := func(least, most int, move func()) {
		moves = append(moves, slices.Repeat([]func(){move}, least+l.random.IntN(most-least+1))...)
	}
	draw(1, 4, l.userSends)
	draw(1, 6, func() { l.sendSomeDT(reach) })
	draw(1, 4, l.acknowledgeSome)
	for _, move := range []func(){l.userExpedites, l.acknowledgeED, l.sendSomeED, l.repeatDT, l.repeatAK, l.repeatHandshake} {
		draw(0, 2, move)
	}
	draw(0, 1, func() {
		if timeouts < mostTimeouts && l.awaitTimeout() {
			timeouts++
		}
	})
	if !l.Real {
		draw(0, 1, l.idle)
	}
	if damaging {
		draw(2, 3, l.sendDamaged)
	}
	return moves
}

// approachWrap starts some histories a few DTs before the numbers of the normal format wrap, in one direction or in both.
func (l *lowerTester) approachWrap() {
	const oneIn, near = 5, 12
	if l.Real || l.on.format != osi.Normal {
		return
	}
	count := func() int { return int(osi.Normal.Modulus()) - 1 - l.random.IntN(near) }
	if l.random.IntN(oneIn) == 0 {
		for range count() {
			l.queue(l.payload(1), 1)
		}
		l.transmit()
	}
	if l.random.IntN(oneIn) == 0 {
		for n := count(); n > 0 && l.ask(l.on, iut.Request{Op: iut.OpSend, Data: l.payload(1)}); n-- {
			if n%usualCredit == 1 {
				l.receive(osi.Normal.MaxCredit())
			}
		}
	}
}

// idle lets a delayed AK come, if T1 is not running.
func (l *lowerTester) idle() {
	c := l.on
	if !c.outstanding() {
		l.await(l.ackTime(), c.outstanding)
	}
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

// sendSomeDT sends the next DT or one of those after it, now and then behind an AK in the same NSDU.
func (l *lowerTester) sendSomeDT(reach int) {
	const concatenatedOneIn = 6
	c := l.on
	in := &c.in
	count := in.inOrder
	if l.random.IntN(3) > 0 {
		count += l.random.IntN(reach)
	}
	if count >= in.current.upper() {
		count = in.acknowledged
	}
	if count >= in.current.upper() || in.eas < len(in.expedited) {
		return
	}
	for l.unqueued() <= count {
		l.queue(l.payload(l.someLength()), l.on.size/(1+l.random.IntN(2)))
	}
	if dt, _ := l.dt(count); l.random.IntN(concatenatedOneIn) == 0 {
		l.send(c.ak(c.out.acknowledgeable(), c.out.current.credit), dt)
	} else {
		l.send(dt)
	}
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
	if l.on.format == osi.Extended {
		credits = append(credits, 16, 256)
	}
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

// awaitTimeout lets T1 expire once, unless the IUT might then give up.
func (l *lowerTester) awaitTimeout() bool {
	c := l.on
	out, before := &c.out, len(l.received)
	timed := out.next > out.current.lower && out.current.credit > 0 || out.eas < len(out.eds)
	// A copy that answered a duplicate may have counted towards N.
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

// acknowledgeBeforeT1 keeps the IUT from giving up on a real clock, where T1 runs while the moves are made.
func (l *lowerTester) acknowledgeBeforeT1() {
	out := &l.on.out
	stale := func(o *observed) bool { return o != nil && l.now-o.packet.At > l.PICS.Timers.T1Min/2 }
	if stale(out.dts[out.current.lower]) || out.eas < len(out.eds) && stale(out.eds[out.eas]) {
		l.acknowledgeAll()
	}
}

func (l *lowerTester) acknowledgeAll() {
	c := l.on
	for end := c.out.inOrder; c.out.current.lower < end && c.open(); {
		if !l.acknowledge(c.ak(c.out.acknowledgeable(), osi.Normal.MaxCredit())) {
			return
		}
	}
	if c.out.eas < len(c.out.eds) {
		l.send(c.ea())
	}
}
