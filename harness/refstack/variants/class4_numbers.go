package variants

import (
	"github.com/atnconform/atnconform/harness/osi"
)

// numberFaults lists those that show only where a number wraps, or needs more than one octet.
func numberFaults() []Variant {
	const numbering, expedited, resequencing, order = "TP4-6.10.3", "TP4-12.2.3.4", "TP4-12.2.3.5", "TP4-12.2.3.7"
	const highest = 127
	low16Bits := func(kind osi.Type) change { return onReceived(kind, func(t *tpdu, _ *conn) { t.Number &= 0xFFFF }) }
	return []Variant{
		breaks(numbering, "dt-number-of-8-bits", "counts its extended DTs modulo 256", onSent(osi.DT, func(t *tpdu, _ *conn) { t.Number &= 0xFF })),
		breaks(numbering, "dt-number-of-16-bits", "reads only 16 bits of the number of a DT", low16Bits(osi.DT)),
		breaks("TP4-6.22.3", "ak-number-of-16-bits", "reads only 16 bits of the number of an AK", low16Bits(osi.AK)),
		breaks(expedited, "ed-number-of-16-bits", "reads only 16 bits of the number of an ED", low16Bits(osi.ED)),
		breaks(expedited, "ed-duplicate-lost-at-wrap", "ignores a duplicate of ED 127", incoming(func(t *tpdu) action {
			if !t.is(osi.ED) || t.conn == nil || t.Number != highest {
				return keep
			}
			t.conn.counter++
			return dropIf(t.conn.counter > 1)
		})),
		breaks(resequencing, "dt-duplicate-lost-at-wrap", "ignores a duplicate DT from before the wrap", incoming(func(t *tpdu) action {
			return dropIf(t.is(osi.DT) && t.conn != nil && t.conn.ahead(t) < 0 && t.Number > t.conn.expected)
		})),
		breaks(resequencing, "early-dt-stays", "keeps an early DT after its delivery, and takes it for the next with that number", func(b *build) {
			held := shared[map[uint32][]byte](b)
			onReceived(osi.DT, func(t *tpdu, l *conn) {
				if *held == nil {
					*held = map[uint32][]byte{}
				}
				if stale, found := (*held)[t.Number]; found && l.ahead(t) >= 0 {
					t.Data = stale
				} else if l.ahead(t) > 0 {
					(*held)[t.Number] = t.Data
				}
			})(b)
		}),
		breaks(order, "old-ak-counts-at-wrap", "takes the credit of an AK from before the wrap", onReceived(osi.AK, func(t *tpdu, l *conn) {
			if last := l.peerTPDU.Number; l.format.Distance(last, t.Number) < 0 && t.Number > last {
				t.Number = last
			}
			l.peerTPDU = t.TPDU
		})),
		breaks(order, "subsequence-of-8-bits", "reads only the low octet of a subsequence number", onReceived(osi.AK, func(t *tpdu, _ *conn) {
			if subsequence := t.Params.Subsequence(); subsequence > 0xFF {
				t.Params = without(t.Params, osi.ParamSubsequence).WithSubsequence(subsequence & 0xFF)
			}
		})),
		breaks("TP4-12.2.3.6", "credit-is-signed", "takes a credit of 32768 or more as none", onReceived(osi.AK, func(t *tpdu, _ *conn) {
			t.Credit = uint16(max(int16(t.Credit), 0))
		})),
	}
}
