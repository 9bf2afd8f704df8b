package class4

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

const (
	usualSize   = 1024
	usualCredit = 8
	// testerAckTime is the A that the tester announces.
	testerAckTime = time.Second
)

// selectors gives the transport selectors of the tester and of the IUT. They differ, so that a swap of the two is seen.
func (t *Trace) selectors(c *connection) (testers, iuts []byte) {
	testers = binary.BigEndian.AppendUint16(nil, c.ref)
	if len(t.IUTTSEL) > 0 {
		return testers, t.IUTTSEL
	}
	return testers, binary.BigEndian.AppendUint16(nil, ^c.ref)
}

// concerns is the connection that a TPDU of the tester's belongs to.
func (t *Trace) concerns(d description) *connection {
	if d.has("the first connection") {
		return t.connection(1)
	}
	return t.on
}

// dtCount is the number, without wrapping, of a DT that the tester is to send.
func (t *Trace) dtCount(d description) int {
	in := &t.concerns(d).in
	if text, given := d.get("number"); given {
		return count(text, in.inOrder, window{credit: in.highest})
	}
	return in.inOrder
}

func (c *connection) tpdu(kind osi.Type) osi.TPDU {
	return osi.TPDU{Type: kind, Format: c.format, Checksums: c.checksum, DstRef: c.iutRef, SrcRef: c.ref, EOT: true}
}

// ak has the subsequence number that 12.2.3.8.2 asks for.
func (c *connection) ak(lower, credit int) osi.TPDU {
	w := window{lower: lower, credit: credit}
	if last := c.out.current; lower == last.lower {
		if w.subsequence = last.subsequence; credit < last.credit {
			w.subsequence++
		}
	}
	return c.akOf(w)
}

func (c *connection) akOf(w window) osi.TPDU {
	ak := c.tpdu(osi.AK)
	if ak.Number, ak.Credit = c.number(w.lower), uint16(w.credit); w.subsequence > 0 {
		ak.Params = ak.Params.WithSubsequence(uint16(w.subsequence))
	}
	return ak
}

func (c *connection) confirmation() osi.FlowConfirmation {
	w := c.in.current
	return osi.FlowConfirmation{LowerEdge: c.number(w.lower), Subsequence: uint16(w.subsequence), Credit: uint16(w.credit)}
}

// build makes the TPDU that a step describes.
func (l *lowerTester) build(d description) osi.TPDU {
	c := l.concerns(d)
	tpdu := c.tpdu(d.kind)
	number, numbered := d.get("number")
	if !numbered {
		number = "next"
	}
	switch d.kind {
	case osi.CR, osi.CC:
		l.offer(&tpdu, c, d)
	case osi.DT:
		tpdu.Number, tpdu.EOT = c.number(l.dtCount(d)), d.number("EOT", 1) == 1
	case osi.ED:
		tpdu.Number = c.number(count(number, len(c.in.expedited), window{}))
	case osi.EA:
		tpdu.Number = c.number(count(number, c.out.eas, window{}))
	case osi.AK:
		lower, credit := count(number, c.out.next, c.out.current), d.number("credit", c.out.current.credit)
		if tpdu = c.ak(lower, credit); d.has("subsequence") {
			tpdu = c.akOf(window{lower: lower, credit: credit, subsequence: d.number("subsequence", 0)})
		}
		if d.has("a confirmation") {
			tpdu.Params = tpdu.Params.WithFlowConfirmation(c.confirmation())
		}
	case osi.DR:
		tpdu.Reason = uint8(d.number("reason", osi.ReasonNormal))
	default:
		tpdu.Reason = uint8(d.number("reason", 0))
	}
	l.address(&tpdu, d)
	if tpdu.Params = slices.Concat(d.parameters(), without(tpdu.Params, d)); d.has("no checksum") {
		tpdu.Checksums = 0
	}
	if tpdu.Data = l.data(&tpdu, c, d); d.has("128 octets in all") {
		padTo(longestCR, &tpdu)
	} else if d.has("129 octets in all") {
		padTo(longestCR+1, &tpdu)
	}
	return tpdu
}

// offer fills in a CR or a CC, with the parameters of the draft alone.
func (l *lowerTester) offer(tpdu *osi.TPDU, c *connection, d description) {
	calling, called := l.selectors(c)
	size, options := usualSize, osi.UseExpedited
	if d.kind == osi.CR {
		tpdu.DstRef = 0
	} else if calling, called = called, calling; c.cr != nil {
		size, options = min(size, c.cr.Params.TPDUSize()), options&c.cr.Params.Options()
	}
	if d.has("another called selector") {
		called = append(slices.Clone(called[:len(called)-1]), ^called[len(called)-1])
	}
	if d.has("a longer called selector") {
		called = append(slices.Clone(called), 1)
	}
	if d.has("expedited data") {
		options |= osi.UseExpedited
	}
	if d.has("no expedited data") {
		options &^= osi.UseExpedited
	}
	if d.has("non-use of checksum") {
		options |= osi.NoChecksum
	}
	tpdu.Class, tpdu.Credit, tpdu.Format, tpdu.Checksums = uint8(d.number("class", class)), uint16(d.number("credit", usualCredit)), osi.Normal, osi.Fletcher
	if d.has("extended formats") {
		tpdu.Format = osi.Extended
	}
	if d.has("the ATN checksum") {
		if tpdu.Checksums = osi.ATN32; d.kind == osi.CR {
			tpdu.Checksums |= osi.Fletcher
		}
	}
	tick := max(l.PICS.Timers.Granularity, time.Millisecond)
	power := byte(bits.Len(uint(d.number("size", size))) - 1)
	tpdu.Params = osi.Params{}.With(osi.ParamTPDUSize, power).WithSelectors(calling, called).WithOptions(options).WithAckTime(max(testerAckTime.Truncate(tick), tick))
}

// padTo adds an undefined parameter, which a CR may have.
func padTo(length int, tpdu *osi.TPDU) {
	const undefined, codeAndLength = 0xDD, 2
	if room := length - tpdu.HeaderLen() - len(tpdu.Data) - codeAndLength; room >= 0 {
		tpdu.Params = tpdu.Params.With(undefined, make([]byte, room)...)
	}
}

func (l *lowerTester) address(tpdu *osi.TPDU, d description) {
	const unusedBit = 0x4000
	if text, given := d.get("DST-REF"); text == "0" {
		tpdu.DstRef = 0
	} else if given {
		tpdu.DstRef = max(tpdu.DstRef^unusedBit, 1)
	}
	switch text, _ := d.get("SRC-REF"); text {
	case "0":
		tpdu.SrcRef = 0
	case "another":
		tpdu.SrcRef = l.ref(0)
	case "first":
		tpdu.SrcRef = l.ref(1)
	}
}

func without(params osi.Params, d description) (kept osi.Params) {
	for code, value := range params.All() {
		if !slices.ContainsFunc(d.values, func(v fieldValue) bool { return v.name == "no parameter" && unhex(v.text)[0] == code }) {
			kept = kept.With(code, value...)
		}
	}
	return kept
}

func (l *lowerTester) data(tpdu *osi.TPDU, c *connection, d description) []byte {
	const usualLength = 4
	text, given := d.get("data")
	switch {
	case given:
		return []byte(strings.Trim(text, `"`))
	case d.has("the agreed size"):
		return l.payload(c.size - tpdu.HeaderLen())
	case d.has("one octet over the agreed size"):
		return l.payload(c.size - tpdu.HeaderLen() + 1)
	case d.kind == osi.DT, d.kind == osi.ED:
		return l.payload(d.number("length", usualLength))
	}
	return l.payload(d.number("length", 0))
}

// payload is random, so that TSDUs can be told apart. It starts with a letter, so that no protocol analyser decodes it as a higher layer.
func (l *lowerTester) payload(length int) []byte {
	const letters = 26
	data := make([]byte, max(length, 0))
	for i := range data {
		data[i] = byte(l.random.Uint32())
	}
	if l.payloads++; length > 0 {
		data[0] = 'a' + byte(l.payloads%letters)
	}
	return data
}
