package variants

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
)

func networkFaults() []Variant {
	const header, reassembly, reports, checksum = "CLNP-6.3", "CLNP-6.8", "CLNP-6.10.2", "CLNP-6.11"
	return []Variant{
		breaks(header, "any-destination", "accepts an NPDU for any NSAP", func(b *build) {
			w := b.interceptor()
			arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
				n.Dst = w.nsap
				return rewriteIf(!damaged)
			})(b)
		}),
		breaks(header, "lifetime-0", "sends NPDUs with a lifetime of 0", sentOctets(func(npdu []byte) { npdu[3], npdu[7], npdu[8] = 0, 0, 0 })),
		breaks("CLNP-6.7", "never-segments", "sends NPDUs that are too long for its subnetwork", option(func(o *refstack.Options) { o.MTU = 0 })),
		breaks(reassembly, "no-reassembly", "drops every segment", arrivingNPDU(func(n *osi.NPDU, _ bool) action { return dropIf(n.IsSegment()) })),
		breaks(reassembly, "no-reassembly-timer", "holds segments for ever", func(b *build) {
			held := shared[osi.Reassembler](b)
			arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
				if damaged || !n.IsSegment() {
					return keep
				}
				nsdu, whole, _ := held.Add(n) // a segment that does not fit makes nothing whole
				n.Data, n.Offset, n.MoreSegments = nsdu, 0, false
				return max(rewrite, dropIf(!whole))
			})(b)
		}),
		breaks(reassembly, "fixed-reassembly-time", "holds segments for 15 s, whatever their lifetime", holdsSegments(func(time.Duration) time.Duration { return 15 * time.Second })),
		breaks(reassembly, "lifetime-in-seconds", "takes the half seconds of a lifetime as seconds", holdsSegments(func(lifetime time.Duration) time.Duration { return 2 * lifetime })),
		breaks(reassembly, "segment-restarts-timer", "restarts the reassembly timer with each segment", restartsReassembly),
		breaks(reassembly, "drops-overlaps", "drops a segment that overlaps another", dropsOverlaps),
		breaks(reassembly, "reassembly-without-source", "joins segments by their data unit identifier alone", func(b *build) {
			w := b.interceptor()
			arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
				if damaged || !n.IsSegment() || w.latest == nil {
					return keep
				}
				n.Src = w.latest.peer
				return rewrite
			})(b)
		}),
		breaks(reassembly, "one-identifier", "gives every NPDU the data unit identifier 0", sentOctets(func(npdu []byte) {
			if n, err := osi.DecodeNPDU(npdu); err == nil && n.Segmentable {
				n.UnitID = 0
				encoded, _ := n.Encode() // it is as long as it was
				copy(npdu, encoded)
			}
		})),
		breaks(checksum, "header-first-sum-only", "tests only the first sum of the header checksum", arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
			sum := 0
			for _, octet := range n.LayerContents() {
				sum += int(octet)
			}
			return rewriteIf(damaged && sum%255 == 0)
		})),
		breaks(checksum, "header-checksum-octet-0", "does not replace an octet 0 of its header checksum by 255", sentOctets(func(npdu []byte) {
			npdu[7], npdu[8] = npdu[7]%255, npdu[8]%255
		})),
		breaks(reports, "reports-unasked", "reports a discard though E/R is clear", receivedOctets(func(octets []byte) []byte {
			if _, err := osi.DecodeNPDU(octets); err != nil && len(octets) > 4 {
				octets[4] |= 0x20
			}
			return octets
		})),
		breaks(reports, "never-reports", "reports no discard, though it claims to", arrivingNPDU(func(_ *osi.NPDU, damaged bool) action { return dropIf(damaged) })),
		breaks(checksum, "header-checksum-untested", "does not test the header checksum", arrivingNPDU(func(_ *osi.NPDU, damaged bool) action { return rewriteIf(damaged) })),
		breaks(checksum, "header-checksum-wrong", "sends a wrong header checksum in long NPDUs", sentOctets(func(npdu []byte) {
			if len(npdu) > 200 {
				npdu[7] = npdu[7]%254 + 1
			}
		})),
		breaks("CLNP-7.5.6.3", "sets-congestion", "sends congestion experienced", sentOctets(func(npdu []byte) {
			if n, err := osi.DecodeNPDU(npdu); err == nil {
				qos, _ := n.Options.Get(osi.OptionQoS)
				qos[0], npdu[7], npdu[8] = qos[0]|0x08, 0, 0
			}
		})),
	}
}

// arrivingNPDU edits a header, or drops its NPDU. It also sees one with a wrong checksum, and computes the checksum of what it rewrites.
func arrivingNPDU(edit func(n *osi.NPDU, damaged bool) action) change {
	return receivedOctets(func(octets []byte) []byte {
		npdu, err := osi.DecodeNPDU(octets)
		switch edit(&npdu, err != nil) {
		case rewrite:
			octets, _ = npdu.Encode() // it is as long as it was
		case drop:
			return nil
		case keep:
		}
		return octets
	})
}

func rewriteIf(condition bool) action {
	if condition {
		return rewrite
	}
	return keep
}

// restartsReassembly reassembles in place of the stack, and holds all segments for the lifetime of the latest.
func restartsReassembly(b *build) {
	type reassembly struct {
		segments osi.Reassembler
		until    time.Duration
	}
	held := shared[reassembly](b)
	b.onRequest = append(b.onRequest, func(r *iut.Request) {
		n, err := osi.DecodeNPDU(r.Data)
		if r.Op != iut.OpNPDU || err != nil || !n.IsSegment() {
			return
		}
		if r.Now >= held.until {
			held.segments = osi.Reassembler{}
		}
		held.until = r.Now + n.Lifetime
		nsdu, whole, _ := held.segments.Add(&n) // a segment that does not fit makes nothing whole
		if n.Data, n.Offset, n.MoreSegments = nsdu, 0, false; !whole {
			r.Op = iut.OpTick
			return
		}
		r.Data, _ = n.Encode() // it is as long as it was before it was cut
	})
}

// holdsSegments sets the reassembly time, by changing the lifetime from which the stack takes it.
func holdsSegments(hold func(lifetime time.Duration) time.Duration) change {
	return arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
		n.Lifetime = hold(n.Lifetime)
		return rewriteIf(!damaged && n.IsSegment())
	})
}

func dropsOverlaps(b *build) {
	earlier := shared[[]osi.NPDU](b)
	arrivingNPDU(func(n *osi.NPDU, damaged bool) action {
		if damaged || !n.IsSegment() {
			return keep
		}
		overlaps := slices.ContainsFunc(*earlier, func(e osi.NPDU) bool {
			return e.UnitID == n.UnitID && len(e.Data) != len(n.Data) && int(e.Offset) < int(n.Offset)+len(n.Data) && int(n.Offset) < int(e.Offset)+len(e.Data)
		})
		*earlier = append(*earlier, *n)
		return dropIf(overlaps)
	})(b)
}
