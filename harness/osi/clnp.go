package osi

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"
)

// NPDUType is the kind of a CLNP PDU.
type NPDUType uint8

// The CLNP PDUs that concern a transport entity.
const (
	ErrorReport NPDUType = 0x01
	Data        NPDUType = 0x1C
)

// The first octet of a network PDU: full CLNP, or its inactive subset, which has no other header.
const (
	ProtocolCLNP     = 0x81
	ProtocolInactive = 0x00
)

const (
	clnpVersion      = 1
	clnpFixedLen     = 9
	clnpChecksumAt   = 7
	segmentationLen  = 6
	lifetimeUnit     = 500 * time.Millisecond
	segmentableBit   = 0x80
	moreSegmentsBit  = 0x40
	reportErrorsBit  = 0x20
	npduTypeBits     = 0x1F
	segmentAlignment = 8
)

var (
	errShortNPDU    = fmt.Errorf("NPDU %w", ErrTruncated)
	errNotCLNP      = fmt.Errorf("%w: not CLNP version 1", ErrMalformed)
	errCLNPHeader   = fmt.Errorf("%w: the parts of the CLNP header do not fit its length", ErrMalformed)
	errCLNPChecksum = fmt.Errorf("%w: CLNP header", ErrChecksum)
)

// NPDU is one CLNP PDU, or one segment of it.
type NPDU struct {
	Type NPDUType
	// Inactive marks the inactive subset, which has Data and nothing else.
	Inactive bool
	// Segmentable says that UnitID, Offset and TotalLen are present.
	Segmentable  bool
	MoreSegments bool
	ReportErrors bool
	UnitID       uint16
	// Offset is where a segment's data lies in the whole.
	Offset uint16
	// TotalLen is the length of the unsegmented PDU, header included. Only a segment needs it set.
	TotalLen uint16
	Lifetime time.Duration
	Dst, Src []byte
	Options  Params
	// Data is the NSDU, part of it, or the PDU that an error report quotes.
	Data []byte

	header []byte
}

// DecodeNPDU decodes an NPDU and checks its header checksum. Padding after it is dropped.
func DecodeNPDU(octets []byte) (NPDU, error) {
	var n NPDU
	err := n.decode(octets)
	if err == nil {
		err = n.Verify()
	}
	return n, err
}

// Verify checks the header checksum of a decoded NPDU, if it has one.
func (n *NPDU) Verify() error {
	if len(n.header) < clnpFixedLen || binary.BigEndian.Uint16(n.header[clnpChecksumAt:]) == 0 || fletcherHolds(n.header) {
		return nil
	}
	return errCLNPChecksum
}

// decode fills in all that there is before it reports data that is cut short.
func (n *NPDU) decode(b []byte) error {
	*n = NPDU{}
	switch {
	case len(b) > 0 && b[0] == ProtocolInactive:
		n.Type, n.Inactive, n.header, n.Data = Data, true, b[:1], b[1:]
		return nil
	case len(b) > 0 && b[0] != ProtocolCLNP, len(b) > 2 && b[2] != clnpVersion:
		return errNotCLNP
	case len(b) < clnpFixedLen || len(b) < int(b[1]):
		return errShortNPDU
	}
	headerLen, length := int(b[1]), int(binary.BigEndian.Uint16(b[5:]))
	if headerLen < clnpFixedLen || headerLen > maxHeader || length < headerLen {
		return errCLNPHeader
	}
	n.Type, n.Lifetime = NPDUType(b[4]&npduTypeBits), time.Duration(b[3])*lifetimeUnit
	n.Segmentable, n.MoreSegments, n.ReportErrors = b[4]&segmentableBit != 0, b[4]&moreSegmentsBit != 0, b[4]&reportErrorsBit != 0
	if !n.decodeVariable(b[clnpFixedLen:headerLen:headerLen]) {
		return errCLNPHeader
	}
	n.header, n.Data = b[:headerLen], b[headerLen:min(length, len(b))]
	if length > len(b) {
		return errShortNPDU
	}
	return nil
}

func (n *NPDU) decodeVariable(b []byte) (ok bool) {
	if n.Dst, b, ok = cutAddress(b); !ok {
		return false
	}
	if n.Src, b, ok = cutAddress(b); !ok {
		return false
	}
	if n.Segmentable {
		if len(b) < segmentationLen {
			return false
		}
		n.UnitID, n.Offset, n.TotalLen = binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]), binary.BigEndian.Uint16(b[4:])
		b = b[segmentationLen:]
	}
	n.Options = b
	return n.Options.whole() && (n.Segmentable || !n.MoreSegments)
}

func cutAddress(b []byte) (address, rest []byte, ok bool) {
	if len(b) == 0 || len(b) <= int(b[0]) {
		return nil, nil, false
	}
	end := 1 + int(b[0])
	return b[1:end:end], b[end:], true
}

// IsSegment says that Data is only a part of the NSDU.
func (n *NPDU) IsSegment() bool { return n.MoreSegments || n.Offset != 0 }

// HeaderLen is the length of the encoded header.
func (n *NPDU) HeaderLen() int {
	if n.Inactive {
		return 1
	}
	length := clnpFixedLen + 2 + len(n.Dst) + len(n.Src) + len(n.Options)
	if n.Segmentable {
		length += segmentationLen
	}
	return length
}

func (n *NPDU) fits(dataLen int) error {
	if header := n.HeaderLen(); header > maxHeader || header+dataLen > math.MaxUint16 {
		return fmt.Errorf("a header of %d octets with %d of data is too long for CLNP", header, dataLen)
	}
	return nil
}

// Encode returns the NPDU's octets, with lengths and header checksum computed.
func (n *NPDU) Encode() ([]byte, error) {
	if err := n.fits(len(n.Data)); err != nil {
		return nil, err
	}
	b := make([]byte, 0, n.HeaderLen()+len(n.Data))
	return append(n.appendHeader(b, len(n.Data), true), n.Data...), nil
}

// appendHeader writes the header into b, which is empty.
func (n *NPDU) appendHeader(b []byte, dataLen int, checksum bool) []byte {
	if n.Inactive {
		return append(b, ProtocolInactive)
	}
	flags := byte(n.Type)&npduTypeBits |
		bitIf(n.Segmentable, segmentableBit) | bitIf(n.MoreSegments, moreSegmentsBit) | bitIf(n.ReportErrors, reportErrorsBit)
	length := uint16(n.HeaderLen() + dataLen)
	b = append(b, ProtocolCLNP, byte(n.HeaderLen()), clnpVersion, byte(min(n.Lifetime/lifetimeUnit, math.MaxUint8)), flags)
	b = append(binary.BigEndian.AppendUint16(b, length), 0, 0)
	b = append(append(b, byte(len(n.Dst))), n.Dst...)
	b = append(append(b, byte(len(n.Src))), n.Src...)
	if n.Segmentable {
		if n.IsSegment() {
			length = n.TotalLen
		}
		b = binary.BigEndian.AppendUint16(b, n.UnitID)
		b = binary.BigEndian.AppendUint16(b, n.Offset)
		b = binary.BigEndian.AppendUint16(b, length)
	}
	b = append(b, n.Options...)
	if checksum {
		fillFletcher(b, clnpChecksumAt)
	}
	return b
}

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}
