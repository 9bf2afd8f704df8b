package osi

import (
	"encoding/binary"
	"fmt"
	"iter"
	"strconv"
)

// Type is the kind of a TPDU: the high half of its code octet.
type Type uint8

// The TPDUs of class 4.
const (
	ED Type = 0x10
	EA Type = 0x20
	AK Type = 0x60
	ER Type = 0x70
	DR Type = 0x80
	DC Type = 0xC0
	CC Type = 0xD0
	CR Type = 0xE0
	DT Type = 0xF0
)

// Reasons that a DR gives.
const (
	ReasonUnspecified       = 0
	ReasonNotAttached       = 2
	ReasonUnknownAddress    = 3
	ReasonNormal            = 128
	ReasonCongested         = 129
	ReasonNegotiationFailed = 130
	ReasonProtocolError     = 133
)

const (
	// maxHeader is the largest length indicator of a TPDU, and the longest CLNP header.
	maxHeader         = 254
	extendedFormatBit = 0x02
	endOfTSDUBit      = 0x80
)

// shapes gives each type's name and the length of its fixed part in each format, LI included.
var shapes = [16]struct {
	name  string
	fixed [2]int
}{
	CR >> 4: {"CR", [2]int{7, 7}}, CC >> 4: {"CC", [2]int{7, 7}},
	DR >> 4: {"DR", [2]int{7, 7}}, DC >> 4: {"DC", [2]int{6, 6}},
	DT >> 4: {"DT", [2]int{5, 8}}, AK >> 4: {"AK", [2]int{5, 10}},
	ED >> 4: {"ED", [2]int{5, 8}}, EA >> 4: {"EA", [2]int{5, 8}},
	ER >> 4: {"ER", [2]int{5, 5}},
}

var (
	errShortTPDU = fmt.Errorf("TPDU %w", ErrTruncated)
	errTPDUType  = fmt.Errorf("%w: not a TPDU of class 4", ErrMalformed)
	errTPDULI    = fmt.Errorf("%w: the length indicator does not fit the TPDU's type", ErrMalformed)
)

func (t Type) String() string {
	if name := shapes[t>>4].name; name != "" {
		return name
	}
	return fmt.Sprintf("TPDU %#02x", uint8(t))
}

// carriesData is true of the types that run to the end of the NSDU.
func (t Type) carriesData() bool { return t != AK && t != EA && t != ER && t != DC }

// TPDU is one transport PDU. A field that its type lacks is ignored.
type TPDU struct {
	Type Type
	// Format is that of a DT, ED, AK or EA; in a CR or CC, the one proposed or selected.
	Format Format
	// Checksums are the ones found by decoding, and the ones that encoding adds.
	Checksums Checksums
	// EOT ends a TSDU. An ED is always sent with it.
	EOT bool
	// RequestAck is the request-of-acknowledgement bit of a DT.
	RequestAck bool
	// Class is that of a CR or CC, and must be set to 4 to send one of class 4.
	Class uint8
	// Reason is that of a DR, or the cause of an ER.
	Reason         uint8
	DstRef, SrcRef uint16
	// Credit is that of a CR, CC or AK.
	Credit uint16
	// Number is that of a DT, ED or EA; in an AK, that of the next DT expected.
	Number uint32
	// Params may hold checksums, as after decoding; encoding replaces them.
	Params Params
	Data   []byte

	octets, following []byte
	network           *NPDU
}

// Split yields the TPDUs that are concatenated in an NSDU. Whatever cannot be
// split comes as the last part, for which decoding gives the error.
func Split(nsdu []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := nsdu; len(rest) > 0; {
			end := len(rest)
			if end >= 2 && rest[0] > 0 && !Type(rest[1]&0xF0).carriesData() {
				end = min(end, int(rest[0])+1)
			}
			if !yield(rest[:end:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// Peek reads what is needed to find a TPDU's connection, and so its format.
func Peek(tpdu []byte) (t Type, dstRef uint16, ok bool) {
	if len(tpdu) < 4 {
		return 0, 0, false
	}
	return Type(tpdu[1] & 0xF0), binary.BigEndian.Uint16(tpdu[2:]), true
}

// DecodeTPDU decodes one TPDU. It checks no checksum; Verify does.
func DecodeTPDU(octets []byte, format Format) (TPDU, error) {
	var t TPDU
	err := t.Decode(octets, format)
	return t, err
}

// Decode is DecodeTPDU into a TPDU that is used again.
func (t *TPDU) Decode(b []byte, format Format) (err error) {
	if len(b) < 2 || len(b) <= int(b[0]) {
		return errShortTPDU
	}
	end, fixed := int(b[0])+1, shapes[b[1]>>4].fixed[format&Extended]
	if fixed == 0 {
		return errTPDUType
	}
	if end < fixed || end > maxHeader+1 {
		return errTPDULI
	}
	*t = TPDU{Type: Type(b[1] & 0xF0), Format: format, DstRef: binary.BigEndian.Uint16(b[2:]), Params: b[fixed:end:end]}
	if t.Type.carriesData() {
		t.octets, t.Data = b, b[end:]
	} else {
		t.octets, t.following = b[:end], b[end:]
	}
	t.decodeFixed(b)
	t.Checksums, err = checksumsIn(t.Params)
	return err
}

func (t *TPDU) decodeFixed(b []byte) {
	switch t.Type {
	case CR, CC:
		t.Credit, t.SrcRef, t.Class, t.Format = uint16(b[1]&0x0F), binary.BigEndian.Uint16(b[4:]), b[6]>>4, Normal
		if b[6]&extendedFormatBit != 0 {
			t.Format = Extended
		}
	case DR:
		t.SrcRef, t.Reason = binary.BigEndian.Uint16(b[4:]), b[6]
	case DC:
		t.SrcRef = binary.BigEndian.Uint16(b[4:])
	case ER:
		t.Reason = b[4]
	case DT, ED:
		t.Number, t.EOT, t.RequestAck = t.Format.readNumber(b[4:]), b[4]&endOfTSDUBit != 0, t.Type == DT && b[1]&1 != 0
	case EA:
		t.Number = t.Format.readNumber(b[4:])
	case AK:
		t.Number, t.Credit = t.Format.readNumber(b[4:]), uint16(b[1]&0x0F)
		if t.Format == Extended {
			t.Credit = binary.BigEndian.Uint16(b[8:])
		}
	}
}

func (f Format) readNumber(b []byte) uint32 {
	if f == Extended {
		return binary.BigEndian.Uint32(b) &^ Extended.Modulus()
	}
	return uint32(b[0]) &^ Normal.Modulus()
}

func (f Format) appendNumber(b []byte, number uint32, topBit bool) []byte {
	number = f.Add(number, 0)
	if topBit {
		number |= f.Modulus()
	}
	if f == Extended {
		return binary.BigEndian.AppendUint32(b, number)
	}
	return append(b, byte(number))
}

// Append encodes the TPDU after b. The NSAPs are needed for an ATN checksum.
// Numbers wrap, credit is capped, and the header must fit in 255 octets.
func (t *TPDU) Append(b, dst, src []byte) []byte {
	start := len(b)
	b = t.appendHeader(b)
	if len(b)-start > maxHeader+1 {
		panic("osi: a TPDU's parameters are too long for its header")
	}
	if t.Type.carriesData() {
		b = append(b, t.Data...)
	}
	t.Checksums.fill(b[start:], dst, src)
	return b
}

// HeaderLen is the length of the encoded TPDU without its user data.
func (t *TPDU) HeaderLen() int {
	var room [maxHeader + 1]byte
	return len(t.appendHeader(room[:0]))
}

func (t *TPDU) appendHeader(b []byte) []byte {
	start := len(b)
	b = binary.BigEndian.AppendUint16(append(b, 0, byte(t.Type)), t.DstRef)
	shortCredit := byte(min(int(t.Credit), Normal.MaxCredit()))
	switch t.Type {
	case CR, CC:
		b[start+1] |= shortCredit
		b = append(binary.BigEndian.AppendUint16(b, t.SrcRef), t.Class<<4|byte(t.Format)*extendedFormatBit)
	case DR:
		b = append(binary.BigEndian.AppendUint16(b, t.SrcRef), t.Reason)
	case DC:
		b = binary.BigEndian.AppendUint16(b, t.SrcRef)
	case ER:
		b = append(b, t.Reason)
	case DT:
		if t.RequestAck {
			b[start+1] |= 1
		}
		b = t.Format.appendNumber(b, t.Number, t.EOT)
	case ED, EA:
		b = t.Format.appendNumber(b, t.Number, t.Type == ED)
	case AK:
		b = t.Format.appendNumber(b, t.Number, false)
		if t.Format == Extended {
			b = binary.BigEndian.AppendUint16(b, t.Credit)
		} else {
			b[start+1] |= shortCredit
		}
	}
	for code, value := range t.Params.All() {
		if checksumOf(code) == 0 {
			b = append(append(b, code, byte(len(value))), value...)
		}
	}
	b = t.Checksums.appendBlank(b)
	b[start] = byte(len(b) - start - 1)
	return b
}

// String is a short summary, such as "DT 3" or "AK 4 credit 8".
func (t TPDU) String() string {
	name := t.Type.String()
	switch t.Type {
	case DT, ED, EA:
		return name + " " + strconv.Itoa(int(t.Number))
	case AK:
		return name + " " + strconv.Itoa(int(t.Number)) + " credit " + strconv.Itoa(int(t.Credit))
	case DR:
		return name + " reason " + strconv.Itoa(int(t.Reason))
	case ER:
		return name + " cause " + strconv.Itoa(int(t.Reason))
	default:
		return name
	}
}
