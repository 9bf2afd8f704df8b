package class4

import (
	"bytes"
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
)

// fromTester follows an NPDU of the tester's as a conforming receiver would.
func (t *Trace) fromTester(p *Packet, octets []byte) {
	npdu, err := osi.DecodeNPDU(octets)
	if npdu.ReportErrors {
		t.reportable++
	}
	if err != nil || !bytes.Equal(npdu.Dst, t.IUTNSAP) {
		t.markInvalid(p, "NPDU to be discarded")
		return
	}
	if npdu.Type != osi.Data {
		p.Remark = "error report"
		return
	}
	nsdu, whole, err := t.segments[0].Add(&npdu)
	if err != nil || !whole {
		p.Remark = "segment"
		return
	}
	for part := range osi.Split(nsdu) {
		t.testerTPDU(p, part, &npdu)
	}
}

// markInvalid marks every connection, since an IUT that acts on a stray or invalid TPDU may do so on any.
func (t *Trace) markInvalid(p *Packet, remark string) {
	p.Remark = remark
	for _, c := range t.connections {
		if c != nil {
			c.afterInvalid = true
		}
	}
}

// markDiscardable is for a TPDU that the IUT must discard, and may not take as a protocol error.
// The rules go on being checked in a history, which has many such TPDUs.
func (t *Trace) markDiscardable(p *Packet, remark string) {
	if p.Remark = remark; !t.generated() {
		t.markInvalid(p, remark)
	}
}

func (t *Trace) testerTPDU(p *Packet, octets []byte, npdu *osi.NPDU) {
	kind, ref, _ := osi.Peek(octets)
	c, format := t.latest(func(c *connection) bool { return c.handshake != nil && c.iutRef == ref }), osi.GuessFormat(octets)
	if c != nil {
		format = c.format
	}
	tpdu, err := osi.DecodeTPDU(octets, format)
	if err != nil {
		t.markInvalid(p, "malformed")
		return
	}
	if p.TPDUs = append(p.TPDUs, tpdu); kind == osi.CR {
		c = t.byRef(int(tpdu.SrcRef))
	}
	switch {
	case !bytes.Equal(npdu.Src, t.NSAP):
		t.markInvalid(p, "from another NSAP")
	case tpdu.Verify(npdu.Dst, npdu.Src) != nil:
		t.markDiscardable(p, "wrong checksum")
	case c == nil:
		t.markDiscardable(p, "for no connection")
	case kind == osi.CR && c.cr == nil:
		c.cr, c.lastSent, c.afterInvalid = &tpdu, p, len(tpdu.Data) > 0
		c.out.grant(window{at: p.At, credit: int(tpdu.Credit)})
	case !c.accepts(&tpdu, octets):
		t.markInvalid(p, "invalid")
	default:
		c.lastSent = p
		if t.follow(c, &tpdu, p); kind == osi.AK {
			c.out.akSegmented = npdu.IsSegment()
		}
	}
}

// accepts says whether a TPDU of the tester's is one for the IUT to act on.
func (c *connection) accepts(tpdu *osi.TPDU, octets []byte) bool {
	if fixedPartFlaw(tpdu, octets) != "" || parameterFlaw(tpdu) != "" || tpdu.Checksums == 0 && c.checksum != 0 {
		return false
	}
	switch tpdu.Type {
	case osi.CC:
		return c.initiator && tpdu.SrcRef == c.ref && selectionFlaw(c.cr, tpdu) == "" && len(tpdu.Data) <= mostConnectData
	case osi.DR, osi.DC:
		return tpdu.SrcRef == c.ref || tpdu.Type == osi.DR && c.cc == nil
	case osi.DT:
		count := c.unwrap(tpdu.Number, c.in.inOrder)
		return c.cc != nil && len(octets) <= c.size && (count <= c.in.inOrder || count < c.in.highest)
	case osi.ED:
		return c.expedited && len(tpdu.Data) > 0 && len(tpdu.Data) <= mostExpedited && c.unwrap(tpdu.Number, len(c.in.expedited)) <= len(c.in.expedited)
	case osi.AK:
		return c.cc != nil && c.unwrap(tpdu.Number, c.out.current.lower) <= c.out.next
	default:
		return true
	}
}

func (t *Trace) follow(c *connection, tpdu *osi.TPDU, p *Packet) {
	switch tpdu.Type {
	case osi.CC:
		if c.cc == nil {
			c.agree(tpdu)
			c.out.grant(window{at: p.At, credit: int(tpdu.Credit)})
			c.afterInvalid = c.afterInvalid || len(tpdu.Data) > 0
		}
		return
	case osi.DR, osi.DC:
		if c.confirmed = true; tpdu.Type == osi.DR {
			c.end(p.At)
		}
		return
	case osi.AK:
		c.out.grant(c.window(tpdu, c.out.current.lower, p.At))
	case osi.EA:
		if c.out.eas < len(c.out.eds) && tpdu.Number == c.out.eds[c.out.eas].Number {
			c.out.eas++
		}
	case osi.ED:
		if tpdu.Number == c.number(len(c.in.expedited)) {
			c.in.expedited = append(c.in.expedited, tpdu.Data)
		}
	case osi.DT:
		if len(c.in.dts) == 0 {
			c.in.firstAt = p.At
		}
		c.in.take(c.unwrap(tpdu.Number, c.in.inOrder), *tpdu)
	default:
		return
	}
	c.established = c.established || !c.initiator && c.cc != nil
}

func (in *inbound) take(count int, dt osi.TPDU) {
	if _, known := in.dts[count]; known || count < in.inOrder {
		return
	}
	in.dts[count] = dt
	for next, came := in.dts[in.inOrder]; came; next, came = in.dts[in.inOrder] {
		in.inOrder++
		if in.partial = append(in.partial, next.Data...); next.EOT {
			in.tsdus, in.partial = append(in.tsdus, slices.Clip(in.partial)), nil
		}
	}
}
