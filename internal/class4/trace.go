package class4

import (
	"bytes"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// mostConnections is how many one trial can open, one after another.
const mostConnections = 24

// Trace is what an observer knows of a trial.
type Trace struct {
	Setting
	// Scenario is the id of the scenario that the trial played.
	Scenario string
	Packets  []*Packet

	now      time.Duration
	broken   string
	received []*observed
	segments [2]osi.Reassembler
	// reportable counts the tester's NPDUs that asked for an error report, and reports holds those that came.
	reportable    int
	reports       []*Packet
	firstSegments map[uint16]firstSegment

	connections [mostConnections + 1]*connection
	// opened counts the connections that steps have begun, and on is the one that they concern.
	opened int
	on     *connection

	// stimulating says that the step is one in which the tester or the user acts. stimulus is the latest such act.
	stimulating bool
	stimulus    stimulus
	// inactivity is I, if the trial has measured it.
	inactivity time.Duration

	occasions map[rule]int
	breaches  map[rule]breach
}

// stimulus is the act that the expectations after it refer to.
type stimulus struct {
	at time.Duration
	// received and reports count what had come before it.
	received, reports int
	packet            *Packet
	made              bool
	refusal           string
}

// Packet is one NPDU.
type Packet struct {
	At    time.Duration
	Frame *int
	TPDUs []osi.TPDU
	// Remark says what is special about it.
	Remark string
}

// observed is a TPDU of the IUT's.
type observed struct {
	osi.TPDU
	packet *Packet
	octets []byte
	// on is nil for a TPDU of no connection.
	on *connection
	// elsewhere says that it went to another NSAP than the tester's, and repeated that it is a further copy.
	elsewhere, repeated bool
	// count is its number without wrapping.
	count int
}

// NewTrace starts the trace of a trial.
func NewTrace(scenario string, s Setting) *Trace {
	t := &Trace{Setting: s, Scenario: scenario, occasions: map[rule]int{}, breaches: map[rule]breach{}}
	t.on = t.connection(1)
	return t
}

func (t *Trace) connection(number int) *connection {
	if t.connections[number] == nil {
		t.connections[number] = newConnection(t.ref(number))
	}
	return t.connections[number]
}

// byRef finds a connection by the tester's reference.
func (t *Trace) byRef(ref int) *connection {
	for number := 1; number <= mostConnections; number++ {
		if int(t.ref(number)) == ref {
			return t.connection(number)
		}
	}
	return nil
}

// latest finds the last connection of which something is true.
func (t *Trace) latest(is func(*connection) bool) *connection {
	for number := mostConnections; number > 0; number-- {
		if c := t.connections[number]; c != nil && is(c) {
			return c
		}
	}
	return nil
}

// begin turns to a new connection.
func (t *Trace) begin() {
	t.opened = min(t.opened+1, mostConnections)
	t.on = t.connection(t.opened)
}

// Add takes in the next event.
func (t *Trace) Add(e Event) {
	t.now = max(t.now, e.At)
	switch e.Kind {
	case Sent:
		t.stimulate(e, t.packet(e))
		t.fromTester(t.Packets[len(t.Packets)-1], e.Data)
	case Received:
		t.fromIUT(t.packet(e), e.Data)
	case Asked:
		t.stimulate(e, nil)
		if c := t.byRef(e.Conn); c != nil && e.Text == "" {
			c.request(iut.Op(e.Name), e.Data)
		}
	case Notified:
		if c := t.byRef(e.Conn); c != nil {
			t.indicate(c, e)
		}
	case Broke:
		t.broken = "the adapter or the link failed: " + e.Text
	case Elapsed, StepEnded:
	}
}

func (t *Trace) packet(e Event) *Packet {
	t.Packets = append(t.Packets, &Packet{At: e.At, Frame: e.Frame})
	return t.Packets[len(t.Packets)-1]
}

func (t *Trace) stimulate(e Event, p *Packet) {
	s := &t.stimulus
	if !t.stimulating {
		return
	}
	// An expectation looks at what follows the step's last TPDU. It looks back to the first of several requests,
	// and with no adapter to the step's first TPDU, since the later ones only acknowledge the echo.
	if !s.made || !t.Echo && (p != nil || s.packet != nil) {
		s.received, s.reports = len(t.received), len(t.reports)
	}
	s.at, s.packet, s.made, s.refusal = e.At, p, true, e.Text
}

func (t *Trace) indicate(c *connection, e Event) {
	switch iut.EventKind(e.Name) {
	case iut.EventConnected:
		c.toldOpen, c.connectData = c.toldOpen+1, e.Data
	case iut.EventDisconnected:
		c.toldReleased++
		c.end(e.At)
	case iut.EventData:
		t.deliver(c, e.Data)
	case iut.EventExpedited:
		n := len(c.in.expeditedGiven)
		t.checkOn(c, expeditedOnce, n < len(c.in.expedited) && bytes.Equal(e.Data, c.in.expedited[n]), c.lastSent,
			"the user was given %d octets as expedited TSDU %d, which is not what the tester sent", len(e.Data), n+1)
		c.in.expeditedGiven = append(c.in.expeditedGiven, e.Data)
		c.given = append(c.given, delivery{e.Data, true})
	case iut.EventNPDU:
	}
}

func (t *Trace) deliver(c *connection, tsdu []byte) {
	n := len(c.in.given)
	t.checkOn(c, deliveredInOrder, n < len(c.in.tsdus) && bytes.Equal(tsdu, c.in.tsdus[n]), c.lastSent,
		"the user was given %d octets as TSDU %d, which is not what the tester sent", len(tsdu), n+1)
	c.in.given = append(c.in.given, tsdu)
	c.given = append(c.given, delivery{tsdu, false})
}
