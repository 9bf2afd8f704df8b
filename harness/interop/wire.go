package interop

import (
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

const (
	// assumedAckTime stands in for the acknowledgement time of a stack that announces none.
	assumedAckTime = 10 * time.Second
	// burstGap is the longest pause between TPDUs that count as sent together.
	burstGap = 20 * time.Millisecond
)

// wire follows one connection by its TPDUs, both as they leave and as they arrive.
type wire struct {
	flows [2]flow
	// format and expedited are what the CC selected.
	format    osi.Format
	expedited bool
}

// flow is what one side sends.
type flow struct {
	leaving, arriving osi.Reassembler

	ref                 uint16
	ackTime, inactivity time.Duration
	// handshake holds the CR or the CC.
	handshake, dts, eds []*unit
	// edge is the first DT whose AK has not reached this side.
	edge int

	// lastUnit is when it last sent something that needs an acknowledgement; lastSent, anything.
	lastUnit, lastSent, lastHeard time.Duration
	// Once it is open, inactivityRestarted is when a TPDU last restarted its inactivity timer, and longestSilence the longest wait for one.
	open                                bool
	inactivityRestarted, longestSilence time.Duration
	// silence is the last time in which it sent no unit.
	silence span

	// sentOther says that it has sent more on this connection than its CR or CC.
	sentOther bool

	sentDR, heardDR, sentDC bool
	reason                  uint8
}

// unit is a TPDU that needs an acknowledgement, with all its copies.
type unit struct {
	kind   osi.Type
	number uint32
	eot    bool
	copies []transmission
	// arrivals are when a copy reached the peer, and through is when the first of those copies left.
	arrivals []time.Duration
	through  time.Duration
	// answered is when the peer last sent an acknowledgement, or -1; acknowledged, when one first arrived.
	answered, acknowledged time.Duration
}

type transmission struct {
	at time.Duration
	// after is the silence that its burst ended.
	after span
}

type span struct{ from, to time.Duration }

// decode yields the TPDUs of this connection that an NPDU completes.
func (w *wire) decode(from int, octets []byte, segments *osi.Reassembler, each func(*osi.TPDU)) {
	npdu, err := osi.DecodeNPDU(octets)
	if err != nil || npdu.Type != osi.Data {
		return
	}
	nsdu, whole, err := segments.Add(&npdu)
	if err != nil || !whole {
		return
	}
	for part := range osi.Split(nsdu) {
		if t, err := osi.DecodeTPDU(part, w.format); err == nil && w.owns(from, &t) {
			each(&t)
		}
	}
}

// owns leaves out what belongs to another connection, such as one that a duplicate CR began.
func (w *wire) owns(from int, t *osi.TPDU) bool {
	own := w.flows[from].ref
	switch t.Type {
	case osi.CR:
		return from == initiator && (own == 0 || own == t.SrcRef)
	case osi.CC, osi.DR:
		if own != 0 && own != t.SrcRef {
			return false
		}
	}
	return t.DstRef == w.flows[1-from].ref
}

func (w *wire) sent(from int, npdu []byte, now time.Duration) observedNPDU {
	f, seen := &w.flows[from], observedNPDU{from: from, at: now}
	f.lastSent = now
	w.decode(from, npdu, &f.leaving, func(t *osi.TPDU) {
		seen.kind, seen.repeat = t.Type, false
		w.note(f, t)
		for _, u := range w.covered(1-from, t) {
			u.answered = now
		}
		if u, index := w.unitOf(f, t); u != nil {
			seen.index, seen.repeat = index, len(u.copies) > 0
			if now-f.lastUnit > burstGap {
				f.silence = span{f.lastUnit, now}
			}
			u.copies, u.eot = append(u.copies, transmission{now, f.silence}), t.EOT
			f.lastUnit = now
		}
	})
	return seen
}

func (w *wire) note(f *flow, t *osi.TPDU) {
	f.sentOther = f.sentOther || t.Type != osi.CR && t.Type != osi.CC
	switch t.Type {
	case osi.CC:
		w.format, w.expedited = t.Format, t.Params.Options()&osi.UseExpedited != 0
		fallthrough
	case osi.CR:
		f.ref = t.SrcRef
		f.ackTime, _ = t.Params.AckTime()
		f.inactivity, _ = t.Params.Inactivity()
	case osi.DR:
		f.sentDR, f.reason = true, t.Reason
	case osi.DC:
		f.sentDC = true
	}
}

func (w *wire) arrived(p packet, now time.Duration) {
	from, to := &w.flows[1-p.to], &w.flows[p.to]
	w.decode(1-p.to, p.npdu, &from.arriving, func(t *osi.TPDU) {
		to.restartInactivity(t, now)
		to.lastHeard, to.heardDR = now, to.heardDR || t.Type == osi.DR
		if u, _ := w.unitOf(from, t); u != nil {
			u.arrivals, u.through = append(u.arrivals, now), min(u.through, p.sent)
		}
		for _, u := range w.covered(p.to, t) {
			u.acknowledged = min(u.acknowledged, now)
		}
		for to.edge < len(to.dts) && to.dts[to.edge].acknowledged != never {
			to.edge++
		}
	})
}

// restartInactivity leaves out a CR and a repeated CC, which a stack may discard before it finds their connection.
func (f *flow) restartInactivity(t *osi.TPDU, now time.Duration) {
	if t.Type == osi.CR || t.Type == osi.CC && f.open {
		return
	}
	if f.open {
		f.longestSilence = max(f.longestSilence, now-f.inactivityRestarted)
	}
	f.open, f.inactivityRestarted = true, now
}

// index turns a sequence number into a place among units, taking the one nearest to their end.
func (w *wire) index(units []*unit, number uint32) int {
	return len(units) + w.format.Distance(w.format.Add(0, len(units)), number)
}

// unitOf finds or adds the unit that a TPDU is a copy of.
func (w *wire) unitOf(f *flow, t *osi.TPDU) (*unit, int) {
	// A real link may have lost a few before the relay saw them.
	const widestGap = 16
	units, index := &f.handshake, 0
	switch t.Type {
	case osi.CR, osi.CC:
	case osi.DT:
		units, index = &f.dts, w.index(f.dts, t.Number)
	case osi.ED:
		units, index = &f.eds, w.index(f.eds, t.Number)
	default:
		return nil, 0
	}
	if index < 0 || index > len(*units)+widestGap {
		return nil, 0
	}
	for len(*units) <= index {
		number := w.format.Add(0, len(*units))
		*units = append(*units, &unit{kind: t.Type, number: number, through: never, answered: -1, acknowledged: never})
	}
	return (*units)[index], index
}

// covered gives the units of one side that a TPDU from the other acknowledges.
func (w *wire) covered(side int, t *osi.TPDU) (units []*unit) {
	f := &w.flows[side]
	switch t.Type {
	case osi.CC:
		return f.handshake
	case osi.AK:
		if end := w.index(f.dts, t.Number); end > f.edge && end <= len(f.dts) {
			units = append(units, f.dts[f.edge:end]...)
		}
	case osi.EA:
		if i := w.index(f.eds, t.Number); i >= 0 && i < len(f.eds) {
			units = append(units, f.eds[i])
		}
	case osi.DT, osi.ED:
	default:
		return nil
	}
	if side == responder {
		units = append(units, f.handshake...)
	}
	return units
}

// outstanding gives the units, oldest first, whose acknowledgement had not arrived by a time.
func outstanding(units []*unit, by time.Duration) (waiting []*unit) {
	for _, u := range units {
		if u.acknowledged > by {
			waiting = append(waiting, u)
		}
	}
	return waiting
}

// settled says that every unit has been acknowledged.
func (w *wire) settled() bool {
	for i := range w.flows {
		f := &w.flows[i]
		if f.edge < len(f.dts) || len(outstanding(f.eds, never-1))+len(outstanding(f.handshake, never-1)) > 0 {
			return false
		}
	}
	return true
}

// pastLifetime says that sequence numbers have gone so far round since a packet left
// that it could be taken for a new one. CLNP's lifetime is there to prevent that.
func (w *wire) pastLifetime(p packet) bool {
	const ambiguousAfter = 96
	for i := range w.flows {
		dts := w.flows[i].dts
		if w.format == osi.Normal && len(dts) > ambiguousAfter {
			if copies := dts[len(dts)-ambiguousAfter].copies; len(copies) > 0 && copies[0].at > p.sent {
				return true
			}
		}
	}
	return false
}
