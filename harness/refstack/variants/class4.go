package variants

import (
	"slices"
	"sync"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

const allOptions = "all-options"

// Class4 lists the designs that the class 4 suite must accept, and then the faults that it must catch.
func Class4() []Variant { return slices.Clone(class4Catalogue()) }

var class4Catalogue = sync.OnceValue(func() []Variant {
	return slices.Concat(class4Designs(), establishmentFaults(), releaseFaults(), associationFaults(), checksumFaults(),
		transferFaults(), expeditedFaults(), flowFaults(), numberFaults(), timerFaults(), encodingFaults(), defaultFaults(), networkFaults())
})

// breaks is a fault of class 4, in a stack that has every option.
func breaks(clause, name, summary string, changes ...func(*build)) Variant {
	return fault(name, summary, all(changes...), clause).needing(allOptions)
}

func design(name, summary string, changes ...func(*build)) Variant {
	return Variant{Name: name, Summary: summary, apply: all(changes...)}
}

func (v Variant) deviating(clauses ...string) Variant {
	v.Deviates = clauses
	return v
}

func class4Designs() []Variant {
	type options = refstack.Options
	const shortFreeze = 30 * time.Second
	return []Variant{
		design(allOptions, "has and claims every option of class 4, and segments NPDUs at 600 octets", func(b *build) {
			o, p := &b.options, &b.pics
			o.Extended, o.NoChecksum, o.TPDUSize, o.MTU = true, true, 2048, 600
			p.ExtendedFormats, p.NonUseOfChecksum, p.ErrorReports = true, true, true
			b.claims = func() { p.ATNChecksum, p.MaxTPDUSize, p.MaxNPDUSize = o.ATNChecksum, o.TPDUSize, o.MTU }
		}),
		design("largest-tpdus", "takes TPDUs of 8192 octets", option(func(o *options) { o.TPDUSize = osi.MaxTPDUSize })),
		design("er-on-error", "answers a protocol error with an ER", option(func(o *options) { o.ErrorReply = osi.ER })).choosing("reply to an error"),
		design("dr-on-error", "releases the connection on a protocol error", option(func(o *options) { o.ErrorReply = osi.DR })).choosing("reply to an error"),
		design("short-dts", "puts 50 octets at most in a DT", option(func(o *options) { o.DTData = 50 })),
		design("empty-last-dt", "ends each TSDU with an empty DT", option(func(o *options) { o.EmptyLastDT = true })),
		design("rests-numbers", "waits for L before it uses a DT number again", func(b *build) {
			b.options.SequenceReuse, b.pics.Timers.SequenceReuse = b.table.L.Nominal, b.table.L.Nominal
		}),
		design("long-last-wait", "waits for T1 + M after its last copy", func(b *build) { b.options.LastWait = b.table.M.Nominal }),
		design("credit-15", "advertises a window of 15 TPDUs", option(func(o *options) { o.Credit = 15 })),
		design("ak-at-a", "holds each AK back for the whole of A", option(func(o *options) { o.AckDelay = o.AckTime })),
		design("first-credit-0", "grants no credit in its CR or CC, and then sends an AK", outgoing(func(t *tpdu) action {
			if t.is(osi.CR, osi.CC) {
				t.Credit = 0
			}
			return rewrite
		}), grantsWhenOpen),
		design("reduces-credit", "takes credit back, with subsequence numbers", reducesCredit),
		design("no-subsequence", "does not use the subsequence numbers that it receives", rewriting(incoming, osi.AK, func(t *tpdu) {
			t.Params = without(t.Params, osi.ParamSubsequence)
		})).choosing("order of AKs").deviating("TP4-12.2.3.9-should"),
		design("latest-ak-counts", "takes the latest of the AKs that have one number", latestAKCounts).choosing("order of AKs").deviating("TP4-12.2.3.9-should"),
		design("never-confirms", "sends no flow control confirmation", neverConfirms).deviating("TP4-12.2.3.9-should"),
		design("drops-early-dts", "holds no DT that comes early", dropsEarly).deviating("TP4-12.2.3.5-should"),
		design("ignores-er", "keeps an open connection on which an ER comes", ignoresER).deviating("TP4-6.22.3-should"),
		design("keeps-half-open", "takes a DR with DST-REF 0 as one for no connection", keepsHalfOpen).deviating("TP4-6.7.5-should"),
		design("short-freeze", "freezes a reference for 30 s", reusesReferences(shortFreeze, 1)).deviating("TP4-6.18.2.3-should"),
		design("refuses-with-er", "answers an invalid CR with an ER", rewriting(outgoing, osi.DR, func(t *tpdu) {
			if t.SrcRef == 0 && t.Reason == osi.ReasonProtocolError {
				t.Type, t.Reason = osi.ER, 3
			}
		})),
		design("gives-up-cr-with-dr", "sends a DR with DST-REF 0 when its user leaves before the CC", onEachRequest(func(w *interceptor, r *iut.Request) {
			if l := w.latest; r.Op == iut.OpDisconnect && l != nil && l.peerRef == 0 {
				w.reply(l.peer, osi.TPDU{Type: osi.DR, SrcRef: l.ref, Reason: osi.ReasonNormal, Checksums: osi.Fletcher})
			}
		})),
		design("terse-cc", "returns neither selectors nor its acknowledgement time in a CC", rewriting(outgoing, osi.CC, func(t *tpdu) {
			t.Params = without(t.Params, osi.ParamCallingTSEL, osi.ParamCalledTSEL, osi.ParamAckTime)
		})),
		design("omits-defaults", "leaves out of its CR and CC each parameter that has its default value", outgoing(func(t *tpdu) action {
			if !t.is(osi.CR, osi.CC) {
				return keep
			}
			if t.Params.TPDUSize() == osi.MinTPDUSize {
				t.Params = without(t.Params, osi.ParamTPDUSize)
			}
			if t.Params.Options() == osi.UseExpedited {
				t.Params = without(t.Params, osi.ParamOptions)
			}
			return rewrite
		})),
		design("doubles-aks", "sends each AK twice", outgoing(func(t *tpdu) action {
			if t.is(osi.AK) {
				t.reply(t.npdu.Dst, t.TPDU)
			}
			return keep
		})),
		design("no-header-checksum", "sends NPDUs without a header checksum", sentOctets(func(npdu []byte) { npdu[7], npdu[8] = 0, 0 })),
		design("short-reassembly", "holds segments for 3 s at most", holdsSegments(func(lifetime time.Duration) time.Duration { return min(lifetime, 3*time.Second) })).choosing("reassembly time"),
		design("coarse-reassembly", "discards expired segments up to 8 s late", holdsSegments(func(lifetime time.Duration) time.Duration { return lifetime + 8*time.Second })).choosing("reassembly time"),
		design("bare-refusal", "refuses a CR for another class without a checksum, which only class 4 has", rewriting(outgoing, osi.DR, func(t *tpdu) {
			if t.SrcRef == 0 && t.Reason == osi.ReasonNegotiationFailed && t.request.Class != 4 {
				t.Checksums = 0
			}
		})),
		design("timers-unstated", "states none of A, I, W and L", option(func(o *options) { o.QuietInactivity = true }), func(b *build) { b.unstated = true }),
	}
}

var (
	neverConfirms = outgoing(func(t *tpdu) action {
		if _, confirms := t.Params.FlowConfirmation(); !t.is(osi.AK) || !confirms {
			return keep
		}
		// It is still sent if it stands for an AK that was being held back.
		t.Params = without(t.Params, osi.ParamFlowConfirmation)
		return max(rewrite, dropIf(t.conn == nil || t.Number == t.conn.lastAK.Number))
	})
	dropsEarly = incoming(func(t *tpdu) action {
		return dropIf(t.is(osi.DT) && t.conn != nil && t.conn.ahead(t) > 0)
	})
	ignoresER     = incoming(func(t *tpdu) action { return dropIf(t.is(osi.ER) && t.conn != nil && t.conn.peerRef != 0) })
	keepsHalfOpen = rewriting(incoming, osi.DR, func(t *tpdu) {
		if t.DstRef == 0 {
			t.DstRef = unusedRef
		}
	})
	grantsWhenOpen = incoming(func(t *tpdu) action {
		if l := t.conn; l != nil && !l.open && t.is(osi.AK, osi.DT, osi.ED) && t.npdu.Type == osi.Data {
			t.afterwards(func() {
				if l.open && l.lastAK.Type == 0 {
					t.reply(l.peer, l.tpdu(osi.AK, 0, uint16(t.build.options.Credit)))
				}
			})
		}
		return keep
	})
	latestAKCounts = rewriting(incoming, osi.AK, func(t *tpdu) {
		if value, _ := t.Params.Get(osi.ParamSubsequence); t.conn != nil && len(value) != 1 {
			t.conn.counter++
			t.Params = without(t.Params, osi.ParamSubsequence).WithSubsequence(uint16(t.conn.counter))
		}
	}).then(neverConfirms)
	// reducesCredit follows each AK for an odd number with one that takes half of the credit back, and keeps to that.
	reducesCredit = outgoing(func(t *tpdu) action {
		if !t.is(osi.AK) || t.conn == nil || t.Number%2 == 0 || t.Credit < 2 {
			return keep
		}
		if last := t.conn.lastAK; last.Type == 0 || last.Number != t.Number {
			t.emit(t.npdu.Dst, t.TPDU)
		}
		t.Credit, t.Params = t.Credit/2, t.Params.WithSubsequence(1)
		return rewrite
	})
)

// reusesReferences has the stack show the reference of an earlier connection, once that has been free for some time and there are enough.
func reusesReferences(freeze time.Duration, cycle int) change {
	return func(b *build) {
		w := b.interceptor()
		w.alias = func(fresh *conn) uint16 {
			if n := len(w.conns); n >= cycle && w.conns[n-cycle].released && w.now-w.conns[n-cycle].releasedAt >= freeze {
				return w.conns[n-cycle].wireRef
			}
			return fresh.ref
		}
	}
}
