package tester

import (
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// connection is the tester's end of a transport connection.
type connection struct {
	Open
	// number is how a history names it. terms and tpduSize are what it asks for beyond the usual.
	number   int
	terms    history.Form
	tpduSize int
	// direct says that its CR does not cross the netem link.
	direct bool

	ref, iutRef uint16
	format      osi.Format
	checksum    osi.Checksums
	expedited   bool
	// handshake is the stack's CR or CC, and request and answer are the tester's.
	handshake              *Packet
	offer, request, answer osi.TPDU

	// established: the tester has acknowledged the handshake. ready: the stack has shown that it knows.
	established, ready bool
	// releasing: the script is over, and nothing that the stack does now is measured.
	releasing    bool
	ended        *ending
	confirmation *Packet

	// The stack's DTs, counted without wrapping: asked for, seen, and acknowledged.
	offered, seen, edge int
	subsequence         uint16
	expectedEDs         int
	pending             []*unacknowledged
	lastAcknowledged    *unacknowledged
	history             []Moment
	// lastChange is when the timer was last touched by something other than its own expiry.
	lastChange time.Duration
	// lastAnswer is when something was last acknowledged.
	lastAnswer time.Duration
	// sentParameters says that a script has acknowledged DTs with an AK that has optional parameters.
	sentParameters bool
	// timeouts counts the copies, and timeout is the wait before the latest.
	timeouts int
	timeout  time.Duration

	// What the tester has sent, for the network to deliver again.
	previousAK, lastDT, lastED, lastEA osi.TPDU
	sentEDs                            int
	awaitingEA                         bool
	iutSubsequence                     uint16

	receipt                  Receipt
	lastSent, keepAliveEvery time.Duration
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

// offScript is the Stop for a connection that has ended or timed out before the script expected it, and otherwise nil.
func (c *connection) offScript() *Stop {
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

func (c *connection) keptAlive() bool { return c.established && c.ended == nil && !c.releasing }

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
	c.lastDT = osi.TPDU{Type: osi.DT, Number: c.format.Add(0, c.receipt.Sent-1), EOT: endsTSDU, Data: payload}
	return c.lastDT
}

// ed is the tester's next ED.
func (c *connection) ed() osi.TPDU {
	c.lastED = osi.TPDU{Type: osi.ED, Number: c.format.Add(0, c.sentEDs), Data: payload}
	c.sentEDs, c.awaitingEA = c.sentEDs+1, true
	return c.lastED
}

func (c *connection) maySend() bool { return c.receipt.Sent < c.receipt.Edge+c.receipt.Credit }

// unwrap finds the count nearest to a known one that has a given sequence number.
func (c *connection) unwrap(number uint32, near int) int {
	return near + c.format.Distance(c.format.Add(0, near), number)
}

// oldest is nil if no TPDU of the type is outstanding.
func (c *connection) oldest(kind osi.Type) *unacknowledged {
	for _, u := range c.pending {
		if u.kind == kind {
			return u
		}
	}
	return nil
}

func (c *connection) mostCopies() (most int) {
	for _, u := range c.pending {
		most = max(most, len(u.copies))
	}
	return most
}
