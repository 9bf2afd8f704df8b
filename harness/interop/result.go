package interop

import (
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
)

// Result is a whole matrix, as report.json stores it. Times are seconds on the stacks' clock.
type Result struct {
	Schema  int             `json:"schema"`
	Kind    string          `json:"kind"`
	Verdict verdict.Verdict `json:"verdict"`
	// Partial is set when the run was narrowed or cut short; Notes then says how.
	Partial bool     `json:"partial"`
	Notes   []string `json:"notes,omitempty"`
	Setup   Setup    `json:"setup"`
	Pairs   []Pair   `json:"pairs"`
}

// Setup says what was connected and how, well enough to do it again.
type Setup struct {
	ToolVersion string   `json:"tool_version"`
	Stacks      []Member `json:"stacks"`
	Seed        uint64   `json:"seed"`
	TimeScale   float64  `json:"time_scale"`
	Command     string   `json:"command"`
}

// Member is one stack of the matrix.
type Member struct {
	// Name is what pairs and reasons call it. It is unique in a Result.
	Name  string `json:"name"`
	IUT   string `json:"iut"`
	Clock string `json:"clock"`
}

// Pair is one stack connecting to another, through each link.
type Pair struct {
	Initiator string          `json:"initiator"`
	Responder string          `json:"responder"`
	Verdict   verdict.Verdict `json:"verdict"`
	Cells     []Cell          `json:"cells"`
}

func (p Pair) hasExcusedCell() bool {
	return slices.ContainsFunc(p.Cells, func(c Cell) bool { return c.Excused })
}

// Cell is one pair on one link.
type Cell struct {
	Netem   string          `json:"netem"`
	Verdict verdict.Verdict `json:"verdict"`
	// Reason explains any verdict but a pass of every exercise.
	Reason string `json:"reason,omitempty"`
	// Excused marks a default profile that lawfully let no data through. It leaves the pair's verdict to the other cells.
	Excused  bool     `json:"excused,omitempty"`
	Measures Measures `json:"measures"`
	// Captures names the capture at the initiator's end, then the one at the responder's.
	Captures  []string   `json:"captures,omitempty"`
	Exercises []Exercise `json:"exercises"`
}

// Exercise is the verdict on one kind of traffic.
type Exercise struct {
	Name    string          `json:"name"`
	Verdict verdict.Verdict `json:"verdict"`
	Reason  string          `json:"reason,omitempty"`
	// Excused marks an exercise that is inconclusive only because the link lawfully ended every attempt.
	Excused  bool `json:"excused,omitempty"`
	Attempts int  `json:"attempts"`
	// GiveUps describes each connection that a stack lawfully gave up.
	GiveUps  []string `json:"give_ups,omitempty"`
	Measures Measures `json:"measures"`
}

// Measures are totals over both directions of some connections.
type Measures struct {
	// TSDUs and Octets count what was delivered and found right.
	TSDUs  int `json:"tsdus"`
	Octets int `json:"octets"`
	// Transfer runs from a connection's opening to its last delivery.
	Transfer float64 `json:"transfer_s"`
	// Goodput is absent where the transfer took no time, as on a perfect link.
	Goodput float64 `json:"goodput_bit_s,omitempty"`
	// A TSDU's delay runs from the first sending of its first TPDU to its delivery.
	MeanDelay float64 `json:"mean_delay_s"`
	MaxDelay  float64 `json:"max_delay_s"`

	NPDUs           int `json:"npdus"`
	Lost            int `json:"npdus_lost"`
	Retransmissions int `json:"retransmissions"`
	// Needless counts the retransmissions of a TPDU of which an earlier copy got through.
	Needless int `json:"needless_retransmissions"`
	// Idle sums the sender's silences that the other retransmissions ended.
	Idle    float64 `json:"idle_after_loss_s"`
	GiveUps int     `json:"give_ups"`
}

func (m *Measures) add(other Measures) {
	if total := m.TSDUs + other.TSDUs; total > 0 {
		m.MeanDelay = (m.MeanDelay*float64(m.TSDUs) + other.MeanDelay*float64(other.TSDUs)) / float64(total)
	}
	m.MaxDelay = max(m.MaxDelay, other.MaxDelay)
	m.TSDUs += other.TSDUs
	m.Octets += other.Octets
	if m.Transfer += other.Transfer; m.Transfer > 0 {
		m.Goodput = float64(8*m.Octets) / m.Transfer
	}
	m.NPDUs += other.NPDUs
	m.Lost += other.Lost
	m.Retransmissions += other.Retransmissions
	m.Needless += other.Needless
	m.Idle += other.Idle
	m.GiveUps += other.GiveUps
}
