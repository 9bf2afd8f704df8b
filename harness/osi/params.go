package osi

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"slices"
	"time"
)

// Params is the variable part of a TPDU, or the options of an NPDU, as on the wire:
// code, length and value, over and over. The zero value is empty, and each With
// method returns a longer copy.
type Params []byte

// The codes of TPDU parameters.
const (
	ParamATN32            = 0x08
	ParamATN16            = 0x09
	ParamAckTime          = 0x85
	ParamPriority         = 0x87
	ParamSubsequence      = 0x8A
	ParamFlowConfirmation = 0x8C
	ParamTPDUSize         = 0xC0
	ParamCallingTSEL      = 0xC1
	ParamCalledTSEL       = 0xC2
	ParamFletcher         = 0xC3
	ParamOptions          = 0xC6
	ParamPreferredSize    = 0xF0
	ParamInactivity       = 0xF2
)

// Options are the additional options of a CR or CC.
type Options uint8

// The additional options of class 4.
const (
	UseExpedited Options = 0x01
	NoChecksum   Options = 0x02
)

// The range of the TPDU size parameter. The smallest is also the default.
const (
	MinTPDUSize = 128
	MaxTPDUSize = 8192
)

// FlowConfirmation echoes the window of an AK that was received.
type FlowConfirmation struct {
	LowerEdge   uint32
	Subsequence uint16
	Credit      uint16
}

var errParamLength = fmt.Errorf("%w: a parameter has a wrong length", ErrMalformed)

// All yields each code and value, as far as they are whole.
func (p Params) All() iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for rest := p; len(rest) >= 2; {
			end := 2 + int(rest[1])
			if end > len(rest) || !yield(rest[0], rest[2:end:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

func (p Params) whole() bool {
	at := 0
	for at+1 < len(p) {
		at += 2 + int(p[at+1])
	}
	return at == len(p)
}

// Get returns a parameter's value. If the code repeats, the last one counts.
func (p Params) Get(code byte) (value []byte, found bool) {
	for c, v := range p.All() {
		if c == code {
			value, found = v, true
		}
	}
	return value, found
}

// With adds a parameter of up to 255 octets.
func (p Params) With(code byte, value ...byte) Params {
	return slices.Concat(p, Params{code, byte(len(value))}, Params(value))
}

func (p Params) number(code byte) (n uint32, found bool) {
	value, _ := p.Get(code)
	if len(value) == 0 || len(value) > 4 {
		return 0, false
	}
	for _, octet := range value {
		n = n<<8 | uint32(octet)
	}
	return n, true
}

func (p Params) withNumber(code byte, size int, n uint32) Params {
	var value [4]byte
	binary.BigEndian.PutUint32(value[:], n)
	return p.With(code, value[4-size:]...)
}

// AckTime is the longest that the sender of a CR or CC takes to acknowledge.
func (p Params) AckTime() (time.Duration, bool) {
	ms, found := p.number(ParamAckTime)
	return time.Duration(ms) * time.Millisecond, found
}

// WithAckTime uses two octets, or the ATN's three where the time needs them.
func (p Params) WithAckTime(d time.Duration) Params {
	ms := uint32(min(max(d.Milliseconds(), 0), 1<<24-1))
	if ms > math.MaxUint16 {
		return p.withNumber(ParamAckTime, 3, ms)
	}
	return p.withNumber(ParamAckTime, 2, ms)
}

// Inactivity is the inactivity time of the sender of a CR or CC.
func (p Params) Inactivity() (time.Duration, bool) {
	ms, found := p.number(ParamInactivity)
	return time.Duration(ms) * time.Millisecond, found
}

// WithInactivity adds the inactivity time.
func (p Params) WithInactivity(d time.Duration) Params {
	return p.withNumber(ParamInactivity, 4, uint32(min(max(d.Milliseconds(), 0), math.MaxUint32)))
}

// TPDUSize is the largest TPDU, header included, that a CR proposes or a CC selects.
// An absent or invalid parameter gives the default.
func (p Params) TPDUSize() int {
	if power, found := p.number(ParamTPDUSize); found && power < 16 && 1<<power >= MinTPDUSize && 1<<power <= MaxTPDUSize {
		return 1 << power
	}
	return MinTPDUSize
}

// WithTPDUSize adds the largest size that can be coded and is no more than octets.
func (p Params) WithTPDUSize(octets int) Params {
	return p.With(ParamTPDUSize, byte(bits.Len(uint(min(max(octets, MinTPDUSize), MaxTPDUSize)))-1))
}

// CallingTSEL is the initiator's transport selector, or nil.
func (p Params) CallingTSEL() []byte {
	value, _ := p.Get(ParamCallingTSEL)
	return value
}

// CalledTSEL is the responder's transport selector, or nil.
func (p Params) CalledTSEL() []byte {
	value, _ := p.Get(ParamCalledTSEL)
	return value
}

// WithSelectors adds both transport selectors.
func (p Params) WithSelectors(calling, called []byte) Params {
	return p.With(ParamCallingTSEL, calling...).With(ParamCalledTSEL, called...)
}

// Options are the additional options. Without the parameter, expedited data is in use.
func (p Params) Options() Options {
	if options, found := p.number(ParamOptions); found {
		return Options(options)
	}
	return UseExpedited
}

// WithOptions adds the additional options.
func (p Params) WithOptions(o Options) Params { return p.With(ParamOptions, byte(o)) }

// Subsequence orders AKs that have the same number. It is 0 when absent.
func (p Params) Subsequence() uint16 {
	n, _ := p.number(ParamSubsequence)
	return uint16(n)
}

// WithSubsequence adds the subsequence number.
func (p Params) WithSubsequence(n uint16) Params {
	return p.withNumber(ParamSubsequence, 2, uint32(n))
}

// FlowConfirmation is the flow-control confirmation of an AK.
func (p Params) FlowConfirmation() (FlowConfirmation, bool) {
	v, _ := p.Get(ParamFlowConfirmation)
	if len(v) != 8 {
		return FlowConfirmation{}, false
	}
	return FlowConfirmation{binary.BigEndian.Uint32(v), binary.BigEndian.Uint16(v[4:]), binary.BigEndian.Uint16(v[6:])}, true
}

// WithFlowConfirmation adds a flow-control confirmation.
func (p Params) WithFlowConfirmation(c FlowConfirmation) Params {
	var v [8]byte
	binary.BigEndian.PutUint32(v[:], c.LowerEdge)
	binary.BigEndian.PutUint16(v[4:], c.Subsequence)
	binary.BigEndian.PutUint16(v[6:], c.Credit)
	return p.With(ParamFlowConfirmation, v[:]...)
}
