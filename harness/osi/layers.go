// Package osi codes the packets of ATN transport: CLNP NPDUs (ISO 8473) and the
// TPDUs of class 4 (ISO 8073), as gopacket layers.
//
// Decoding neither copies nor allocates: what is decoded points into the input.
// To send, call DataNPDU. To receive, call DecodeNPDU, pass segments through a
// Reassembler, range over Split, and call DecodeTPDU and Verify on each part.
package osi

import (
	"errors"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// The IP protocol numbers that carry OSI packets.
const (
	IPProtocolCLNP layers.IPProtocol = 80
	IPProtocolTPDU layers.IPProtocol = 29
)

// The layer types, numbered after their standards.
var (
	LayerTypeCLNP = gopacket.RegisterLayerType(8473, gopacket.LayerTypeMetadata{Name: "CLNP", Decoder: gopacket.DecodeFunc(decodeCLNP)})
	LayerTypeTPDU = gopacket.RegisterLayerType(8073, gopacket.LayerTypeMetadata{Name: "TPDU", Decoder: gopacket.DecodeFunc(decodeTPDUs)})
)

// The kinds of fault in received octets. Every decoding error wraps one of them.
var (
	ErrTruncated = errors.New("cut short")
	ErrMalformed = errors.New("malformed")
	ErrChecksum  = errors.New("bad checksum")
)

func init() {
	layers.IPProtocolMetadata[IPProtocolCLNP] = layers.EnumMetadata{DecodeWith: LayerTypeCLNP, Name: "CLNP", LayerType: LayerTypeCLNP}
	layers.IPProtocolMetadata[IPProtocolTPDU] = layers.EnumMetadata{DecodeWith: LayerTypeTPDU, Name: "TP4", LayerType: LayerTypeTPDU}
}

func decodeCLNP(data []byte, p gopacket.PacketBuilder) error {
	n := &NPDU{}
	if err := n.DecodeFromBytes(data, p); err != nil {
		return err
	}
	p.AddLayer(n)
	return p.NextDecoder(n.NextLayerType())
}

func decodeTPDUs(data []byte, p gopacket.PacketBuilder) error {
	t := &TPDU{}
	if err := t.DecodeFromBytes(data, p); err != nil {
		return err
	}
	p.AddLayer(t)
	if t.Type.carriesData() {
		return p.NextDecoder(gopacket.LayerTypePayload)
	}
	return p.NextDecoder(gopacket.DecodeFunc(decodeTPDUs))
}

func reportTruncation(err error, df gopacket.DecodeFeedback) error {
	if errors.Is(err, ErrTruncated) {
		df.SetTruncated()
	}
	return err
}

// LayerType implements gopacket.Layer.
func (n *NPDU) LayerType() gopacket.LayerType { return LayerTypeCLNP }

// LayerContents is the header as it was received.
func (n *NPDU) LayerContents() []byte { return n.header }

// LayerPayload is the data.
func (n *NPDU) LayerPayload() []byte { return n.Data }

// CanDecode implements gopacket.DecodingLayer.
func (n *NPDU) CanDecode() gopacket.LayerClass { return LayerTypeCLNP }

// NextLayerType is TPDU only for whole data PDUs: what an error report quotes is not traffic.
func (n *NPDU) NextLayerType() gopacket.LayerType {
	switch {
	case n.IsSegment():
		return gopacket.LayerTypeFragment
	case n.Type == Data:
		return LayerTypeTPDU
	default:
		return gopacket.LayerTypePayload
	}
}

// DecodeFromBytes implements gopacket.DecodingLayer. Like other gopacket layers it
// checks no checksum; Verify does.
func (n *NPDU) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	return reportTruncation(n.decode(data), df)
}

// SerializeTo puts the header before what b holds. Lengths are always computed.
func (n *NPDU) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	dataLen := len(b.Bytes())
	if err := n.fits(dataLen); err != nil {
		return err
	}
	header, err := b.PrependBytes(n.HeaderLen())
	if err != nil {
		return err
	}
	n.appendHeader(header[:0], dataLen, opts.ComputeChecksums)
	return nil
}

// LayerType implements gopacket.Layer.
func (t *TPDU) LayerType() gopacket.LayerType { return LayerTypeTPDU }

// LayerContents is the header as it was received.
func (t *TPDU) LayerContents() []byte {
	if len(t.octets) == 0 {
		return nil
	}
	return t.octets[:int(t.octets[0])+1]
}

// LayerPayload is the user data, or the TPDUs that are concatenated after this one.
func (t *TPDU) LayerPayload() []byte {
	if t.Type.carriesData() {
		return t.Data
	}
	return t.following
}

// CanDecode implements gopacket.DecodingLayer.
func (t *TPDU) CanDecode() gopacket.LayerClass { return LayerTypeTPDU }

// NextLayerType implements gopacket.DecodingLayer.
func (t *TPDU) NextLayerType() gopacket.LayerType {
	if t.Type.carriesData() {
		return gopacket.LayerTypePayload
	}
	return LayerTypeTPDU
}

// DecodeFromBytes decodes the first TPDU of an NSDU, and guesses its format.
func (t *TPDU) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	return reportTruncation(t.Decode(data, GuessFormat(data)), df)
}

// SerializeTo puts the header before what b holds, which is the user data or the
// following TPDUs. An ATN checksum needs SetAddressesForChecksum first.
func (t *TPDU) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	var room [maxHeader + 1]byte
	header := t.appendHeader(room[:0])
	if len(header) > len(room) {
		return errors.New("a TPDU header holds at most 254 octets")
	}
	if opts.ComputeChecksums && t.Checksums&(ATN32|ATN16) != 0 && t.network == nil {
		return errors.New("an ATN checksum needs the addresses: call SetAddressesForChecksum")
	}
	front, err := b.PrependBytes(len(header))
	if err != nil {
		return err
	}
	copy(front, header)
	if !opts.ComputeChecksums {
		return nil
	}
	if t.Type.carriesData() {
		front = b.Bytes()
	}
	var dst, src []byte
	if t.network != nil {
		dst, src = t.network.Dst, t.network.Src
	}
	t.Checksums.fill(front, dst, src)
	return nil
}

// SetAddressesForChecksum names the NPDU whose addresses SerializeTo sums.
func (t *TPDU) SetAddressesForChecksum(n *NPDU) { t.network = n }
