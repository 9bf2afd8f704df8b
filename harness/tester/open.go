package tester

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// Role is the stack's part in setting up a connection.
type Role int

// The roles.
const (
	Initiator Role = iota
	Responder
)

// Handshake is the TPDU that a stack in this role waits to have acknowledged.
func (r Role) Handshake() osi.Type {
	if r == Initiator {
		return osi.CR
	}
	return osi.CC
}

// payload is all that the tester's TSDUs hold. No upper layer of a protocol analyser claims it.
var payload = []byte("T1")

// Open starts a connection and acts on it from then on. It ends with the stack's CR or CC unacknowledged.
type Open struct {
	Role Role
	// AckTime and Credit are what the tester announces.
	AckTime time.Duration
	Credit  int
	// Listening is how long a responder has been told to listen when the CR comes.
	Listening time.Duration
}

func (a Open) perform(s *session) error {
	return s.begin(&connection{Open: a, number: len(s.connections)})
}

func (s *session) begin(c *connection) error {
	c.ref, c.checksum = s.assigned.Ref+uint16(len(s.connections)), osi.Fletcher
	s.connections, s.on = append(s.connections, c), c
	if err := s.pauseUntil(s.now); err != nil {
		return err
	}
	own, theirs := binary.BigEndian.AppendUint16(nil, c.ref), s.assigned.IUTTSEL
	if len(theirs) == 0 {
		theirs = own
	}

	var err error
	var cr *Packet
	asked := s.now
	if c.Role == Initiator {
		err = s.ask(iut.Request{Op: iut.OpConnect, Conn: int(c.ref), TSEL: theirs, PeerNSAP: s.assigned.NSAP, PeerTSEL: own})
	} else {
		cr, err = s.call(c, own, theirs)
	}
	if err != nil {
		return err
	}
	waitLimit := s.responseLimit()
	if c.Role == Responder {
		// A CC may wait for the stack's user. Waiting long for it costs nothing on a virtual clock.
		if waitLimit += s.PICS.Timers.Acknowledgement; !s.Timing.Real {
			waitLimit = max(waitLimit, s.PICS.Timers.T1Initial)
		}
	}
	came, err := s.expect(waitLimit, func() bool { return c.handshake != nil })
	if err == nil && !came {
		return stop(Unbuilt, fmt.Sprintf("the IUT sent no %v within %s", c.Role.Handshake(), verdict.Seconds(waitLimit)))
	}
	if cr != nil {
		asked = cr.At
	}
	if came {
		s.result.Turnaround = c.handshake.At - asked
	}
	return err
}

func (s *session) call(c *connection, own, theirs []byte) (*Packet, error) {
	if !s.Echo {
		if err := s.ask(iut.Request{Op: iut.OpListen, Conn: int(c.ref), TSEL: theirs}); err != nil {
			return nil, err
		}
	}
	if s.Echo && c.Listening > 0 {
		return nil, stop(Limited, "with no adapter, the IUT has been listening all along")
	}
	if err := (Pause{For: c.Listening}).perform(s); err != nil {
		return nil, err
	}
	c.expedited = s.PICS.ExpeditedData && !c.terms.Has(history.NoExpedited)
	if c.direct {
		return s.emit(c, c.call(own, theirs))
	}
	return s.deliverAfter(0, c.call(own, theirs))
}

// Turn makes the script act on another of its connections, counted from 0.
type Turn struct{ To int }

func (a Turn) perform(s *session) error {
	if a.To >= len(s.connections) {
		return fmt.Errorf("the script turns to connection %d, which it has not opened", a.To+1)
	}
	s.on = s.connections[a.To]
	return nil
}

// Release ends the connection in good order.
type Release struct{}

func (Release) perform(s *session) error {
	s.on.releasing = true
	if err := s.disconnect(s.on); err != nil {
		return err
	}
	if s.on.ended == nil {
		return stop(Unbuilt, "the IUT did not answer a DR")
	}
	return nil
}
