package variants

import (
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

func timerFaults() []Variant {
	type options = refstack.Options
	const retention, retransmission, inactivity, acknowledgement = "TP4-6.13.4", "TP4-12.2.1.2", "TP4-12.2.3.3", "TP4-12.2.1.1.3"
	const year = 365 * 24 * time.Hour
	announces := func(edit func(*build, osi.Params) osi.Params) change {
		return outgoing(func(t *tpdu) action {
			if !t.is(osi.CR, osi.CC) {
				return keep
			}
			t.Params = edit(t.build, t.Params)
			return rewrite
		})
	}
	trueInactivity := func(i func(time.Duration) time.Duration) change {
		return all(option(func(o *options) { o.Inactivity = i(o.Inactivity) }),
			announces(func(_ *build, p osi.Params) osi.Params { return without(p, osi.ParamInactivity) }))
	}
	return []Variant{
		breaks(retention, "sends-once", "repeats nothing", outgoing(func(t *tpdu) action { return dropIf(t.op == iut.OpTick && !t.is(osi.AK)) })),
		breaks(retention, "dc-unread", "goes on repeating its DR after the DC", dropping(incoming, osi.DC)),
		breaks(retention, "any-ea-counts", "takes any EA as that of its ED", onSent(osi.ED, func(t *tpdu, l *conn) { l.counter = int(t.Number) }),
			onReceived(osi.EA, func(t *tpdu, l *conn) { t.Number = uint32(l.counter) })),
		breaks(retention, "only-ak-opens", "takes only an AK as the acknowledgement of its CC", incoming(func(t *tpdu) action {
			return dropIf(t.is(osi.DT, osi.ED) && t.conn != nil && !t.conn.open)
		})),
		breaks(retention, "ak-ends-ed", "stops repeating its ED when an AK acknowledges a DT", stopsRepeating(osi.ED, func(t *tpdu) bool { return t.is(osi.AK) && t.Number > 0 })),
		breaks(retention, "ea-ends-dt", "stops repeating its DTs when an EA comes", stopsRepeating(osi.DT, func(t *tpdu) bool { return t.is(osi.EA) })),
		breaks(retention, "dt-ends-dt", "stops repeating its DTs when a DT comes", stopsRepeating(osi.DT, func(t *tpdu) bool { return t.is(osi.DT) })),
		breaks(retention, "copy-lacks-size", "leaves the TPDU size out of a further CR or CC", outgoing(func(t *tpdu) action {
			if !t.is(osi.CR, osi.CC) || t.op != iut.OpTick {
				return keep
			}
			t.Params = without(t.Params, osi.ParamTPDUSize)
			return rewrite
		})),
		breaks(retransmission, "any-ak-resets-count", "counts its transmissions anew after any AK", timerRule(func(t *refstack.Timer) {
			acknowledged := t.Acknowledged
			t.Acknowledged = func(ack refstack.Ack) {
				acknowledged(ack)
				for _, s := range ack.Pending {
					s.Copies = 1
				}
			}
		})),
		breaks(retransmission, "traffic-holds-copies", "repeats nothing within the lower bound of T1 after any TPDU", func(b *build) {
			heard := shared[time.Duration](b)
			incoming(func(t *tpdu) action {
				*heard = t.now
				return keep
			}).then(outgoing(func(t *tpdu) action {
				return dropIf(t.op == iut.OpTick && t.is(osi.DT, osi.ED, osi.DR) && t.now < *heard+b.options.T1Min)
			}))(b)
		}),
		breaks(retransmission, "one-copy-more", "sends a TPDU N + 1 times", option(func(o *options) { o.MaxTransmissions++ })),
		breaks(retransmission, "one-copy-less", "sends a TPDU N - 1 times", option(func(o *options) { o.MaxTransmissions-- })),
		breaks(retransmission, "gives-up-without-dr", "gives up without a DR", option(func(o *options) { o.SilentGiveUp = true })),
		breaks(acknowledgement, "ak-after-a", "holds an AK back for longer than it announces", option(func(o *options) { o.AckDelay = o.AckTime * 3 / 2 })),
		breaks(acknowledgement, "dt-cancels-ak", "forgets a delayed AK when it sends a DT or an EA", option(func(o *options) { o.AckDelay = o.AckTime * 3 / 4 }),
			losesTimedAK(func(t *tpdu) bool { return t.is(osi.DT, osi.EA) })),
		breaks(acknowledgement, "ak-cancels-ak", "forgets a delayed AK when a duplicate AK comes", option(func(o *options) { o.AckDelay = o.AckTime * 3 / 4 }),
			outgoing(func(t *tpdu) action {
				_, confirms := t.Params.FlowConfirmation()
				return dropIf(confirms)
			})),
		breaks("TP4-12.2.3.8.1", "ea-stands-for-ak", "does not repeat its AK if it has sent an EA meanwhile", losesTimedAK(func(t *tpdu) bool { return t.is(osi.EA) })),
		breaks("TP4-12.2.3.8.1", "one-window-timer", "repeats the AK of only its latest connection", outgoing(func(t *tpdu) action {
			return dropIf(t.is(osi.AK) && t.op == iut.OpTick && t.conn != t.latest)
		})),
		breaks(inactivity, "one-inactivity-timer", "restarts the I of every connection on an AK for one", incoming(func(t *tpdu) action {
			if t.is(osi.AK) && t.conn != nil {
				for _, other := range t.conns {
					if other != t.conn && other.open && !other.released {
						ak := osi.TPDU{Type: osi.AK, Format: other.format, Checksums: other.checksums, DstRef: other.ref}
						t.before = ak.Append(t.before, t.npdu.Dst, t.npdu.Src)
					}
				}
			}
			return keep
		})),
		breaks(inactivity, "no-inactivity", "has no inactivity timer", trueInactivity(func(time.Duration) time.Duration { return year })),
		breaks(inactivity, "no-inactivity-unstated", "has no inactivity timer, and states none", option(func(o *options) { o.Inactivity = year })).needing("timers-unstated"),
		breaks(inactivity, "half-inactivity", "releases after half of the I that it declares", trueInactivity(func(i time.Duration) time.Duration { return i / 2 })),
		breaks(inactivity, "ea-leaves-i-running", "does not restart I on an EA", inactivityIgnores(osi.EA)),
		breaks(inactivity, "ed-leaves-i-running", "does not restart I on an ED", inactivityIgnores(osi.ED)),
		breaks(inactivity, "dt-leaves-i-running", "does not restart I on a DT", inactivityIgnores(osi.DT)),
		breaks("TP4-12.2.3.8.1", "no-window-timer", "does not repeat its AK", option(func(o *options) { o.WindowTime = year })),
		breaks("TP4-12.2.3.8.1", "no-window-timer-unstated", "does not repeat its AK, and states no W", option(func(o *options) { o.WindowTime = year })).needing("timers-unstated"),
	}
}

// stopsRepeating drops the copies of one type of TPDU once the peer has sent something that does not acknowledge it.
func stopsRepeating(kind osi.Type, after func(*tpdu) bool) change {
	return incoming(func(t *tpdu) action {
		if t.conn != nil && after(t) {
			t.conn.counter++
		}
		return keep
	}).then(outgoing(func(t *tpdu) action {
		return dropIf(t.is(kind) && t.op == iut.OpTick && t.conn != nil && t.conn.counter > 0)
	}))
}

// losesTimedAK drops the AK that a timer sends, if the stack has sent something else since the one before.
func losesTimedAK(after func(*tpdu) bool) change {
	return outgoing(func(t *tpdu) action {
		switch {
		case t.conn == nil:
		case after(t):
			t.conn.counter++
		case t.is(osi.AK):
			since := t.conn.counter
			t.conn.counter = 0
			return dropIf(since > 0 && t.op == iut.OpTick)
		}
		return keep
	})
}

// inactivityIgnores runs a second inactivity timer, which one type of TPDU does not restart. A short W wakes the stack to check it.
func inactivityIgnores(kind osi.Type) change {
	return func(b *build) {
		const often = 100 * time.Second
		b.options.WindowTime = often
		restarted := shared[time.Duration](b)
		incoming(func(t *tpdu) action {
			if !t.is(kind) {
				*restarted = t.now
			}
			return keep
		})(b)
		onEachRequest(func(w *interceptor, r *iut.Request) {
			if l := w.latest; r.Op == iut.OpTick && l != nil && l.open && !l.released && r.Now >= *restarted+b.options.Inactivity {
				r.Op, r.Conn = iut.OpDisconnect, l.user
			}
		})(b)
	}
}
