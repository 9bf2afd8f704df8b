package variants

import (
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
)

// repairedDT repairs the octets of a DT before anything reads them, and computes its checksum anew.
func repairedDT(repair func(b []byte) bool) change {
	return receivedOctets(func(octets []byte) []byte {
		const normalHeader = 9
		npdu, err := osi.DecodeNPDU(octets)
		if err != nil || npdu.IsSegment() || len(npdu.Data) < normalHeader || npdu.Data[5] != osi.ParamFletcher || !repair(npdu.Data) {
			return octets
		}
		t, _ := osi.DecodeTPDU(npdu.Data, osi.Normal) // it has just been repaired
		return osi.DataNPDU(npdu.Dst, npdu.Src, 0, t)
	})
}

func editsParameters(edit func(*tpdu) osi.Params) change {
	return incoming(func(t *tpdu) action {
		edited := edit(t)
		if t.damaged || slices.Equal(edited, t.Params) {
			return keep
		}
		t.Params = edited
		return rewrite
	})
}

func defaultsTo(code, value byte) change {
	return editsParameters(func(t *tpdu) osi.Params {
		if _, found := t.Params.Get(code); found || !t.is(osi.CR, osi.CC) {
			return t.Params
		}
		return t.Params.With(code, value)
	})
}

func encodingFaults() []Variant {
	const variablePart, dtSize = "TP4-13.2.3", "TP4-13.7.5"
	return []Variant{
		breaks("TP4-13.2.1", "li-unread", "does not read the LI of a DT", repairedDT(func(b []byte) (wrong bool) {
			if wrong = b[1] == byte(osi.DT) && b[0] != 8; wrong {
				b[0] = 8
			}
			return wrong
		})),
		breaks("TP4-13.2.2", "unknown-code-is-dt", "takes a TPDU with an invalid code as a DT", repairedDT(func(b []byte) (wrong bool) {
			if wrong = slices.Contains([]byte{0xF6, 0x30, 0x90}, b[1]); wrong {
				b[1] = byte(osi.DT)
			}
			return wrong
		})),
		breaks(variablePart, "skips-undefined", "skips an undefined parameter, and an invalid size, in any TPDU", editsParameters(func(t *tpdu) osi.Params {
			if size, _ := t.Params.Get(osi.ParamTPDUSize); len(size) == 1 && size[0] < 7 {
				return without(t.Params, osi.ParamTPDUSize)
			}
			return without(t.Params, 0xDD)
		})),
		breaks(variablePart, "first-parameter-counts", "takes the first of a repeated parameter", editsParameters(func(t *tpdu) (kept osi.Params) {
			for code, value := range t.Params.All() {
				if _, earlier := kept.Get(code); !earlier {
					kept = kept.With(code, value...)
				}
			}
			return kept
		})),
		breaks(variablePart, "checksum-must-be-last", "ignores a TPDU whose checksum comes before other parameters", incoming(func(t *tpdu) action {
			return dropIf(len(t.Params) > 4 && t.Params[0] == osi.ParamFletcher)
		})),
		breaks(variablePart, "returns-any-size", "returns an invalid TPDU size in its CC", onSent(osi.CC, func(t *tpdu, _ *conn) {
			if size, _ := t.request.Params.Get(osi.ParamTPDUSize); len(size) == 1 && size[0] < 7 {
				t.Params = without(t.Params, osi.ParamTPDUSize).With(osi.ParamTPDUSize, size...)
			}
		})),
		breaks("TP4-13.3", "cr-with-dst-ref", "puts DST-REF 1 in its CR", rewriting(outgoing, osi.CR, func(t *tpdu) { t.DstRef = 1 })),
		breaks("TP4-13.5", "dr-reason-undefined", "gives an undefined reason in its DR", rewriting(outgoing, osi.DR, func(t *tpdu) { t.Reason = 77 })),
		breaks(dtSize, "size-without-header", "counts only the data against the TPDU size", onSent(osi.DT, func(t *tpdu, _ *conn) {
			if !t.EOT {
				t.Data = append(slices.Clone(t.Data), make([]byte, t.HeaderLen())...)
			}
		})),
		breaks(dtSize, "takes-long-dt", "accepts a DT of any length", onReceived(osi.DT, func(t *tpdu, l *conn) { t.Data = t.Data[:min(len(t.Data), l.size-t.HeaderLen())] })),
		breaks("TP4-13.8", "long-ed", "sends an ED of 17 octets", rewriting(outgoing, osi.ED, func(t *tpdu) {
			if len(t.Data) == 16 {
				t.Data = append(slices.Clone(t.Data), 0)
			}
		})),
		breaks("TP4-13.9.3", "ak-top-bit", "sets the top bit of the number in its AKs, and leaves the checksum as it was", sentOctets(func(npdu []byte) {
			if tpdu := npdu[npdu[1]:]; len(tpdu) > 4 && npdu[4]&0x40 == 0 && osi.Type(tpdu[1]&0xF0) == osi.AK {
				tpdu[4] |= 0x80
			}
		})),
	}
}

func defaultFaults() []Variant {
	const defaults = "TP4-13.3.4"
	return []Variant{
		breaks(defaults, "default-size-1024", "takes 1024 octets as the default size", defaultsTo(osi.ParamTPDUSize, 10)),
		breaks(defaults, "default-options-wrong", "takes non-use of both checksum and expedited data as the default", defaultsTo(osi.ParamOptions, byte(osi.NoChecksum))),
		breaks(defaults, "default-not-expedited", "answers a CR without options by a CC without them, and then uses no expedited data", defaultsTo(osi.ParamOptions, 0),
			onSent(osi.CC, func(t *tpdu, _ *conn) {
				if t.Params.Options() == 0 {
					t.Params = without(t.Params, osi.ParamOptions)
				}
			})),
		breaks(defaults, "default-size-exclusive", "drops a DT of 128 octets where no size was given", func(b *build) {
			sized := shared[bool](b)
			incoming(func(t *tpdu) action {
				if t.is(osi.CR, osi.CC) {
					_, *sized = t.Params.Get(osi.ParamTPDUSize)
				}
				return dropIf(t.is(osi.DT) && !*sized && len(t.octets) == osi.MinTPDUSize)
			})(b)
		}),
		breaks(defaults, "default-checksum-unsent", "sends DTs without a checksum where no options were given", func(b *build) {
			stated := shared[bool](b)
			incoming(func(t *tpdu) action {
				if t.is(osi.CR, osi.CC) {
					_, *stated = t.Params.Get(osi.ParamOptions)
				}
				return keep
			}).then(rewriting(outgoing, osi.DT, func(t *tpdu) {
				if !*stated {
					t.Checksums = 0
				}
			}))(b)
		}),
	}
}
