package tester

import (
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

// transmit sends TPDUs in one NSDU, and returns the packet that completes it.
func (p peer) transmit(c *connection, form history.Form, tpdus ...osi.TPDU) (*Packet, error) {
	for i, tpdu := range tpdus {
		if tpdu.DstRef == 0 {
			tpdus[i] = c.addressed(tpdu)
		}
	}
	npdu := p.npdu(tpdus...)
	if _, hasQoS := npdu.Options.Get(osi.OptionQoS); hasQoS && form.Has(history.CongestionBit) {
		const congestionExperienced = 0xC8
		npdu.Options = replaced(npdu.Options, osi.OptionQoS, congestionExperienced)
	}
	mtu := npdu.HeaderLen() + len(npdu.Data)
	if form.Has(history.Segmented) {
		const alignment = 8
		mtu = npdu.HeaderLen() + max((len(npdu.Data)+1)/2+alignment-1, alignment)/alignment*alignment
	}
	segments, err := npdu.Segments(mtu)
	if err != nil {
		return nil, stop(Limited, err.Error())
	}
	for _, segment := range slices.Backward(segments[1:]) {
		if err := p.put(&Packet{Entry: &Entry{NPDU: segment}, Remark: "segment"}); err != nil {
			return nil, err
		}
	}
	packet := &Packet{Entry: &Entry{NPDU: segments[0]}, TPDUs: tpdus}
	err = p.put(packet)
	c.lastSent = p.now
	return packet, err
}

func replaced(options osi.Params, code byte, value ...byte) (changed osi.Params) {
	for other, was := range options.All() {
		if other != code {
			changed = changed.With(other, was...)
		}
	}
	return changed.With(code, value...)
}

// sendDuplicate sends a TPDU that the stack has had before.
func (p peer) sendDuplicate(c *connection, tpdus ...osi.TPDU) (bool, error) {
	if !c.established || tpdus[0].Type == 0 {
		return false, nil
	}
	packet, err := p.transmit(c, 0, tpdus...)
	if err == nil {
		p.received(c, packet, tpdus[0].Type)
	}
	return true, err
}

func (p peer) repeatAK(c *connection, m history.Move) (bool, error) { return p.changeWindow(c, m) }
func (p peer) oldAK(c *connection, _ history.Move) (bool, error) {
	return p.sendDuplicate(c, c.previousAK)
}
func (p peer) repeatDT(c *connection, _ history.Move) (bool, error) {
	return p.sendDuplicate(c, c.lastDT)
}
func (p peer) repeatED(c *connection, _ history.Move) (bool, error) {
	return p.sendDuplicate(c, c.lastED)
}
func (p peer) repeatEA(c *connection, _ history.Move) (bool, error) {
	return p.sendDuplicate(c, c.lastEA)
}

func (p peer) repeatHandshake(c *connection, _ history.Move) (bool, error) {
	if c.Role == Initiator {
		return p.sendDuplicate(c, c.answer)
	}
	return true, p.injectNoise(c, history.Heard, p.packetOf(c.request))
}

func (p peer) damagedAK(c *connection, _ history.Move) (bool, error) {
	if c.checksum == 0 || !c.mayTransfer() {
		return false, nil
	}
	ak := osi.TPDU{Type: osi.AK, Number: c.format.Add(0, c.seen), Credit: uint16(c.Credit)}
	packet := p.encode(c, ak)
	// The checksum comes last. Changing every bit could turn 0 into 255, which counts the same.
	packet.Entry.NPDU[len(packet.Entry.NPDU)-1] ^= 0x55
	packet.Remark = "bad checksum"
	return true, p.injectNoise(c, history.Heard, packet)
}

func (p peer) strayAK(c *connection, _ history.Move) (bool, error) {
	const farFromAnyInUse = 0x4000
	ak := c.addressed(osi.TPDU{Type: osi.AK, Number: c.format.Add(0, c.seen), Credit: uint16(c.Credit)})
	ak.DstRef = max(ak.DstRef+farFromAnyInUse, 1)
	packet := p.packetOf(ak)
	packet.Remark = "unknown reference"
	return true, p.injectNoise(c, history.Heard, packet)
}

func (p peer) reportCongestion(c *connection, _ history.Move) (bool, error) {
	dt := c.oldest(osi.DT)
	if dt == nil {
		return false, nil
	}
	packet, err := p.congestionReport(dt.latest())
	if err != nil {
		return false, nil //nolint:nilerr // no report is due for this DT
	}
	return true, p.injectNoise(c, history.Congested, packet)
}

// injectNoise sends a packet that the stack may discard, so it does not count as a keep-alive.
func (p peer) injectNoise(c *connection, kind history.EventKind, packet *Packet) error {
	err := p.put(packet)
	if err == nil {
		p.note(c, history.Event{Kind: kind}, packet)
	}
	return err
}
