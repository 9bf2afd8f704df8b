package netem

import (
	"math/rand/v2"
	"time"
)

// Script is what the caller wants done to one packet, on top of the link's
// impairments. The zero Script asks for nothing.
type Script struct {
	Drop bool
	// NotBefore holds the packet at the far end until then. It delays no other packet.
	NotBefore time.Duration
}

// Drop says why a packet was lost.
type Drop int

// The causes of a drop.
const (
	NotDropped Drop = iota
	Scripted
	Outage
	Loss
	Overflow
)

// Arrival is one copy of a packet at the far end.
type Arrival struct {
	At time.Duration
	// Octets is the slice that was sent, unless Corrupted: then it is the Link's
	// own buffer, and must be copied if it is kept past the next Send.
	Octets    []byte
	Corrupted bool
}

// Fate is what became of a packet.
type Fate struct {
	// Arrivals holds no copy, one or two, the earlier first. It is valid until the next Send.
	Arrivals []Arrival
	// Drop is NotDropped if a copy arrives.
	Drop Drop
	// ReportCongestion marks an Overflow of which the Spec wants the sender told.
	ReportCongestion bool
}

// Link is one direction of a link. It is not safe for concurrent use.
type Link struct {
	model
	// Each impairment has its own stream, so that turning one up leaves the draws of the others alone.
	lossRand, duplicateRand, corruptRand, reorderRand, delayRand *rand.Rand

	arrivals [2]Arrival
	damaged  [2][]byte
}

// NewLink makes one direction of a Spec. The same arguments give the same fates,
// and the two directions of one seed are independent.
func NewLink(spec Spec, direction Direction, seed uint64) *Link {
	seeds := rand.NewPCG(seed, uint64(direction))
	stream := func() *rand.Rand { return rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64())) }
	return &Link{
		model:    spec.models[direction],
		lossRand: stream(), duplicateRand: stream(), corruptRand: stream(), reorderRand: stream(), delayRand: stream(),
	}
}

// Send decides the fate of a packet that enters at a time, which is counted from
// the start of the link and must not go back. It does not change the packet, and
// allocates nothing once its buffers have grown.
func (l *Link) Send(now time.Duration, packet []byte, script Script) Fate {
	switch {
	case script.Drop:
		return Fate{Drop: Scripted}
	case inOutage(l.outages, now):
		return Fate{Drop: Outage}
	case l.loss.happens(l.lossRand):
		return Fate{Drop: Loss}
	}

	arrivals := l.arrivals[:0]
	for i := range copies(&l.duplicate, l.duplicateRand) {
		if l.queue.full(now) {
			break
		}
		at := l.transit(now, len(packet))
		l.queue.holdUntil(at)
		arrival := Arrival{At: max(at, script.NotBefore), Octets: packet}
		if len(packet) > 0 && l.corrupt.happens(l.corruptRand) {
			l.damaged[i] = flipBit(l.damaged[i], packet, l.corruptRand)
			arrival.Octets, arrival.Corrupted = l.damaged[i], true
		}
		arrivals = append(arrivals, arrival)
	}

	if len(arrivals) == 0 {
		return Fate{Drop: Overflow, ReportCongestion: l.queue.reports}
	}
	if len(arrivals) == 2 && arrivals[1].At < arrivals[0].At {
		arrivals[0], arrivals[1] = arrivals[1], arrivals[0]
	}
	return Fate{Arrivals: arrivals}
}

// transit gives the time at which one copy reaches the far end.
func (l *Link) transit(now time.Duration, size int) time.Duration {
	if l.reorder.jumps(l.reorderRand) {
		return now
	}
	delay := max(l.delay.draw(l.delayRand)+stepped(l.steps, now), 0)
	return l.rate.serialize(now+delay, size)
}
