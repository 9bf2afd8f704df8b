package class4

import (
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
)

// The limits of clause 13, in octets.
const (
	longestCR          = 128
	mostConnectData    = 32
	mostDisconnectData = 64
	mostExpedited      = 16
)

const (
	paramAlternativeClasses = 0xC7
	topBit                  = 0x80
)

// lengths lists those that a parameter's value may have. If it is empty, any is valid.
type lengths []int

// The parameters of the draft, with those of later editions and of the ATN.
var (
	checksumParameters = map[byte]lengths{osi.ParamFletcher: {2}, osi.ParamATN32: {4}, osi.ParamATN16: {2}}
	connectParameters  = map[byte]lengths{
		osi.ParamAckTime: {2, 3}, 0x86: {3}, osi.ParamPriority: {2}, 0x88: {8}, 0x89: {12, 24}, 0x8B: {2},
		osi.ParamTPDUSize: {1}, osi.ParamCallingTSEL: {}, osi.ParamCalledTSEL: {}, 0xC4: {1}, 0xC5: {}, osi.ParamOptions: {1},
		paramAlternativeClasses: {}, osi.ParamPreferredSize: {1, 2, 3, 4}, osi.ParamInactivity: {4},
	}
	parameters = map[osi.Type]map[byte]lengths{
		osi.CR: connectParameters, osi.CC: connectParameters, osi.DR: {0xE0: {}}, osi.ER: {0xC1: {}}, osi.DT: {0x90: {}},
		osi.AK: {osi.ParamSubsequence: {2}, 0x8B: {8}, osi.ParamFlowConfirmation: {8}, 0x8F: {}},
	}
)

func (t *Trace) checkEncoding(o *observed, npdu *osi.NPDU) {
	p := o.packet
	flaw := fixedPartFlaw(&o.TPDU, o.octets)
	t.check(fixedPartValid, flaw == "", p, "%v %s", o, flaw)
	flaw = parameterFlaw(&o.TPDU)
	t.check(parametersValid, flaw == "", p, "%v %s", o, flaw)
	t.check(checksummed, o.Verify(npdu.Dst, npdu.Src) == nil, p, "%v has a wrong checksum", o)
	t.check(checksummed, t.protected(o), p, "%v lacks the checksum that applies", o)
	switch o.Type {
	case osi.CR:
		const reservedOptions = 0x0C
		t.check(crValid, len(o.octets) <= longestCR && len(o.Data) <= mostConnectData, p, "the CR has %d octets, %d of them data", len(o.octets), len(o.Data))
		t.check(crValid, o.DstRef == 0 && o.octets[6]&reservedOptions == 0, p, "the CR has DST-REF %d, and class and options %#02x", o.DstRef, o.octets[6])
	case osi.CC:
		t.check(fixedPartValid, len(o.Data) <= mostConnectData, p, "the CC has %d octets of data", len(o.Data))
	case osi.DR:
		const lastOfAnyClass, lastReason = 3, 138
		defined := o.Reason <= lastOfAnyClass || o.Reason >= osi.ReasonNormal && o.Reason <= lastReason
		t.check(drValid, defined && len(o.Data) <= mostDisconnectData, p, "%v has %d octets of data", o, len(o.Data))
	case osi.ED:
		t.check(edValid, o.EOT && len(o.Data) > 0 && len(o.Data) <= mostExpedited, p, "%v has %d octets, and EOT %d", o, len(o.Data), o.octets[4]>>7)
	case osi.AK, osi.EA:
		t.check(topBitClear, o.octets[4]&topBit == 0, p, "%v has the top bit of its number set", o)
	default:
	}
}

// protected says whether a TPDU has a checksum that the tester may rely on, or needs none.
func (t *Trace) protected(o *observed) bool {
	c := o.on
	switch {
	case o.Checksums&osi.Fletcher != 0:
		return true
	case o.Type == osi.CR:
		return false
	case c == nil || c.cr == nil:
		return t.latest(func(c *connection) bool { return c.checksum != osi.Fletcher }) != nil
	case !t.firstRevision() && (c.cr.Class != class || o.Type == osi.CC && o.Class != class || c.cc != nil && c.cc.Class != class):
		// Only class 4 has a checksum.
		return true
	case c.cc != nil:
		// An IUT that has wrongly accepted an invalid CC is judged where that is tested.
		return c.checksum == 0 || o.Checksums&c.checksum != 0
	case o.Type == osi.CC && o.Params.Options()&osi.NoChecksum == 0:
		return o.Checksums&c.cr.Checksums != 0
	}
	return c.afterInvalid && c.initiator || o.Checksums&c.cr.Checksums != 0 || c.cr.Params.Options()&osi.NoChecksum != 0
}

func fixedPartFlaw(tpdu *osi.TPDU, octets []byte) string {
	free := byte(0)
	switch {
	case tpdu.Type == osi.CR, tpdu.Type == osi.CC, tpdu.Type == osi.AK && tpdu.Format == osi.Normal:
		free = 0x0F
	case tpdu.Type == osi.DT:
		free = 0x01 // Later editions request an acknowledgement with it.
	}
	if octets[1]&0x0F&^free != 0 {
		return fmt.Sprintf("has the code %#02x", octets[1])
	}
	return ""
}

func parameterFlaw(tpdu *osi.TPDU) string {
	const smallestPower, largestPower = 7, 13
	for code, value := range tpdu.Params.All() {
		valid, defined := checksumParameters[code]
		if !defined {
			valid, defined = parameters[tpdu.Type][code]
		}
		switch {
		case !defined && tpdu.Type != osi.CR:
			return fmt.Sprintf("has the undefined parameter %#02x", code)
		case len(valid) > 0 && !slices.Contains(valid, len(value)),
			code == osi.ParamTPDUSize && (value[0] < smallestPower || value[0] > largestPower):
			return fmt.Sprintf("has the invalid value %x in parameter %#02x", value, code)
		}
	}
	return ""
}

// selectionFlaw checks a CC against tables 3 and 4.
func selectionFlaw(cr, cc *osi.TPDU) string {
	unproposed := cc.Params.Options() &^ cr.Params.Options()
	switch {
	case !slices.Contains(validClasses(cr), cc.Class):
		return fmt.Sprintf("selects class %d, where class %d was preferred", cc.Class, cr.Class)
	case cc.Params.TPDUSize() > cr.Params.TPDUSize():
		return fmt.Sprintf("selects TPDUs of %d octets, where %d were proposed", cc.Params.TPDUSize(), cr.Params.TPDUSize())
	case cc.Format > cr.Format:
		return "selects extended formats, which were not proposed"
	case cc.Class == class && unproposed&osi.NoChecksum != 0:
		return "selects non-use of the checksum, which was not proposed"
	case cc.Class != 0 && unproposed&osi.UseExpedited != 0:
		return "selects expedited data, which was not proposed"
	}
	return ""
}

func validClasses(cr *osi.TPDU) (valid []uint8) {
	implied := map[uint8]uint8{1: 0, 3: 2, 4: 2}
	alternatives, _ := cr.Params.Get(paramAlternativeClasses)
	for _, octet := range append([]byte{cr.Class << 4}, alternatives...) {
		valid = append(valid, octet>>4)
		if lower, implies := implied[octet>>4]; implies {
			valid = append(valid, lower)
		}
	}
	return valid
}
