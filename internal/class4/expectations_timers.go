package class4

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

func timerPhrases() []phrase {
	return []phrase{
		newPhrase(`the IUT sends its oldest (CR|CC|DR|DT|ED) N times in all(, though AKs raise the credit)?`, "the IUT sends its oldest CR/CC/DR/DT/ED N times in all[, though AKs raise the credit]",
			"Or fewer times, if I or the declared R runs out first. Such an AK follows each copy, and acknowledges nothing", plain(sendsNTimes)),
		newPhrase(`the IUT repeats its (DR|DT|ED) when T1 expires, though the tester keeps sending (an? .+)`, "the IUT repeats its DR/DT/ED when T1 expires, though the tester keeps sending TPDU",
			"Twice in each `t1_min`, or 500 times in the whole wait if that is less often", repeatsDespite),
		newPhrase(`the IUT has sent an AK that acknowledges DT 0 within A`, "the IUT has sent an AK that acknowledges DT 0 within A", "Counted from that DT",
			plain(func([]string) step {
				return step{what: "the first AK", expected: "one within A of DT 0", deadline: firstAKDue, observe: firstAK}
			})),
		newPhrase(`the reference is not that of the first connection`, "the reference is not that of the first connection", "The IUT's",
			plain(func([]string) step {
				return step{what: "the reference", expected: "another", deadline: after((*Trace).shortTimer), observe: func(t *Trace) observation {
					first := t.connection(1).iutRef
					return observation{met: t.on.iutRef != first, settled: true, seen: fmt.Sprintf("%d, after %d", t.on.iutRef, first)}
				}}
			})),
		newPhrase(`the IUT gives up`, "the IUT gives up", "It sends a DR or tells its user, within T1 + W + M", plain(func([]string) step {
			return step{what: "the release", expected: "one after the last copy", observe: released, deadline: func(t *Trace) time.Duration {
				return t.lastCopyAt() + t.lastWait()
			}}
		})),
		newPhrase(`the IUT releases the connection when I has passed`, "the IUT releases the connection when I has passed",
			"Counted from the tester's last valid TPDU, after which it is silent", plain(func([]string) step {
				return step{what: "the release", expected: "one when I has passed", observe: releasedAtI, wait: withoutKeepAlive, deadline: inactivityEnds}
			})),
		newPhrase(`I is stated, or has been measured on a connection that the IUT (initiated|accepted)`,
			"I is stated, or has been measured on a connection that the IUT initiated/accepted", "That connection is released", plain(findsInactivity)),
		newPhrase(`the IUT sends an AK in each of (\d) intervals of W(?:, while (its user sends|the tester expedites) data)?`, "the IUT sends an AK in each of N intervals of W[, while its user sends/the tester expedites data]",
			"The tester's own AKs raise the credit, so that they call for no confirmation", plain(repeatsAK)),
	}
}

// copies lists those of the oldest TPDU of a type that the tester has not acknowledged.
func (t *Trace) copies(kind osi.Type) (all []*Packet) {
	c := t.on
	oldest := map[osi.Type]int{osi.DT: c.out.current.lower, osi.ED: c.out.eas}[kind]
	for _, o := range t.received {
		if o.on == c && o.Type == kind && o.count == oldest {
			all = append(all, o.packet)
		}
	}
	return all
}

func (t *Trace) lastCopyAt() time.Duration {
	for _, o := range slices.Backward(t.received) {
		if o.on == t.on && o.repeated {
			return max(o.packet.At, t.stimulus.at)
		}
	}
	return t.stimulus.at
}

func sendsNTimes(g []string) step {
	kind := tpduTypes[g[1]]
	s := step{
		what: "the transmissions of the " + g[1], expected: "N, as the PICS declares",
		deadline: func(t *Trace) time.Duration {
			last, copies := t.stimulus.at, t.copies(kind)
			if len(copies) > 0 {
				last = copies[len(copies)-1].At
			}
			if len(copies) >= t.PICS.Timers.MaxTransmissions {
				return last + t.furtherT1()
			}
			return last + t.longestT1()
		},
		observe: func(t *Trace) observation {
			c, copies, n := t.on, t.copies(kind), t.PICS.Timers.MaxTransmissions
			o := observation{met: len(copies) == n, packets: copies, seen: fmt.Sprintf("%d, where N is %d", len(copies), n)}
			// A copy after the release would be a fault too, but waiting for one is worth the time only on a virtual clock.
			o.settled = len(copies) > n || t.Real && c.ended && kind != osi.DR
			if len(copies) > 0 && len(copies) < n && t.endedByIOrR(copies[0].At, kind) {
				o.met, o.seen = true, o.seen+", and I or R ran out"
			}
			return o
		},
	}
	if g[2] != "" {
		s.wait = func(l *lowerTester, wait func()) {
			for answered := 0; answered < l.PICS.Timers.MaxTransmissions && l.on.open(); answered = len(l.copies(kind)) {
				came := func() bool { return len(l.copies(kind)) > answered || l.on.ended }
				if !l.awaitUntil(func() time.Duration { return s.deadline(l.Trace) }, came) || l.on.ended {
					break
				}
				l.raising = true
				l.keepAlive(l.on)
				l.raising = false
			}
			wait()
		}
	}
	return s
}

func repeatsDespite(g []string) (step, error) {
	const mostTPDUs = 500
	traffic, err := describe(g[2], false)
	if err != nil {
		return step{}, err
	}
	s, err := sends([]string{"", "sends", "a repeated " + g[1], "when T1 expires"})
	s.wait = func(l *lowerTester, wait func()) {
		came := func() bool { return s.observe(l.Trace).settled }
		interval := max(l.PICS.Timers.T1Min/2, l.longestT1()/mostTPDUs)
		for l.err == nil && l.now+interval < s.deadline(l.Trace) && !l.await(interval, came) {
			l.put(l.npdus([]description{traffic})...)
		}
		wait()
	}
	return s, err
}

// endedByIOrR says whether another timer may have ended the retransmissions.
func (t *Trace) endedByIOrR(first time.Duration, kind osi.Type) bool {
	c := t.on
	end, heard := c.endedAt+t.tolerance(), first
	if kind == osi.DR || !c.ended {
		end = t.lastCopyAt() + t.PICS.Timers.T1Max
	}
	if c.lastSent != nil {
		heard = c.lastSent.At
	}
	if inactivity := t.statedInactivity(c); inactivity > 0 && end-heard >= inactivity {
		return true
	}
	// A stack need not send a copy that would come after R.
	next := t.lastCopyAt() + min(2*c.timeout, t.PICS.Timers.T1Max)
	return t.PICS.Timers.Persistence > 0 && next-first > t.PICS.Timers.Persistence
}

func released(t *Trace) observation {
	c := t.on
	if !c.ended {
		return observation{seen: "none within " + seconds(t.now-t.stimulus.at)}
	}
	o := observation{met: true, settled: true, seen: "one after " + seconds(c.endedAt-t.stimulus.at)}
	if c.dr != nil {
		o.packets = []*Packet{c.dr.packet}
	}
	return o
}

func withoutKeepAlive(l *lowerTester, wait func()) {
	l.silent = true
	wait()
	l.silent = false
}

func (t *Trace) lastValidAt() time.Duration {
	if t.on.lastSent == nil {
		return 0
	}
	return t.on.lastSent.At
}

// inactivityTolerance allows for a stack that runs so long a timer on a coarser clock than T1.
func (t *Trace) inactivityTolerance() time.Duration { return t.longestInactivity()/20 + t.tolerance() }

func inactivityEnds(t *Trace) time.Duration {
	return t.lastValidAt() + t.longestInactivity() + t.inactivityTolerance()
}

func releasedAtI(t *Trace) observation {
	c, o, stated := t.on, released(t), t.statedInactivity(t.on)
	silence := t.now - t.lastValidAt()
	if o.seen = "none in a silence of " + seconds(silence); c.ended {
		silence = c.endedAt - t.lastValidAt()
		o.met = silence >= stated-t.inactivityTolerance() && c.endedAt <= inactivityEnds(t)
		o.seen = "one after a silence of " + seconds(silence)
	}
	if stated > 0 {
		o.seen += ", where I is " + seconds(stated)
	}
	return o
}

func findsInactivity(g []string) step {
	terms := testersHandshake(g[1])
	return step{
		opens: 1, enter: (*Trace).begin,
		act: func(l *lowerTester) {
			c := l.on
			if l.establish(terms); c.open() && l.statedInactivity(c) == 0 {
				withoutKeepAlive(l, func() {
					l.awaitUntil(func() time.Duration { return inactivityEnds(l.Trace) }, func() bool { return c.ended })
				})
			}
			l.put(l.npdus([]description{{kind: osi.DR}})...)
		},
		unmet: func(t *Trace) observation { return t.unestablished(terms) },
		leave: func(t *Trace) {
			c := t.on
			if t.statedInactivity(c) == 0 && c.handshake != nil && c.ended {
				t.inactivity = c.endedAt - c.handshake.packet.At
			}
		},
	}
}

func repeatsAK(g []string) step {
	intervals := atoi(g[1])
	limit := func(t *Trace) time.Duration { return t.windowTime() + t.windowTime()/100 + t.tolerance() }
	// since lists the AKs after the stimulus, and gives the time of the last or of the stimulus.
	since := func(t *Trace) (aks []*observed, last time.Duration) {
		all := t.on.in.aks
		last = t.stimulus.at
		first, _ := slices.BinarySearchFunc(all, last+t.answerTimer(), func(o *observed, at time.Duration) int { return cmp.Compare(o.packet.At, at) })
		if len(all) > 0 {
			last = max(last, all[len(all)-1].packet.At)
		}
		return all[first:], last
	}
	deadline := func(t *Trace) time.Duration {
		_, last := since(t)
		return last + limit(t)
	}
	observe := func(t *Trace) observation {
		aks, last := since(t)
		o := observation{met: len(aks) >= intervals, seen: verdict.Count(len(aks), "AK")}
		for i, ak := range aks {
			o.packets = append(o.packets, ak.packet)
			if ak.count != t.on.in.inOrder || i > 0 && ak.packet.At-aks[i-1].packet.At > limit(t)+time.Millisecond {
				return observation{settled: true, seen: t.detail(ak), packets: o.packets}
			}
		}
		if o.settled = o.met; !o.met {
			o.seen += fmt.Sprintf(", and then none for %s, where W is at most %s", seconds(t.now-last), seconds(t.windowTime()))
		}
		if !o.met && t.on.ended {
			o.settled, o.inconclusive = true, "the IUT released the connection before W had passed"
		}
		return o
	}
	return step{what: "the AKs of an idle receiver", expected: "one with the current edge in each interval of W", deadline: deadline, observe: observe,
		wait: func(l *lowerTester, wait func()) {
			const sendsInW = 8
			for g[2] != "" && l.err == nil && !observe(l.Trace).settled && l.now < deadline(l.Trace) && l.exchange(g[2] == "the tester expedites") {
				l.await(min(l.windowTime()/sendsInW, deadline(l.Trace)-l.now), func() bool { return observe(l.Trace).settled })
			}
			l.raising = true
			wait()
			l.raising = false
		}}
}

// exchange passes one TSDU that calls for no AK of the IUT's, and reports whether it could.
func (l *lowerTester) exchange(expedited bool) bool {
	if expedited {
		return l.expedite(l.payload(1))
	}
	sent := l.ask(l.on, iut.Request{Op: iut.OpSend, Data: l.payload(1)})
	if sent {
		l.receive(usualCredit)
	}
	return sent
}

func firstAKDue(t *Trace) time.Duration { return t.on.in.firstAt + t.ackTime() + t.tolerance() }

func firstAK(t *Trace) observation {
	in := &t.on.in
	for _, ak := range in.aks {
		if ak.count > 0 {
			return observation{met: ak.packet.At <= firstAKDue(t), settled: true, seen: "one after " + seconds(ak.packet.At-in.firstAt), packets: []*Packet{ak.packet}}
		}
	}
	return observation{seen: "none within " + seconds(t.now-in.firstAt)}
}
