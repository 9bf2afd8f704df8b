package capture

import (
	"encoding/binary"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// mostTunnels is how many a frame is followed into.
const mostTunnels = 16

// enter says whether one more tunnel may be followed. The identifier of its datagram is not the sender's.
func (u *unwrapper) enter() bool {
	u.tunnels++
	u.packet.ID, u.packet.HasID = 0, false
	return u.tunnels <= mostTunnels
}

func (u *unwrapper) bridged(b []byte) Skip {
	if !u.enter() {
		return u.other(nestingLayer, 0)
	}
	return u.ethernetFrame(b)
}

func (u *unwrapper) tunnelledIP(b []byte) Skip {
	if !u.enter() {
		return u.other(nestingLayer, 0)
	}
	return u.ip(b)
}

func (u *unwrapper) greTunnel(b []byte) Skip {
	const routing, optionLen = 0x40, 4
	if len(b) < optionLen {
		return SkipMalformed
	}
	// gopacket does not check the length.
	length := optionLen
	for _, present := range [...]byte{b[0] & 0x80, b[0] & 0x20, b[0] & 0x10, b[1] & 0x80} {
		if present != 0 {
			length += optionLen
		}
	}
	if b[0]&routing != 0 {
		return u.other(ipLayer, uint16(layers.IPProtocolGRE))
	}
	if len(b) < length || u.gre.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		return SkipMalformed
	}
	if u.gre.Protocol == layers.EthernetTypeERSPAN && !u.gre.SeqPresent {
		return u.bridged(u.gre.Payload) // Type I has no header.
	}
	return u.greProtocol(u.gre.Protocol, u.gre.Payload)
}

func (u *unwrapper) greProtocol(kind layers.EthernetType, b []byte) Skip {
	if !u.enter() {
		return u.other(nestingLayer, 0)
	}
	switch kind {
	case etherTypeOSIInGRE:
		return u.padded(b)
	case layers.EthernetTypeTransparentEthernetBridging:
		return u.ethernetFrame(b)
	case layers.EthernetTypeERSPAN:
		const headerLen = 8
		if len(b) < headerLen || u.erspan.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
			return SkipMalformed
		}
		u.partial = u.partial || u.erspan.IsTruncated
		return u.ethernetFrame(u.erspan.Payload)
	case etherTypeERSPAN3:
		return u.erspan3(b)
	case layers.EthernetTypePPP:
		return u.ppp(b)
	default:
		return u.etherType(kind, b)
	}
}

func (u *unwrapper) erspan3(b []byte) Skip {
	const headerLen, platformLen, truncated, frameTypeIP = 12, 8, 0x04, 2
	if len(b) < headerLen {
		return SkipMalformed
	}
	u.partial = u.partial || b[2]&truncated != 0
	payload := b[min(headerLen+platformLen*int(b[11]&1), len(b)):]
	if b[10]>>2&0x1F == frameTypeIP {
		return u.ip(payload)
	}
	return u.ethernetFrame(payload)
}

// mpls goes by content, since no label says what lies under the last.
func (u *unwrapper) mpls(b []byte) Skip {
	const labelLen, controlWordLen = 4, 4
	for bottom := false; !bottom; b = b[labelLen:] {
		if len(b) <= labelLen {
			return SkipMalformed
		}
		bottom = b[2]&1 != 0
	}
	switch {
	case !u.enter():
		return u.other(nestingLayer, 0)
	case beginsCLNP(b):
		return u.network(b)
	case u.beginsIP(b):
		return u.ip(b)
	}
	// A pseudowire holds a frame, perhaps after a control word, which looks like the start of a MAC address.
	if b[0]>>4 == 0 && len(b) > controlWordLen {
		if inner := b[controlWordLen:]; beginsSerial(inner) {
			return u.serial(inner)
		} else if skip := u.ethernetFrame(inner); skip != SkipOtherProtocol && skip != SkipMalformed {
			return skip
		}
	}
	if beginsSerial(b) {
		return u.serial(b)
	}
	if skip := u.ethernetFrame(b); skip != SkipOtherProtocol && skip != SkipMalformed {
		return skip
	}
	// These headers come last, since a MAC address may begin like one.
	if b[0]>>4 == 0 && len(b) > controlWordLen && mayBeSerial(b[controlWordLen:]) {
		return u.serial(b[controlWordLen:])
	} else if mayBeSerial(b) {
		return u.serial(b)
	}
	return u.other(etherTypeLayer, uint16(layers.EthernetTypeMPLSUnicast))
}

// mayBeSerial recognises the header of PPP or of Cisco's HDLC before IP or MPLS.
func mayBeSerial(b []byte) bool {
	return len(b) >= 2 && slices.Contains([]uint16{0xFF03, 0x0F00, 0x8F00, 0x0021, 0x0057, 0x0281}, binary.BigEndian.Uint16(b))
}

// beginsSerial recognises CLNP after the header of PPP or of Cisco's HDLC.
func beginsSerial(b []byte) bool {
	const shortest = 5
	if len(b) < shortest {
		return false
	}
	switch binary.BigEndian.Uint32(b) {
	case 0xFF030023, 0x0F00FEFE, 0x8F00FEFE:
		return true
	default:
		return b[0] == 0 && b[1] == 0x23 && beginsCLNP(b[2:])
	}
}

// beginsIP tells a datagram from a MAC address that begins like one by its length, which padding may exceed.
func (u *unwrapper) beginsIP(b []byte) bool {
	const ipv4Len, ipv6Len, mostPadding = 20, 40, 30
	var length int
	switch {
	case len(b) >= ipv4Len && b[0]>>4 == 4 && b[0]&0xF >= ipv4Len/4:
		length = int(binary.BigEndian.Uint16(b[2:]))
	case len(b) >= ipv6Len && b[0]>>4 == 6:
		length = ipv6Len + int(binary.BigEndian.Uint16(b[4:]))
	default:
		return false
	}
	return length > len(b)-mostPadding && (length <= len(b) || u.partial)
}

// The UDP ports of tunnels. Linux has its own for VXLAN.
const (
	portGRE        = 4754
	portVXLAN      = 4789
	portGeneve     = 6081
	portMPLS       = 6635
	portLinuxVXLAN = 8472
)

// udpTunnel knows VXLAN on any port, by its flag and its reserved octets.
func (u *unwrapper) udpTunnel(port layers.UDPPort, b []byte) (_ Skip, isTunnel bool) {
	const headerLen, hasNetwork = 8, 0x08
	switch {
	case len(b) < headerLen:
		return used, false
	case port == portVXLAN, port == portLinuxVXLAN, binary.BigEndian.Uint32(b) == hasNetwork<<24 && b[7] == 0:
		if u.vxlan.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
			return SkipMalformed, true
		}
		return u.bridged(u.vxlan.Payload), true
	case port == portGeneve:
		return u.greProtocol(layers.EthernetType(binary.BigEndian.Uint16(b[2:])), b[min(headerLen+4*int(b[0]&0x3F), len(b)):]), true
	case port == portGRE:
		return u.greTunnel(b), true
	case port == portMPLS:
		return u.mpls(b), true
	default:
		return used, false
	}
}
