package capture

import (
	"bytes"
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/atnconform/atnconform/harness/osi"
)

// The link types, as the registry of tcpdump.org numbers them.
const (
	linkNull     = 0
	linkEthernet = 1
	linkRawBSD   = 12
	linkRawOpen  = 14
	linkRaw      = 101
	linkLoop     = 108
	linkCooked   = 113
	linkIPv4     = 228
	linkIPv6     = 229
	linkCooked2  = 276
)

const (
	familyLen      = 4
	cookedLen      = 16
	cooked2Len     = 20
	cookedOutgoing = 4
	// Linux gives protocol numbers up to this one to frames that have a length in place of an EtherType.
	lastPseudoProtocol = 4
	vlanLen            = 4
	etherTypeOldQinQ   = 0x9100
	tpktLen            = 4
)

// A cooked header lacks the destination, so the inactive subset is known only by its direction.
var thisHost, otherHost = []byte("this host"), []byte("its peer")

// unwrapper takes a frame apart down to its TPDUs, and fills in packet on the way.
type unwrapper struct {
	packet    *Packet
	unchecked bool
	// partial says that the end of the NSDU is missing, so that no checksum over it can hold.
	partial bool

	ethernet  layers.Ethernet
	ip4       layers.IPv4
	ip6       layers.IPv6
	udp       layers.UDP
	npdu      osi.NPDU
	segments  osi.Reassembler
	endpoints []byte
}

func (u *unwrapper) frame(r *record) Skip {
	p := u.packet
	p.At, p.Resolution, p.Scope, u.partial = r.at, r.port.tick, r.port.scope, r.snapped
	skip := u.link(r.port.link, r.data)
	if p.Scope != 0 {
		p.Label, p.FarEnd = r.port.name, !bytes.Equal(u.ethernet.SrcMAC, iutMAC)
	}
	if skip == SkipMalformed && r.snapped {
		return SkipSnapped
	}
	return skip
}

func (u *unwrapper) link(kind uint16, b []byte) Skip {
	switch kind {
	case linkEthernet:
		if u.ethernet.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
			return SkipMalformed
		}
		u.address(byMAC, u.ethernet.SrcMAC, u.ethernet.DstMAC)
		return u.etherType(uint16(u.ethernet.EthernetType), u.ethernet.Payload)
	case linkCooked:
		if len(b) < cookedLen {
			return SkipMalformed
		}
		return u.cooked(b[1], binary.BigEndian.Uint16(b[14:]), b[cookedLen:])
	case linkCooked2:
		if len(b) < cooked2Len {
			return SkipMalformed
		}
		return u.cooked(b[10], binary.BigEndian.Uint16(b), b[cooked2Len:])
	case linkNull, linkLoop:
		return u.ip(b[min(familyLen, len(b)):])
	case linkRaw, linkRawBSD, linkRawOpen, linkIPv4, linkIPv6:
		return u.ip(b)
	default:
		return SkipLinkType
	}
}

func (u *unwrapper) address(kind Addressing, src, dst []byte) {
	u.packet.Addressing, u.packet.Src, u.packet.Dst = kind, src, dst
}

func (u *unwrapper) cooked(direction byte, protocol uint16, b []byte) Skip {
	if direction == cookedOutgoing {
		u.address(byName, thisHost, otherHost)
	} else {
		u.address(byName, otherHost, thisHost)
	}
	return u.etherType(protocol, b)
}

func (u *unwrapper) etherType(kind uint16, b []byte) Skip {
	for kind == uint16(layers.EthernetTypeDot1Q) || kind == uint16(layers.EthernetTypeQinQ) || kind == etherTypeOldQinQ {
		if len(b) < vlanLen {
			return SkipMalformed
		}
		kind, b = binary.BigEndian.Uint16(b[2:]), b[vlanLen:]
	}
	switch {
	case kind == uint16(layers.EthernetTypeIPv4), kind == uint16(layers.EthernetTypeIPv6):
		return u.ip(b)
	case kind > max8023Len && kind != etherTypeLLC:
		return SkipOtherProtocol
	case kind > lastPseudoProtocol:
		b = b[:min(int(kind), len(b))]
	}
	if npdu, isOSI := bytes.CutPrefix(b, llcForOSI); isOSI {
		return u.network(npdu)
	}
	return SkipOtherProtocol
}

func (u *unwrapper) ip(b []byte) Skip {
	switch {
	case len(b) == 0:
		return SkipMalformed
	case b[0]>>4 == 4:
		ip := &u.ip4
		if ip.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
			return SkipMalformed
		}
		if ip.FragOffset != 0 {
			return SkipFragment
		}
		u.address(byIP, ip.SrcIP, ip.DstIP)
		u.packet.ID, u.packet.HasID = ip.Id, ip.Id != 0
		u.partial = u.partial || ip.Flags&layers.IPv4MoreFragments != 0
		return u.ipPayload(ip.Protocol, ip.Payload)
	case b[0]>>4 == 6:
		return u.ipv6(b)
	default:
		return SkipOtherProtocol
	}
}

func (u *unwrapper) ipv6(b []byte) Skip {
	const extensionUnit = 8
	if u.ip6.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		return SkipMalformed
	}
	u.address(byIP, u.ip6.SrcIP, u.ip6.DstIP)
	protocol, b := u.ip6.NextHeader, u.ip6.Payload
	if u.ip6.HopByHop != nil {
		protocol = u.ip6.HopByHop.NextHeader
	}
	for protocol == layers.IPProtocolIPv6Fragment || protocol == layers.IPProtocolIPv6Destination || protocol == layers.IPProtocolIPv6Routing {
		if len(b) < extensionUnit || len(b) < extensionUnit*(1+int(b[1])) {
			return SkipMalformed
		}
		if protocol == layers.IPProtocolIPv6Fragment {
			if binary.BigEndian.Uint16(b[2:])>>3 != 0 {
				return SkipFragment
			}
			u.partial = u.partial || b[3]&1 != 0
		}
		protocol, b = layers.IPProtocol(b[0]), b[extensionUnit*(1+int(b[1])):]
	}
	return u.ipPayload(protocol, b)
}

func (u *unwrapper) ipPayload(protocol layers.IPProtocol, b []byte) Skip {
	switch protocol {
	case osi.IPProtocolCLNP:
		return u.network(b)
	case osi.IPProtocolTPDU:
		return u.transport(b)
	case layers.IPProtocolUDP:
		return u.datagram(b)
	case layers.IPProtocolTCP:
		if isClass0(b) {
			return SkipClass0
		}
	}
	return SkipOtherProtocol
}

// datagram goes by content, since no port is assigned. A leading zero says little,
// so the inactive subset must also bring a checksum.
func (u *unwrapper) datagram(b []byte) Skip {
	if u.udp.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		return SkipMalformed
	}
	p, payload := u.packet, u.udp.Payload
	u.endpoints = append(append(append(append(u.endpoints[:0], p.Src...), b[:2]...), p.Dst...), b[2:4]...)
	u.address(byUDP, u.endpoints[:len(u.endpoints)/2], u.endpoints[len(u.endpoints)/2:])
	skip := u.network(payload)
	if len(u.npdu.LayerContents()) == 0 || u.npdu.Inactive && (skip != used || u.partial || p.TPDUs[0].Checksums&osi.Fletcher == 0) {
		return SkipOtherProtocol
	}
	return skip
}

// isClass0 recognises a TCP segment that begins with the header of RFC 1006 and a TPDU.
func isClass0(tcp []byte) bool {
	const offsetAt, tpktVersion = 12, 3
	if len(tcp) <= offsetAt {
		return false
	}
	b := tcp[min(int(tcp[offsetAt]>>4)*4, len(tcp)):]
	if len(b) < tpktLen+2 || b[0] != tpktVersion || b[1] != 0 || int(b[tpktLen]) >= int(binary.BigEndian.Uint16(b[2:])) {
		return false
	}
	kind := osi.Type(b[tpktLen+1] & 0xF0)
	return kind == osi.CR || kind == osi.CC || kind == osi.DT || kind == osi.DR
}
