package analysis

import (
	"time"

	"github.com/atnconform/atnconform/harness/rto"
)

// connection is two senders. One of them may never be heard.
type connection struct {
	senders [2]*sender
	// number is given when the connection is first spoken of.
	number int
	first  moment
	last   time.Duration

	handshake, closed bool
	// resumed says that the responder may have had a CR, and answered it, unseen.
	resumed bool
	// guessed says that the two directions may not belong together, so that nothing is judged.
	guessed bool

	Counts
	sumRTT time.Duration

	place  place[connection]
	placed time.Duration

	// sides is where the senders are stored, unless one has joined from another connection.
	sides [2]sender
}

// init overwrites a connection that may have been used before, and keeps only the room for its DTs.
func (c *connection) init(a *analyzer, p *path) {
	flights := [2][]sent{c.sides[0].flight, c.sides[1].flight}
	*c = connection{}
	c.first, c.last, c.placed = a.now, a.now.at, a.now.at
	for i, path := range [2]*path{p, p.back} {
		s := &c.sides[i]
		s.a, s.conn, s.side, s.path, s.peer, s.flight = a, c, i, path, &c.sides[1-i], flights[i][:0]
		s.formula.estimator, c.senders[i] = *rto.NewSARPs(), s
	}
}

// begin marks a connection that is seen from its start.
func (c *connection) begin(initiator *sender) {
	c.handshake, initiator.initiator = true, true
	for _, s := range c.senders {
		s.started, s.edgeKnown = true, true
		s.formula.t1 = s.path.rules.initialCC
	}
	initiator.formula.t1 = initiator.path.rules.initialCR
}

func (c *connection) isOver(now time.Duration) bool {
	silence := (now - c.last).Abs()
	return silence > longestSilence || c.closed && silence > longestLinger
}

func (a *analyzer) numberOf(c *connection) int {
	if c.number == 0 {
		a.tally.numbered++
		c.number = a.tally.numbered
	}
	return c.number
}

// describe adds a connection that is over to the result.
func (a *analyzer) describe(c *connection) {
	a.result.Summary.add(&c.Counts)
	from := c.senders[0]
	if from.peer.initiator {
		from = from.peer
	}
	oneWay := !from.heard || !from.peer.heard
	if from.half && oneWay {
		// Halves that never showed which belongs to which still pair off, one for one.
		if back := from.path.back; back.unpaired > 0 && back != from.path {
			back.unpaired--
			return
		}
		from.path.unpaired++
	}
	a.result.Summary.Connections++
	a.described = Connection{
		Number: a.numberOf(c), From: from.path.source, To: from.peer.path.source, Label: from.path.label,
		Handshake: c.handshake, OneWay: oneWay,
		File: a.result.Inputs[c.first.input].Name, Frame: int(c.first.frame),
		Start: c.first.at.Seconds(), Duration: (c.last - c.first.at).Seconds(), Counts: c.Counts,
	}
	if c.ValidSamples > 0 {
		a.described.MeanRTT = (c.sumRTT / time.Duration(c.ValidSamples)).Seconds()
	}
	a.keep(&a.described)
}
