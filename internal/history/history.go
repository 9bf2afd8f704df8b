// Package history describes what a lawful peer, network and user can do to a
// stack, as moves, and what the stack does in return, as a timeline.
//
// Any list of moves can be played. One that the connection's state does not allow,
// such as an AK with nothing outstanding, is left out. So a history can be
// generated, shrunk and played against a stack whose T1 and window are unknown.
package history

import (
	"slices"
	"time"
)

// History is one trial: a stack's settings, and the moves that are made on it.
type History struct {
	// Uptime is what the stack's clock shows at the start.
	Uptime time.Duration
	// Lower and Upper are configured bounds of T1, or 0 for the stack's own.
	Lower, Upper time.Duration
	Moves        []Move
}

// With is the history with other moves.
func (h History) With(moves ...Move) History {
	h.Moves = slices.Clone(moves)
	return h
}

// Then is the history with further moves.
func (h History) Then(moves ...Move) History {
	h.Moves = slices.Concat(h.Moves, moves)
	return h
}

// Equal reports whether two histories are the same in everything.
func (h History) Equal(other History) bool {
	return h.Uptime == other.Uptime && h.Lower == other.Lower && h.Upper == other.Upper && slices.Equal(h.Moves, other.Moves)
}

// Move is one thing that the peer, the network or the user does. Its Kind says which fields count.
type Move struct {
	Kind Kind
	// Conn is the connection's number, from 0.
	Conn int
	// After is the time since the move before.
	After time.Duration
	Form  Form
	// Count is of TSDUs, DTs or round trips.
	Count int
	// Size is that of each TSDU or, in an opening, of the largest TPDU. 0 is the tester's usual one.
	Size int
	// Credit counts if the Form has NewCredit.
	Credit int
	// Span is a round trip or, in an opening, the acknowledgement time that the tester announces.
	Span time.Duration
	// Jitter is taken off every second round trip.
	Jitter time.Duration
}

// Opens reports whether the move starts a connection.
func (m Move) Opens() bool { return m.Kind == Connect || m.Kind == Call }

// Kind is what a move does. The table in phrases.go explains each.
type Kind uint8

// The kinds of move.
const (
	Connect Kind = iota
	Call
	Answer
	Send
	Expedite
	AcknowledgeAll
	AcknowledgeOldest
	AcknowledgeED
	AwaitCopy
	RoundTrips
	Grant
	PeerDT
	SwappedDTs
	PeerED
	RepeatAK
	OldAK
	DamagedAK
	RepeatHandshake
	RepeatDT
	RepeatED
	RepeatEA
	StrayAK
	ReportCongestion
	Release
	Disconnect
	AwaitRelease
)

// Form is a set of the ways in which a move may depart from its plainest shape.
type Form uint16

// The forms.
const (
	NewCredit Form = 1 << iota
	NoAckTime
	Extended
	FletcherOnly
	NoChecksum
	NoExpedited
	NoInactivity
	UserData
	Priority
	Confirmation
	Subsequence
	DTBehind
	AKInFront
	Segmented
	CongestionBit
)

// Has reports whether any of some forms is in the set.
func (f Form) Has(forms Form) bool { return f&forms != 0 }

// Peer makes moves on a stack, and shows what has come of them so far.
type Peer interface {
	// Make returns an error if the trial cannot go on.
	Make(Move) error
	See(conn int) View
}

// View is what the tester knows of one connection.
type View struct {
	// Now counts from the start of the trial.
	Now time.Duration
	// Alive holds from the stack's CR or CC until the connection ends, and Open once that is acknowledged.
	Alive, Open bool
	// DTs are outstanding, and Sent counts all so far.
	DTs, Sent int
	ED        bool
	// Queued says that the stack holds data which it has not sent yet.
	Queued bool
	// Copies is the most that any outstanding TPDU has had, and Age the time since the oldest last left.
	Copies int
	Age    time.Duration
	// Timeouts counts every retransmission, and Timeout is the length of the latest.
	Timeouts int
	Timeout  time.Duration
	Credit   int
	// Extended says that extended formats were agreed.
	Extended bool
}
