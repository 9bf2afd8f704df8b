package tester

import (
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/internal/history"
)

// Result is what one attempt at a trial measured. Its times are the stack's.
type Result struct {
	Trial     Trial
	Recording *Recording
	Packets   []*Packet
	// Stop is nil if the script ran to its end.
	Stop *Stop
	// Discarded says why the attempt does not count.
	Discarded string
	// Lateness is the longest by which the tester missed the time of a packet, or the stack was slower than usual.
	Lateness time.Duration
	// Turnaround is how long the stack took to answer the DR or, if it did not, to send its CR or CC.
	Turnaround time.Duration
	// Response is the longest that it took to send a DT, on a real clock.
	Response time.Duration
	// Timeline has the events of every connection.
	Timeline history.Timeline
	// Inactivity is how long into an Idle the stack ended the connection, and 0 if it did not.
	Inactivity time.Duration
	// Requests counts those to a virtual-clock adapter.
	Requests int

	// The rest concerns the connection that the script ended on.

	// Handshake is the stack's CR or CC.
	Handshake *Packet
	// AckTime is the acknowledgement time that the tester announced.
	AckTime time.Duration
	History []Moment
	// Intervals are those that the probe timed.
	Intervals []Interval
	Flights   []Flight
	Receipt   Receipt
}

// Packet is one NPDU at the stack's end of the link.
type Packet struct {
	Entry   *Entry
	At      time.Duration
	FromIUT bool
	// Lost is set where the link dropped the packet on its way to the tester.
	Lost  bool
	TPDUs []osi.TPDU
	// Remark describes an NPDU that holds no TPDU.
	Remark string
}

// String names the packet's TPDUs.
func (p *Packet) String() string {
	parts := make([]string, 0, len(p.TPDUs)+1)
	for _, tpdu := range p.TPDUs {
		parts = append(parts, tpdu.String())
	}
	if p.Remark != "" {
		parts = append(parts, p.Remark)
	}
	return strings.Join(parts, " + ")
}

// Interval is the time from one copy of a TPDU to the next.
type Interval struct {
	TPDU     osi.Type
	Length   time.Duration
	From, To *Packet
	// Fresh marks the first timeout of a further DT, sent because the one before had no copies left.
	Fresh bool
	// Released says that the stack gave up, and Unended that it did nothing within Length.
	Released, Unended bool
}

// MomentKind is a kind of event in the life of a retransmission timer.
type MomentKind int

// A Repetition is an acknowledgement that covers nothing new.
const (
	Expiry MomentKind = iota
	Acknowledgement
	Repetition
)

// Moment is something that may bear on T1.
type Moment struct {
	Kind MomentKind
	// TPDU is the one that came again, or the newest one acknowledged; By acknowledged it.
	TPDU, By osi.Type
	// Length runs from the TPDU's latest copy, and SinceFirst from its first.
	Length, SinceFirst time.Duration
	// Resent counts its copies after the first.
	Resent int
	// Older holds the round trips of the other TPDUs that were acknowledged, oldest first.
	Older []time.Duration
	// Exact marks an Expiry whose Length is T1, whether the stack has one timer or one for each TPDU.
	Exact    bool
	From, To *Packet
}

// Flight is what the stack sent without waiting for an AK.
type Flight struct {
	Size, Credit int
	// Cumulative says that the tester acknowledged the flight before with one AK, not DT by DT.
	Cumulative bool
	Last       *Packet
}

// Receipt is what the stack made of the tester's DTs.
type Receipt struct {
	// Sent counts the DTs, and Edge is the lower window edge of the latest AK, which Furthest never fell behind.
	Sent, Edge, Furthest int
	Credit               int
	Last                 *Packet
}

// Cause classifies why a trial stopped early.
type Cause int

// The causes of a Stop.
const (
	// Unbuilt: the stack did not send what the script needs, such as a CC for a CR.
	Unbuilt Cause = iota
	// Limited: the stack did not do what the script needs, and the standard may allow that.
	Limited
	// Premature: a timer expired before the scripted acknowledgement.
	Premature
	// Disturbed: the link or the tester did not keep to the script.
	Disturbed
	// Declined: the stack does not do this, and need not.
	Declined
	// Unconfigured: the stack did not take the configuration.
	Unconfigured
	// Broken: the adapter or the link failed.
	Broken
	// Cramped: the tick or the link leaves no room for the script's delays.
	Cramped
)

// Stop is why a trial did not reach the end of its script.
type Stop struct {
	Cause  Cause
	Reason string
	// Action is the index in the script.
	Action int
	// Early is the timeout that was Premature.
	Early Interval
}

func (s *Stop) Error() string { return s.Reason }

// Trial is a script for one connection, or for several side by side.
type Trial struct {
	Name   string
	Config iut.Config
	Script []Action
	// Uptime is what a virtual clock shows at the start.
	Uptime time.Duration
}

// Playing is the trial that plays a history.
func Playing(name string, h history.History) Trial {
	trial := Trial{Name: name, Config: iut.Config{T1Min: h.Lower, T1Max: h.Upper}, Uptime: h.Uptime, Script: make([]Action, len(h.Moves))}
	for i, m := range h.Moves {
		trial.Script[i] = Move(m)
	}
	return trial
}

// Role is the stack's part in the trial's first connection.
func (t Trial) Role() Role {
	for _, action := range t.Script {
		if open, ok := action.(Open); ok {
			return open.Role
		}
		if move, ok := action.(Move); ok && move.Kind == history.Connect {
			return Initiator
		}
	}
	return Responder
}

// Action is one step of a script.
type Action interface {
	perform(*session) error
}
