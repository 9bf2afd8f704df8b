package class4

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// headerChecksumAt is the place of the checksum in a CLNP header.
const headerChecksumAt = 7

// npdus wraps described TPDUs in an NPDU, which the last description may have cut into three segments.
func (l *lowerTester) npdus(all []description) [][]byte {
	const segments, alignment = 3, 8
	d := all[len(all)-1]
	npdu := l.describedHeader(d)
	for _, each := range all {
		npdu.Data = append(npdu.Data, encode(l.build(each), each, npdu.Dst, npdu.Src)...)
	}
	if d.has("segments") {
		room := ((len(npdu.Data)+segments-1)/segments + alignment - 1) / alignment * alignment
		cut, _ := npdu.Segments(npdu.HeaderLen() + room) // without a segmentation part there is nothing to send
		return cut
	}
	whole := l.fit(npdu)
	for _, b := range whole {
		damageHeader(b[headerChecksumAt:], d)
	}
	return whole
}

// joined makes one segment of adjacent ones, as a copy of their NPDU that took another route may have been cut.
func joined(segments [][]byte) []byte {
	if len(segments) == 1 {
		return segments[0]
	}
	whole, _ := osi.DecodeNPDU(segments[0]) // the tester has encoded them
	for _, octets := range segments[1:] {
		next, _ := osi.DecodeNPDU(octets)
		whole.Data, whole.MoreSegments = slices.Concat(whole.Data, next.Data), next.MoreSegments
	}
	octets, _ := whole.Encode() // it is no longer than the NPDU that was cut
	return octets
}

func (l *lowerTester) describedHeader(d description) osi.NPDU {
	const congested = 0x08
	npdu := l.npdu(nil)
	switch {
	case d.has("another NSAP"):
		npdu.Src = otherNSAP(npdu.Src, systemOctet)
	case d.has("another area"):
		npdu.Src = otherNSAP(npdu.Src, areaOctet)
	case d.has("another N-selector"):
		npdu.Src = otherNSAP(npdu.Src, selectorOctet)
	}
	if d.has("another destination") {
		npdu.Dst = otherNSAP(npdu.Dst, systemOctet)
	}
	if slices.ContainsFunc([]string{"segments", "another destination", "a wrong header checksum", "the second header sum wrong"}, d.has) {
		l.reserveIdentifier(&npdu)
	}
	if d.has("the identifier of the first NPDU") && len(l.cut) > 0 && len(l.cut[0]) > 0 {
		first, _ := osi.DecodeNPDU(l.cut[0][0]) // the tester has encoded it
		npdu.UnitID = first.UnitID
	}
	if d.has("lifetime") {
		npdu.Lifetime = time.Duration(d.number("lifetime", 0)) * time.Second
	}
	if npdu.Segmentable = !d.has("no segmentation part"); d.has("E/R") {
		npdu.ReportErrors = d.number("E/R", 0) == 1
	}
	if d.has("congestion experienced") {
		npdu.Options = slices.Clone(npdu.Options)
		if qos, _ := npdu.Options.Get(osi.OptionQoS); len(qos) == 1 {
			qos[0] |= congested
		}
	}
	return npdu
}

// damageHeader leaves neither octet of a wrong checksum 0, which could pass for no checksum.
func damageHeader(checksum []byte, d description) {
	add := func(at, n int) { checksum[at] = byte((int(checksum[at])+n+modulus-1)%modulus + 1) }
	switch {
	case d.has("no header checksum"):
		checksum[0], checksum[1] = 0, 0
	case d.has("a wrong header checksum"):
		add(0, 1)
		add(1, 1)
	case d.has("the second header sum wrong"):
		add(0, 1)
		add(1, -1)
	}
}

// reservedIdentifiers marks the data unit identifiers that no two trials share in real time.
const reservedIdentifiers = 0x8000

func (l *lowerTester) npdu(nsdu []byte) osi.NPDU {
	l.units++
	id := l.Ref<<6 + l.units
	if l.Real {
		id &^= reservedIdentifiers
	}
	return l.header.NPDU(l.IUTNSAP, l.NSAP, id, nsdu)
}

// reserveIdentifier is for an NPDU that the IUT will reassemble or report, which it does by the data unit identifier.
// Concurrent trials have one NSAP, so each takes those identifiers from a range that goes with its references, of which it has two or more.
func (l *lowerTester) reserveIdentifier(npdu *osi.NPDU) {
	const perReference, leastReferences = 8, 2
	if l.Real {
		npdu.UnitID = reservedIdentifiers | (l.Ref*perReference + l.reservedUnits%(leastReferences*perReference))
		l.reservedUnits++
	}
}

// fit cuts an NPDU that a real link could not carry whole.
func (l *lowerTester) fit(npdu osi.NPDU) [][]byte {
	const realMTU, anyNPDU = 1400, 1 << 16
	mtu := anyNPDU
	if l.Real && npdu.HeaderLen()+len(npdu.Data) > realMTU {
		mtu = realMTU
		l.reserveIdentifier(&npdu)
	}
	segments, _ := npdu.Segments(mtu) // one that is too long for CLNP is not sent, which its step then reports
	return segments
}
