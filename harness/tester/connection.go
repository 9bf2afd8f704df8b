package tester

import (
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// connection is the tester's end of a transport connection.
type connection struct {
	Open
	ref, iutRef uint16
	format      osi.Format
	checksum    osi.Checksums
	expedited   bool
	// handshake is the stack's CR or CC, and answer the tester's CC.
	handshake *Packet
	offer     osi.TPDU
	answer    osi.TPDU

	// established: the tester has acknowledged the handshake. ready: the stack has shown that it knows.
	established, ready bool
	// parting: the script is over, and nothing that the stack does now is measured.
	parting      bool
	ended        *ending
	confirmation *Packet

	// The stack's DTs, counted without wrapping: asked for, seen, and acknowledged.
	offered, seen, edge int
	subsequence         uint16
	expectingED         bool
	pending             []*unacknowledged
	lastAcknowledged    *unacknowledged
	history             []Moment
	// lastChange is when the timer was last touched by something other than its own expiry.
	lastChange time.Duration

	receipt            Receipt
	lastFed, feedEvery time.Duration
}

// ending is how the stack ended a connection.
type ending struct {
	at     time.Duration
	packet *Packet
	how    string
}

// unacknowledged is a TPDU of the stack's, with its copies.
type unacknowledged struct {
	kind   osi.Type
	number uint32
	copies []*Packet
	// dropped counts the copies that the script has had the link lose.
	dropped int
}

// latest is the copy that the script has come to.
func (u *unacknowledged) latest() *Packet { return u.copies[u.dropped] }

func (u *unacknowledged) repeatedEarly() bool { return len(u.copies) > u.dropped+1 }

func (u *unacknowledged) interval(from int) Interval {
	return Interval{TPDU: u.kind, Length: u.copies[from+1].At - u.copies[from].At, From: u.copies[from], To: u.copies[from+1]}
}

// upset is the Stop for a connection that has left its script, and otherwise nil.
func (c *connection) upset() *Stop {
	if c.ended != nil {
		return stop(Unbuilt, c.ended.how)
	}
	for _, u := range c.pending {
		if u.repeatedEarly() {
			early := u.interval(u.dropped)
			return &Stop{Cause: Premature, Early: early,
				Reason: fmt.Sprintf("the %v came again after %s, before its acknowledgement was due", u.kind, verdict.Seconds(early.Length))}
		}
	}
	return nil
}

func (c *connection) keptAlive() bool { return c.established && c.ended == nil && !c.parting }

func (c *connection) ak() osi.TPDU {
	ak := osi.TPDU{Type: osi.AK, Number: c.format.Add(0, c.edge), Credit: uint16(c.Credit)}
	if c.subsequence > 0 {
		ak.Params = ak.Params.WithSubsequence(c.subsequence)
	}
	return ak
}

// dt is the tester's next DT. A stack that echoes holds back its answer until the TSDU ends.
func (c *connection) dt(endsTSDU bool) osi.TPDU {
	c.receipt.Sent++
	return osi.TPDU{Type: osi.DT, Number: c.format.Add(0, c.receipt.Sent-1), EOT: endsTSDU, Data: payload}
}

func (c *connection) maySend() bool { return c.receipt.Sent < c.receipt.Edge+c.receipt.Credit }

// unwrap finds the count nearest to a known one that has a given sequence number.
func (c *connection) unwrap(number uint32, near int) int {
	return near + c.format.Distance(c.format.Add(0, near), number)
}

func (c *connection) track(tpdu osi.TPDU, packet *Packet) {
	c.pending = append(c.pending, &unacknowledged{kind: tpdu.Type, number: tpdu.Number, copies: []*Packet{packet}})
	c.lastChange = packet.At
}

// repeated notes a further copy, and reports whether the TPDU was still unacknowledged.
func (c *connection) repeated(tpdu osi.TPDU, packet *Packet) bool {
	for _, u := range c.pending {
		if u.kind != tpdu.Type || u.number != tpdu.Number {
			continue
		}
		u.copies = append(u.copies, packet)
		timeout := u.interval(len(u.copies) - 2)
		c.history = append(c.history, Moment{
			Kind: Expiry, TPDU: u.kind, Length: timeout.Length, SinceFirst: packet.At - u.copies[0].At, Resent: len(u.copies) - 1,
			Exact: len(c.pending) == 1 && c.lastChange <= timeout.From.At, From: timeout.From, To: packet,
		})
		return true
	}
	return false
}

// acknowledged notes that the oldest TPDUs were acknowledged by a packet that takes a further time to act.
func (c *connection) acknowledged(count int, by *Packet, transit time.Duration) {
	covered := c.pending[:count]
	moment := covered[count-1].moment(Acknowledgement, by, transit)
	for _, u := range covered[:count-1] {
		moment.Older = append(moment.Older, by.At+transit-u.latest().At)
	}
	c.history = append(c.history, moment)
	c.pending, c.lastAcknowledged, c.lastChange = c.pending[count:], covered[count-1], by.At
}

func (u *unacknowledged) moment(kind MomentKind, by *Packet, transit time.Duration) Moment {
	return Moment{
		Kind: kind, TPDU: u.kind, By: by.TPDUs[0].Type, Resent: u.dropped, From: u.latest(), To: by,
		Length: by.At + transit - u.latest().At, SinceFirst: by.At + transit - u.copies[0].At,
	}
}
