package tester

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/clnpheader"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/netem"
)

// path is one direction of the netem link between the tester and the stack.
type path struct {
	link    *netem.Link
	entered time.Duration
}

// carry returns when a packet arrives, if it arrives once and whole.
func (p *path) carry(at time.Duration, npdu []byte, script netem.Script) (time.Duration, bool) {
	p.entered = max(p.entered, at)
	arrivals := p.link.Send(p.entered, npdu, script).Arrivals
	if len(arrivals) != 1 || arrivals[0].Corrupted {
		return 0, false
	}
	return arrivals[0].At, true
}

// ShortestRoundTrip is a round trip that nearly every exchange over a link can be held to.
func ShortestRoundTrip(spec netem.Spec) time.Duration {
	const exchanges, spacing, typicalNPDU = 200, 10 * time.Second, 128
	there := path{link: netem.NewLink(spec, netem.Reverse, 0)}
	back := path{link: netem.NewLink(spec, netem.Forward, 0)}
	npdu := make([]byte, typicalNPDU)
	trips := []time.Duration{0}
	for sent := time.Duration(0); sent < exchanges*spacing; sent += spacing {
		if at, ok := there.carry(sent, npdu, netem.Script{}); ok {
			if at, ok = back.carry(at, npdu, netem.Script{}); ok {
				trips = append(trips, at-sent)
			}
		}
	}
	slices.Sort(trips)
	return trips[len(trips)*98/100]
}

// drop has the link lose the latest copy of a TPDU.
func (s *session) drop(u *unacknowledged) {
	packet := u.latest()
	_, arrived := s.fromIUT.carry(packet.At, packet.Entry.NPDU, netem.Script{Drop: true})
	packet.Lost = !arrived
	u.dropped++
}

// carryToTester brings a packet over the link, and returns when the tester can first answer it.
func (s *session) carryToTester(packet *Packet) (time.Duration, error) {
	at, arrived := s.fromIUT.carry(packet.At, packet.Entry.NPDU, netem.Script{})
	if !arrived {
		packet.Lost = true
		return 0, stop(Disturbed, "the link lost, damaged or doubled a packet of the IUT's that the tester was to answer")
	}
	return at, nil
}

// deliver sends a packet that enters the link at one time and is held until another.
func (s *session) deliver(packet *Packet, enters, due time.Duration) error {
	arrives, arrived := s.toIUT.carry(enters, packet.Entry.NPDU, netem.Script{NotBefore: due})
	if !arrived {
		packet.At, packet.Lost = s.now, true
		s.result.Packets = append(s.result.Packets, packet)
		return stop(Disturbed, "the link lost, damaged or doubled a packet of the tester's")
	}
	if arrives > due {
		return stop(Disturbed, "the link delayed a packet of the tester's by "+verdict.Seconds(arrives-due)+" more than planned")
	}
	if s.now < due {
		if err := s.pauseUntil(due); err != nil {
			return err
		}
	}
	if err := s.put(packet); err != nil {
		return err
	}
	s.on.lastSent = packet.At
	if !s.Timing.Real && packet.At > due {
		return stop(Cramped, "the stack's tick or the link's delay leaves no room for the scripted delays")
	}
	return nil
}

// deliverAfter sends TPDUs that answer nothing, an NPDU each, to arrive together after a delay.
func (s *session) deliverAfter(delay time.Duration, tpdus ...osi.TPDU) (packet *Packet, err error) {
	enters := s.now
	due := s.Timing.align(s.now + max(delay, s.Timing.Shortest))
	for _, tpdu := range tpdus {
		packet = s.encode(s.on, tpdu)
		if err = s.deliver(packet, enters, due); err != nil {
			break
		}
	}
	return packet, err
}

// checkLateness notes how late an acknowledgement was whose round trip the script has planned.
func (s *session) checkLateness(lateness time.Duration) error {
	if lateness > s.allowedLateness {
		return stop(Disturbed, fmt.Sprintf("the tester was %s late, and %s is allowed", verdict.Seconds(lateness), verdict.Seconds(s.allowedLateness)))
	}
	s.result.Lateness = max(s.result.Lateness, lateness)
	return nil
}

// checkResponseTime notes how long the stack took to send a DT. One that is slower than it was
// in calibration is short of time, and has seen the round trips around it as longer than they were.
func (s *session) checkResponseTime(response time.Duration) error {
	s.result.Response = max(s.result.Response, response)
	delay := response - s.Timing.Response - s.Timing.Tick
	if delay > s.allowedLateness {
		return stop(Disturbed, fmt.Sprintf("the IUT took %s longer than usual to send a DT, and %s is allowed", verdict.Seconds(delay), verdict.Seconds(s.allowedLateness)))
	}
	s.result.Lateness = max(s.result.Lateness, delay)
	return nil
}

// emit sends a TPDU that is no part of the script, and so does not cross the netem link.
func (s *session) emit(c *connection, tpdu osi.TPDU) (*Packet, error) {
	packet := s.encode(c, tpdu)
	err := s.put(packet)
	if c.lastSent = s.now; err == nil {
		s.note(c, history.Event{Kind: history.Heard, By: tpdu.Type}, packet)
	}
	return packet, err
}

func (s *session) encode(c *connection, tpdu osi.TPDU) *Packet { return s.packetOf(c.addressed(tpdu)) }

func (s *session) packetOf(tpdu osi.TPDU) *Packet {
	npdu := s.npdu(tpdu)
	octets, _ := npdu.Encode() // one TPDU always fits
	return &Packet{Entry: &Entry{NPDU: octets}, TPDUs: []osi.TPDU{tpdu}}
}

func (s *session) npdu(tpdus ...osi.TPDU) osi.NPDU {
	const usualLength = 32
	nsdu := make([]byte, 0, usualLength)
	for i := range tpdus {
		nsdu = tpdus[i].Append(nsdu, s.assigned.IUTNSAP, s.assigned.NSAP)
	}
	s.unitID++
	return clnpheader.OrUsual(s.Header).NPDU(s.assigned.IUTNSAP, s.assigned.NSAP, s.assigned.Ref<<6+s.unitID, nsdu)
}

func (s *session) put(packet *Packet) error {
	at, err := s.port.Send(packet.Entry.NPDU)
	packet.Entry, err = s.record(Entry{Kind: Sent, At: at, NPDU: packet.Entry.NPDU}, err)
	if err == nil {
		packet.At = s.Timing.Scale.Stack(at)
		s.result.Packets = append(s.result.Packets, packet)
	}
	return err
}
