package bench

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// exchange hands what a real-time stack sends to the trials that it is meant for.
type exchange struct {
	mu    sync.Mutex
	ports map[int]*realPort
	// A segment does not say whose it is, so each waits here for the rest of its NSDU.
	segments     osi.Reassembler
	held         []iut.Event
	strays       int
	lastStray    string
	failedToRead error
	// byUnit and byIUTRef find a trial that wants everything, by an NPDU that it sent and by the reference in a CR that it got.
	byUnit, byIUTRef map[uint16]*realPort
	// zeroRef is the trial that has sent a CR with SRC-REF 0, whose answer names no reference.
	zeroRef *realPort
}

func (x *exchange) attach(p *realPort) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.ports == nil {
		x.ports, x.byUnit, x.byIUTRef = map[int]*realPort{}, map[uint16]*realPort{}, map[uint16]*realPort{}
	}
	for i := range p.refs {
		x.ports[int(p.seat.Ref)+i] = p
	}
}

func (x *exchange) detach(p *realPort) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for i := range p.refs {
		delete(x.ports, int(p.seat.Ref)+i)
	}
	for _, index := range []map[uint16]*realPort{x.byUnit, x.byIUTRef} {
		maps.DeleteFunc(index, func(_ uint16, owner *realPort) bool { return owner == p })
	}
	if x.zeroRef == p {
		x.zeroRef = nil
	}
}

// noteSent remembers what will get an answer that names no reference: an NPDU that the stack will discard, and a CR with SRC-REF 0.
func (x *exchange) noteSent(p *realPort, octets []byte) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if npdu, err := osi.DecodeNPDU(octets); err != nil || !bytes.Equal(npdu.Dst, p.seat.IUTNSAP) {
		x.byUnit[npdu.UnitID] = p
	} else if t, err := osi.DecodeTPDU(npdu.Data, osi.Normal); err == nil && !npdu.IsSegment() && t.Type == osi.CR && t.SrcRef == 0 {
		x.zeroRef = p
	}
}

// addressee also finds the trial of a DR with DST-REF 0, which gives up a CR, and that of the answer to a CR with SRC-REF 0.
func (x *exchange) addressee(tpdu []byte) *realPort {
	ref, _ := tester.Addressee(tpdu)
	p := x.ports[int(ref)]
	switch kind, _, _ := osi.Peek(tpdu); {
	case ref == 0 && (kind == osi.CC || kind == osi.ER):
		return x.zeroRef
	case kind == osi.CR || kind == osi.DR:
		switch t, err := osi.DecodeTPDU(tpdu, osi.Normal); {
		case err != nil:
		case kind == osi.CR && p != nil && p.everything:
			x.byIUTRef[t.SrcRef] = p
		case kind == osi.DR && ref == 0:
			return cmp.Or(x.byIUTRef[t.SrcRef], x.zeroRef)
		}
	}
	return p
}

func (x *exchange) serveLink(link iut.Link) {
	for {
		npdu, stamp, err := link.Receive()
		x.mu.Lock()
		if err != nil {
			x.failedToRead = fmt.Errorf("%w: the link failed: %w", errDead, err)
			for _, p := range x.ports {
				p.fail(x.failedToRead)
			}
			x.mu.Unlock()
			return
		}
		x.route(iut.Event{Kind: iut.EventNPDU, Data: npdu, Stamp: stamp})
		x.mu.Unlock()
	}
}

func (x *exchange) take(event iut.Event, carriesNPDUs bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	switch {
	case event.Kind != iut.EventNPDU:
		if p := x.ports[event.Conn]; p != nil {
			p.push(event)
		}
	case carriesNPDUs:
		x.route(event)
	default:
		x.stray("it came on the adapter stream, not over --link")
	}
}

func (x *exchange) serveAdapter(adapter iut.Adapter, carriesNPDUs bool) {
	for event := range adapter.Events() {
		x.take(event, carriesNPDUs)
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	for _, p := range x.ports {
		if p.adapter == adapter {
			p.fail(adapter.Err())
		}
	}
}

func (x *exchange) route(event iut.Event) {
	if tester.Routing(event.Data) {
		return
	}
	npdu, err := osi.DecodeNPDU(event.Data)
	if err != nil {
		x.stray("it was malformed: " + err.Error())
		return
	}
	if npdu.Type != osi.Data {
		if quoted, err := npdu.Quoted(); err == nil && x.byUnit[quoted.UnitID] != nil {
			x.byUnit[quoted.UnitID].push(event)
			return
		}
		x.stray("it was an error report")
		return
	}
	nsdu, events := x.assemble(&npdu, event)
	var told []*realPort
	for tpdu := range osi.Split(nsdu) {
		p := x.addressee(tpdu)
		switch {
		case p == nil:
			x.stray("it belonged to no connection of the tester's")
		case !npdu.Inactive && !bytes.Equal(npdu.Src, p.seat.IUTNSAP):
			x.stray(fmt.Sprintf("it came from NSAP %x, not %x", npdu.Src, p.seat.IUTNSAP))
		case !slices.Contains(told, p):
			told = append(told, p)
			for _, e := range events {
				p.push(e)
			}
		}
	}
}

// assemble returns an NSDU once it is whole, with the packets that made it up.
func (x *exchange) assemble(npdu *osi.NPDU, event iut.Event) ([]byte, []iut.Event) {
	if !npdu.IsSegment() {
		return npdu.Data, []iut.Event{event}
	}
	const mostHeld = 256
	x.held = append(x.held[max(0, len(x.held)-mostHeld):], event)
	nsdu, whole, err := x.segments.Add(npdu)
	if err != nil || !whole {
		return nil, nil
	}
	var parts []iut.Event
	x.held = slices.DeleteFunc(x.held, func(e iut.Event) bool {
		segment, err := osi.DecodeNPDU(e.Data)
		same := err == nil && segment.UnitID == npdu.UnitID && bytes.Equal(segment.Src, npdu.Src)
		if same {
			parts = append(parts, e)
		}
		return same
	})
	return nsdu, parts
}

func (x *exchange) stray(why string) { x.strays, x.lastStray = x.strays+1, why }

func (x *exchange) strayDetails() string {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.strays == 0 {
		return ""
	}
	return fmt.Sprintf("\nThe tester ignored %s, the last because %s", verdict.Count(x.strays, "packet"), x.lastStray)
}

func (x *exchange) linkFailure() error {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.failedToRead
}
