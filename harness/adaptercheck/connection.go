package adaptercheck

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/clnpheader"
)

const (
	offeredCredit     = 8
	offeredInactivity = 2 * time.Hour
)

// connection is our end of the one connection that a check uses.
type connection struct {
	// ref is also our selector, and the adapter's conn.
	ref, peerRef uint16
	// offer is the stack's CR or CC.
	offer    osi.TPDU
	checksum osi.Checksums
	// upperEdge is the first DT number that the stack's credit does not cover.
	upperEdge uint32
	unitID    uint16
}

func (s *session) conn() int { return int(s.ref) }

// begin starts on a new connection, and returns our selector and the stack's.
func (s *session) begin() (own, theirs []byte) {
	s.connection = connection{ref: s.ref + 1, checksum: osi.Fletcher, unitID: s.unitID}
	own, theirs = binary.BigEndian.AppendUint16(nil, s.ref), []byte{2, 2}
	if s.PICS != nil && len(s.PICS.TSEL) > 0 {
		theirs = s.PICS.TSEL
	}
	return own, theirs
}

func (s *session) transmit(tpdu osi.TPDU) error {
	tpdu.DstRef, tpdu.SrcRef, tpdu.Class = s.peerRef, s.ref, 4
	tpdu.Checksums |= s.checksum
	s.unitID++
	return s.inject(clnpheader.OrUsual(s.Header).Encode(s.nsap, ownNSAP, s.unitID, tpdu))
}

func terms(calling, called []byte, options osi.Options) osi.Params {
	return osi.Params{}.WithSelectors(calling, called).WithOptions(options).WithAckTime(time.Second)
}

func (s *session) track(tpdu osi.TPDU) {
	if tpdu.Type == osi.AK && tpdu.DstRef == s.ref {
		s.upperEdge = tpdu.Number + uint32(tpdu.Credit)
	}
}

func (s *session) expectTPDU(kind osi.Type) (osi.TPDU, error) {
	found, err := s.expect(kind.String(), func(h indication) bool {
		return h.tpdu.Type == kind && (kind == osi.CR || h.tpdu.DstRef == s.ref)
	})
	return found.tpdu, err
}

func (s *session) expectEvent(kind iut.EventKind) (iut.Event, error) {
	found, err := s.expect(fmt.Sprintf("%q event for conn %d", kind, s.conn()), func(h indication) bool {
		return h.Kind == kind && h.Conn == s.conn()
	})
	return found.Event, err
}

func (s *session) expectOffer(kind osi.Type) (err error) {
	if s.offer, err = s.expectTPDU(kind); err != nil {
		return err
	}
	s.peerRef, s.upperEdge = s.offer.SrcRef, max(s.upperEdge, uint32(s.offer.Credit))
	if s.offer.Checksums&osi.ATN32 != 0 {
		s.checksum = osi.ATN32
	}
	return nil
}

// solicitCR leaves the stack's CR unanswered.
func (s *session) solicitCR() error {
	own, theirs := s.begin()
	if err := s.ask(iut.Request{Op: iut.OpConnect, Conn: s.conn(), TSEL: theirs, PeerNSAP: ownNSAP, PeerTSEL: own}); err != nil {
		return err
	}
	if err := s.expectOffer(osi.CR); err != nil {
		return err
	}
	if called := s.offer.Params.CalledTSEL(); !bytes.Equal(called, own) {
		return fmt.Errorf(`the CR calls the selector "%x", and "peer_tsel" was "%x"`, called, own)
	}
	return nil
}

// solicitCC leaves the stack's CC unanswered.
func (s *session) solicitCC() error {
	own, theirs := s.begin()
	if err := s.ask(iut.Request{Op: iut.OpListen, Conn: s.conn(), TSEL: theirs}); err != nil {
		return err
	}
	cr := osi.TPDU{Type: osi.CR, Credit: offeredCredit, Checksums: osi.ATN32, Params: terms(own, theirs, osi.UseExpedited).WithInactivity(offeredInactivity)}
	if err := s.transmit(cr); err != nil {
		return err
	}
	return s.expectOffer(osi.CC)
}

// confirm answers the stack's CR or CC.
func (s *session) confirm() error {
	reply := osi.TPDU{Type: osi.AK, Credit: offeredCredit}
	if p := s.offer.Params; s.offer.Type == osi.CR {
		reply.Type, reply.Params = osi.CC, terms(p.CallingTSEL(), p.CalledTSEL(), p.Options()&osi.UseExpedited)
		// An unknown parameter is skipped in a CR, but is an error in a CC.
		if _, known := p.Inactivity(); known {
			reply.Params = reply.Params.WithInactivity(offeredInactivity)
		}
	}
	if err := s.transmit(reply); err != nil {
		return err
	}
	_, err := s.expectEvent(iut.EventConnected)
	return err
}

var errNoConnection = remark{Skipped, "no connection could be opened"}

// solicit gets a CR or a CC from the stack, in a way that has worked before.
func (s *session) solicit() error {
	if s.canConnect {
		return s.solicitCR()
	}
	return s.solicitCC()
}

// open resets the stack and opens a connection.
func (s *session) open() error {
	if !s.canConnect && !s.canListen {
		return errNoConnection
	}
	return inTurn(s.restart, s.solicit, s.confirm)
}

func (s *session) restart() error {
	if !s.resetWorks {
		return remark{Skipped, "reset does not work"}
	}
	return s.reset(iut.Config{})
}

func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
