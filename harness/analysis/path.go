package analysis

import (
	"slices"

	"github.com/atnconform/atnconform/harness/capture"
)

// path is all that one address sends to another. It knows how whole the capture of
// that is, and how far from the sender it was taken.
type path struct {
	// address is the source's as on the wire, and source as the reports write it.
	address       string
	source, label string
	route         *route
	back          *path
	host          *host
	rules         *rules

	counter counter
	// steps counts the NPDUs after the first, and inStep those whose identifier was the next.
	steps, inStep int
	// varies and constant say what has been seen of the identifiers; hasIDs, that there are any.
	hasIDs, varies, constant bool
	// timedOut says that a copy was taken for a timeout.
	timedOut bool
	// leaky says that a DT is known to be missing from the capture.
	leaky bool

	clock   clock
	vantage vantage
	docket  []dossier

	// Most paths have one sender at a time, so only the others go into a map, by the reference that they send.
	sender *sender
	others map[uint16]*sender
	// found is the one of those that was last looked up.
	found *sender
	// waiting sent the last CR that has no answer.
	waiting *sender
	offers  []*sender
	// unanswered and halves count the connections that are open; unpaired, the halves that ended so.
	unanswered, halves, unpaired int
}

// host is a source address. Its identifiers may count over all its paths together.
type host struct {
	key, name string
	paths     int
	counter   counter
	figures   *figures
}

// many stands for a number of missing frames that is not known.
const many = 64

// counter follows data unit identifiers, in which a gap shows that frames are missing.
type counter struct {
	last    uint16
	started bool
	missing uint32
}

func (c *counter) step(id uint16) (next bool) {
	ahead := int16(id - c.last)
	switch {
	case !c.started, ahead == 0:
	case ahead > 0:
		c.missing += uint32(min(ahead-1, many))
	default:
		c.missing += many
	}
	next = c.started && ahead == 1
	c.last, c.started = id, true
	return next
}

// count takes in an NPDU that is no duplicate.
func (p *path) count(packet *capture.Packet) {
	if !packet.HasID {
		p.counter.missing += many
		p.host.counter.missing += many
		p.steps++
		return
	}
	if p.hasIDs = true; p.counter.started {
		p.steps++
		p.varies = p.varies || packet.ID != p.counter.last
	}
	started := p.counter.started
	if onPath, onHost := p.counter.step(packet.ID), p.host.counter.step(packet.ID); started && (onPath || onHost) {
		p.inStep++
	}
}

// counts says that the identifiers go up by one, so that they can prove a stretch complete.
func (p *path) counts() bool { return !p.constant && p.inStep > 0 && 4*p.inStep >= p.steps }

// mayCount says that they go up by so little that they could be doing so, with frames missing.
func (p *path) mayCount() bool { return p.varies && !p.constant && int(p.counter.missing) <= 4*p.steps }

// mark is a point from which missing frames are counted.
type mark struct{ path, host uint32 }

func (p *path) mark() mark { return mark{p.counter.missing, p.host.counter.missing} }

// missingSince is the most frames that can be missing between a mark and the latest frame.
func (p *path) missingSince(m mark) int {
	if !p.counts() {
		return many
	}
	return p.gapSince(m)
}

// gapSince is missingSince without the benefit of the doubt: it is 0 where there are no identifiers.
func (p *path) gapSince(m mark) int {
	if !p.counts() {
		return 0
	}
	return int(min(p.counter.missing-m.path, p.host.counter.missing-m.host, many))
}

// skippedSince says that the identifiers have jumped, even if too few are known to show that they count.
func (p *path) skippedSince(m mark) bool {
	return p.varies && !p.constant && p.counter.missing != m.path && p.host.counter.missing != m.host
}

func (p *path) senderTo(dstRef uint16) *sender {
	if p.sender != nil && p.sender.dstRef == dstRef {
		return p.sender
	}
	if p.found == nil || p.found.dstRef != dstRef {
		p.found = p.others[dstRef]
	}
	return p.found
}

func (p *path) admit(s *sender) {
	p.stopWaiting(s)
	p.found = nil
	switch {
	case p.sender == nil:
		p.sender = s
	case p.others == nil:
		p.others = map[uint16]*sender{s.dstRef: s}
	default:
		p.others[s.dstRef] = s
	}
}

func (p *path) stopWaiting(s *sender) {
	if s.waiting {
		s.waiting = false
		p.unanswered--
	}
	if p.waiting == s {
		p.waiting = nil
	}
}

func (p *path) forget(s *sender) {
	p.stopWaiting(s)
	p.found = nil
	if s.half {
		p.halves--
	}
	if s.offered {
		p.offers = slices.DeleteFunc(p.offers, func(other *sender) bool { return other == s })
	}
	if p.sender == s {
		p.sender = nil
	} else if p.others[s.dstRef] == s {
		delete(p.others, s.dstRef)
	}
}
