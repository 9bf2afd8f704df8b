package tester

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

// Addressee is the tester's reference for the connection that a TPDU belongs to.
// A CR has none yet, but the tester's selector for it is the same number.
func Addressee(tpdu []byte) (uint16, bool) {
	kind, ref, ok := osi.Peek(tpdu)
	if !ok || kind != osi.CR {
		return ref, ok
	}
	cr, err := osi.DecodeTPDU(tpdu, osi.Normal)
	if called := cr.Params.CalledTSEL(); err == nil && len(called) == 2 {
		return binary.BigEndian.Uint16(called), true
	}
	return 0, false
}

// Routing reports whether an NPDU belongs to ES-IS, IS-IS or IDRP, which a stack may send at any time.
func Routing(npdu []byte) bool {
	return len(npdu) > 0 && (npdu[0] == 0x82 || npdu[0] == 0x83 || npdu[0] == 0x85)
}

func (s *session) receive(entry *Entry) error {
	packet := &Packet{Entry: entry, At: s.Timing.Scale.Stack(entry.At), FromIUT: true}
	s.result.Packets = append(s.result.Packets, packet)
	if Routing(entry.NPDU) {
		packet.Remark = "routing PDU"
		return nil
	}
	npdu, err := osi.DecodeNPDU(entry.NPDU)
	if err != nil {
		return malformed(packet, err)
	}
	if npdu.Type != osi.Data || !npdu.Inactive && !bytes.Equal(npdu.Dst, s.assigned.NSAP) {
		packet.Remark = "NPDU with no data for the tester"
		return nil
	}
	nsdu, whole, err := s.segments.Add(&npdu)
	if err != nil {
		return malformed(packet, err)
	}
	if !whole {
		packet.Remark = "segment"
		return nil
	}
	for octets := range osi.Split(nsdu) {
		if err := s.receiveTPDU(octets, &npdu, packet); err != nil {
			return err
		}
	}
	return nil
}

// malformed stops the trial, since the packet may have been the copy that was to be timed.
func malformed(packet *Packet, err error) error {
	packet.Remark = "malformed"
	return stop(Unbuilt, "the IUT sent a malformed NPDU: "+err.Error())
}

func (s *session) receiveTPDU(octets []byte, npdu *osi.NPDU, packet *Packet) error {
	ref, _ := Addressee(octets)
	c, format := s.connection(int(ref)), osi.GuessFormat(octets)
	if c != nil {
		format = c.format
	}
	tpdu, err := osi.DecodeTPDU(octets, format)
	if err == nil {
		err = tpdu.Verify(npdu.Dst, npdu.Src)
	}
	if err != nil {
		return malformed(packet, err)
	}
	packet.TPDUs = append(packet.TPDUs, tpdu)
	switch {
	case c == nil:
		return nil
	case tpdu.Type == osi.DC:
		c.confirmation = packet
		s.end(c, packet, "the IUT sent a DC")
		return nil
	case tpdu.Type == osi.DR:
		s.end(c, packet, fmt.Sprintf("the IUT ended the connection with a DR, reason %d", tpdu.Reason))
		if c.handshake != nil && tpdu.SrcRef != 0 {
			_, err = s.emit(c, osi.TPDU{Type: osi.DC, SrcRef: c.ref})
		}
		return err
	case c.releasing:
		return nil
	}
	return s.follow(c, tpdu, packet)
}

// follow keeps track of a TPDU on a live connection.
func (s *session) follow(c *connection, tpdu osi.TPDU, packet *Packet) (err error) {
	switch {
	case tpdu.Type == osi.ER:
		return stop(Unbuilt, fmt.Sprintf("the IUT rejected a TPDU with an ER, cause %d", tpdu.Reason))
	case tpdu.Type == c.Role.Handshake() && c.handshake == nil:
		s.agree(c, tpdu, packet)
	case c.handshake == nil:
	case tpdu.Type == osi.EA:
		c.awaitingEA = false
	case tpdu.Type == osi.AK:
		c.ready, c.iutSubsequence = c.established, tpdu.Params.Subsequence()
		edge := c.unwrap(tpdu.Number, c.receipt.Edge)
		c.receipt = Receipt{Sent: c.receipt.Sent, Edge: edge, Furthest: max(edge, c.receipt.Furthest), Credit: int(tpdu.Credit), Last: packet}
	case s.repeated(c, tpdu, packet):
	case tpdu.Type == osi.DT && c.unwrap(tpdu.Number, c.seen) == c.seen:
		if !tpdu.EOT {
			// The rest of its TSDU is still to come.
			c.offered++
		}
		if c.seen++; c.seen > c.offered {
			return stop(Unbuilt, "the IUT sent a DT that the tester had not asked for")
		}
		s.track(c, tpdu, packet)
	case tpdu.Type == osi.ED && c.expectedEDs > 0 && c.oldest(osi.ED) == nil && (c.lastEA.Type == 0 || tpdu.Number != c.lastEA.Number):
		c.expectedEDs--
		s.track(c, tpdu, packet)
	case tpdu.Type == osi.ED && s.Echo:
		_, err = s.emit(c, osi.TPDU{Type: osi.EA, Number: tpdu.Number})
	default:
		return s.unexpectedTPDU(c, tpdu)
	}
	return err
}

// unexpectedTPDU explains a TPDU that is neither the next one nor unacknowledged.
func (s *session) unexpectedTPDU(c *connection, tpdu osi.TPDU) error {
	if tpdu.Type == osi.CC && c.openedByEA() {
		return ignoredEA()
	}
	return stop(Unbuilt, fmt.Sprintf("the IUT sent %v, which was out of sequence or already acknowledged", tpdu))
}

// openedByEA reports whether an EA for the CC is the tester's latest acknowledgement.
func (c *connection) openedByEA() bool {
	last := len(c.history) - 1
	return last >= 0 && c.history[last].TPDU == osi.CC && c.history[last].By == osi.EA
}

func ignoredEA() error { return stop(Declined, "the IUT ignores an EA when it has sent no ED") }

func (s *session) handleEvent(entry *Entry) {
	c := s.connection(entry.Conn)
	switch {
	case c == nil:
	case entry.Name == string(iut.EventConnected):
		c.ready = true
	case entry.Name == string(iut.EventDisconnected) && c.ended == nil:
		c.ended = &ending{at: s.Timing.Scale.Stack(entry.At), how: "the IUT gave the connection up"}
		s.note(c, history.Event{Kind: history.Ended, At: c.ended.at}, nil)
	}
}

func (s *session) end(c *connection, packet *Packet, how string) {
	if c.ended == nil {
		s.note(c, history.Event{Kind: history.Ended}, packet)
	}
	if c.ended == nil || c.ended.packet == nil {
		c.ended = &ending{at: packet.At, packet: packet, how: how}
	}
}

func (s *session) connection(ref int) *connection {
	for _, c := range s.connections {
		if int(c.ref) == ref {
			return c
		}
	}
	return nil
}
