package history

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// Timeline is what happened in a trial, in order, at the stack's end of the link.
type Timeline struct {
	Events []Event
	// Moves has an entry for each move that the trial came to.
	Moves []Made
}

// Made is what became of a move.
type Made struct {
	// End is when it was over.
	End time.Duration
	// Skipped says that the connection's state did not allow it.
	Skipped bool
}

// EventKind says what an Event is.
type EventKind uint8

// The kinds of event.
const (
	// Sent is the first copy of a CR, CC, DT or ED, and Resent a further one.
	Sent EventKind = iota
	Resent
	// Acknowledged is a packet of the tester's that covers TPDUs for the first time.
	Acknowledged
	// Granted is an AK that changes the credit and covers nothing new.
	Granted
	// Heard is any other packet of the tester's.
	Heard
	// Congested is an error report that tells of congestion.
	Congested
	// Silence ends a wait for a copy that did not come.
	Silence
	Ended
)

// Event is one thing that happened on a connection.
type Event struct {
	Kind EventKind
	// TPDU is the type of what was sent or acknowledged, and By of what acknowledged it.
	TPDU, By osi.Type
	// Unfinished marks a DT that does not end its TSDU.
	Unfinished bool
	Conn       int
	At         time.Duration
	// Number is the sequence number of what was sent. Count is how many were acknowledged.
	Number uint32
	Count  int
	// Credit is the tester's, after the event.
	Credit int
	// AckTime is what the tester has announced, or negative if it has announced none.
	AckTime time.Duration
	// Move and Packet are indexes into the trial's. Packet is -1 if there was none.
	Move, Packet int
}
