package variants

import (
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
)

// The variants of class 4 stand between the reference stack and the wire, so that its code holds no fault.
// One that skips a check is made by repairing, on its way in, what the check would have rejected.

const unusedRef = 0xFFFE

type change = func(*build)

// tpduFilter is a change that can be followed by another.
type tpduFilter func(*build)

func (f tpduFilter) then(next change) tpduFilter { return all(f, next) }

type action int

const (
	keep action = iota
	rewrite
	drop
)

func dropIf(condition bool) action {
	if condition {
		return drop
	}
	return keep
}

// tpdu is one that passes a filter. Its conn is nil if it belongs to no connection.
type tpdu struct {
	osi.TPDU
	*interceptor
	npdu   *osi.NPDU
	octets []byte
	conn   *conn
	// place counts the TPDUs before it in its NSDU, and damaged says that its checksum is wrong.
	place   int
	damaged bool
	// before holds TPDUs that a filter puts ahead of it in the NSDU.
	before []byte
}

func (t *tpdu) is(kinds ...osi.Type) bool { return slices.Contains(kinds, t.Type) }

// conn is what the wire has shown of a connection.
type conn struct {
	// wireRef is the reference on the wire, which a variant may make differ from the stack's.
	ref, wireRef, peerRef uint16
	peer                  []byte
	user                  int
	format                osi.Format
	checksums             osi.Checksums
	size                  int
	// offer and lastAK are the stack's, and peerTPDU is one of the peer's that a variant remembers.
	offer, lastAK, peerTPDU osi.TPDU
	open, released          bool
	releasedAt              time.Duration
	// expected follows the DTs that have come in order, and nextDT the stack's highest.
	expected, nextDT uint32
	early            map[uint32]bool
	// counter is for a variant to count in.
	counter int
}

func (l *conn) tpdu(kind osi.Type, number uint32, credit uint16) osi.TPDU {
	return osi.TPDU{Type: kind, Format: l.format, Checksums: l.checksums, DstRef: l.peerRef, SrcRef: l.wireRef, Number: number, Credit: credit, EOT: true}
}

func (l *conn) ahead(t *tpdu) int { return l.format.Distance(l.expected, t.Number) }

// interceptor follows the connections of one stack, and runs its filters.
type interceptor struct {
	build   *build
	in, out []func(*tpdu) action
	alias   func(*conn) uint16

	now    time.Duration
	op     iut.Op
	nsap   []byte
	conns  []*conn
	latest *conn
	// request is the latest CR, and listener the user that waits for a connection.
	request  osi.TPDU
	listener int
	// events are the answer so far, and pending runs when it is complete.
	events   []iut.Event
	pending  []func()
	segments osi.Reassembler
}

func (b *build) interceptor() *interceptor {
	if b.intercept == nil {
		b.intercept = &interceptor{build: b}
		b.onRequest, b.onEvents = append(b.onRequest, b.intercept.passRequest), append(b.onEvents, b.intercept.passEvents)
	}
	return b.intercept
}

func incoming(filter func(*tpdu) action) tpduFilter {
	return func(b *build) { b.interceptor().in = append(b.interceptor().in, filter) }
}

func outgoing(filter func(*tpdu) action) tpduFilter {
	return func(b *build) { b.interceptor().out = append(b.interceptor().out, filter) }
}

// rewriting edits each sound TPDU of a type that passes in one direction.
func rewriting(direction func(func(*tpdu) action) tpduFilter, kind osi.Type, edit func(*tpdu)) tpduFilter {
	return direction(func(t *tpdu) action {
		if !t.is(kind) || t.damaged || t.octets[1]&0x0F != 0 && !t.is(osi.CR, osi.CC, osi.AK) {
			return keep
		}
		edit(t)
		return rewrite
	})
}

func dropping(direction func(func(*tpdu) action) tpduFilter, kinds ...osi.Type) change {
	return direction(func(t *tpdu) action { return dropIf(t.is(kinds...)) })
}

func onEachRequest(see func(*interceptor, *iut.Request)) change {
	return func(b *build) {
		w := b.interceptor()
		b.onRequest = append(b.onRequest, func(r *iut.Request) { see(w, r) })
	}
}

// receivedOctets and sentOctets edit whole NPDUs.
func receivedOctets(edit func([]byte) []byte) change {
	return func(b *build) {
		b.onRequest = slices.Insert(b.onRequest, 0, func(r *iut.Request) {
			if r.Op == iut.OpNPDU {
				r.Data = edit(slices.Clone(r.Data))
			}
		})
	}
}

func sentOctets(edit func([]byte)) change {
	return func(b *build) {
		b.afterEvents = append(b.afterEvents, func(events []iut.Event) []iut.Event {
			for _, e := range events {
				if e.Kind == iut.EventNPDU {
					edit(e.Data)
				}
			}
			return events
		})
	}
}

// indications replaces each event of a kind.
func indications(kind iut.EventKind, replace func(iut.Event) []iut.Event) change {
	return func(b *build) { nthEvent(b, kind, func(_ int, e iut.Event) []iut.Event { return replace(e) }) }
}

func without(params osi.Params, codes ...byte) (kept osi.Params) {
	for code, value := range params.All() {
		if !slices.Contains(codes, code) {
			kept = kept.With(code, value...)
		}
	}
	return kept
}

func (w *interceptor) afterwards(do func()) { w.pending = append(w.pending, do) }

// reply sends a TPDU after what the stack sends, and emit before what it sends next.
func (w *interceptor) reply(dst []byte, t osi.TPDU) { w.afterwards(func() { w.emit(dst, t) }) }

func (w *interceptor) emit(dst []byte, t osi.TPDU) {
	w.events = append(w.events, iut.Event{Kind: iut.EventNPDU, Data: osi.DataNPDU(dst, w.nsap, 0, t)})
}

func (w *interceptor) indicate(kind iut.EventKind, l *conn, data []byte) {
	w.afterwards(func() { w.events = append(w.events, iut.Event{Kind: kind, Conn: l.user, Data: data}) })
}

func (w *interceptor) find(is func(*conn) bool) *conn {
	for _, l := range slices.Backward(w.conns) {
		if is(l) {
			return l
		}
	}
	return nil
}

func (w *interceptor) passRequest(r *iut.Request) {
	w.now, w.op = r.Now, r.Op
	if r.Op == iut.OpReset {
		w.nsap, w.conns, w.latest, w.segments = r.NSAP, nil, nil, osi.Reassembler{}
	}
	if npdu, err := osi.DecodeNPDU(r.Data); r.Op == iut.OpNPDU && err == nil && npdu.Type == osi.Data && !npdu.IsSegment() && slices.Equal(npdu.Dst, w.nsap) {
		if npdu.Data = w.filter(&npdu, true); len(npdu.Data) == 0 {
			r.Op = iut.OpTick
		}
		r.Data, _ = npdu.Encode() // no filter makes it much longer
	}
}

func (w *interceptor) passEvents(events []iut.Event) []iut.Event {
	w.events = nil
	for _, e := range events {
		npdu, err := osi.DecodeNPDU(e.Data)
		if e.Kind != iut.EventNPDU || err != nil || npdu.Type != osi.Data {
			w.note(e)
			w.events = append(w.events, e)
			continue
		}
		nsdu, whole, _ := w.segments.Add(&npdu) // the stack's own segments fit
		if npdu.Data, npdu.Offset, npdu.MoreSegments = nsdu, 0, false; !whole {
			continue
		}
		if npdu.Data = w.filter(&npdu, false); len(npdu.Data) == 0 {
			continue
		}
		mtu := w.build.options.MTU
		if mtu == 0 {
			mtu = 1 << 16
		}
		segments, _ := npdu.Segments(mtu)
		for _, segment := range segments {
			w.events = append(w.events, iut.Event{Kind: iut.EventNPDU, Data: segment})
		}
	}
	for ; len(w.pending) > 0; w.pending = w.pending[1:] {
		w.pending[0]()
	}
	return w.events
}

func (w *interceptor) note(e iut.Event) {
	l := w.find(func(l *conn) bool { return l.open && l.user == e.Conn })
	if l == nil {
		l = w.find(func(l *conn) bool { return !l.open && !l.released })
	}
	switch {
	case l == nil:
	case e.Kind == iut.EventConnected:
		l.open, l.user = true, e.Conn
	case e.Kind == iut.EventDisconnected:
		l.released, l.releasedAt = true, w.now
	}
}

func (w *interceptor) filter(npdu *osi.NPDU, arriving bool) (nsdu []byte) {
	filters, place := w.out, 0
	if arriving {
		filters = w.in
	}
	for octets := range osi.Split(npdu.Data) {
		t := &tpdu{interceptor: w, npdu: npdu, octets: octets, place: place}
		place++
		if !w.decode(t, arriving) {
			nsdu = append(nsdu, octets...)
			continue
		}
		done := keep
		for _, filter := range filters {
			if done != drop {
				done = max(done, filter(t))
			}
		}
		if done != drop && !t.damaged && t.conn != nil {
			done = max(done, t.conn.follow(t, arriving))
		}
		switch nsdu = append(nsdu, t.before...); done {
		case keep:
			nsdu = append(nsdu, octets...)
		case rewrite:
			nsdu = t.Append(nsdu, npdu.Dst, npdu.Src)
		case drop:
		}
	}
	return nsdu
}

func (w *interceptor) decode(t *tpdu, arriving bool) bool {
	_, ref, _ := osi.Peek(t.octets)
	format := osi.GuessFormat(t.octets)
	t.conn = w.find(func(l *conn) bool {
		return ref != 0 && (arriving && l.wireRef == ref || !arriving && l.peerRef == ref && slices.Equal(l.peer, t.npdu.Dst))
	})
	if t.conn != nil {
		format = t.conn.format
	}
	if t.Decode(t.octets, format) != nil {
		return false
	}
	t.damaged = t.Verify(t.npdu.Dst, t.npdu.Src) != nil
	if arriving && t.is(osi.CR) {
		w.request = t.TPDU
	}
	if !arriving && t.is(osi.CR, osi.CC) {
		if t.conn = w.find(func(l *conn) bool { return l.ref == t.SrcRef }); t.conn == nil {
			t.conn = &conn{ref: t.SrcRef, wireRef: t.SrcRef, peerRef: t.DstRef, peer: slices.Clone(t.npdu.Dst), offer: t.TPDU, early: map[uint32]bool{}}
			if t.conn.agree(t); w.alias != nil {
				t.conn.wireRef = w.alias(t.conn)
			}
			w.conns, w.latest = append(w.conns, t.conn), t.conn
		}
	}
	return true
}

func (l *conn) agree(t *tpdu) {
	if l.format, l.checksums, l.size = t.Format, t.Checksums, t.Params.TPDUSize(); t.is(osi.CC) && t.Params.Options()&osi.NoChecksum != 0 {
		l.checksums = 0
	}
}

// follow keeps the connection up to date, and translates a reference that a variant has replaced.
func (l *conn) follow(t *tpdu, arriving bool) action {
	switch {
	case arriving && t.is(osi.CC) && l.peerRef == 0 && slices.Equal(l.peer, t.npdu.Src):
		l.peerRef = t.SrcRef
		l.agree(t)
	case arriving && t.is(osi.DT) && l.ahead(t) >= 0 && l.ahead(t) < t.build.options.Credit:
		for l.early[t.Number] = true; l.early[l.expected]; l.expected = l.format.Add(l.expected, 1) {
			delete(l.early, l.expected)
		}
	case !arriving && t.is(osi.AK):
		l.lastAK = t.TPDU
	case !arriving && t.is(osi.DT) && t.Number == l.nextDT:
		l.nextDT = l.format.Add(l.nextDT, 1)
	}
	switch {
	case l.wireRef == l.ref:
		return keep
	case arriving && t.octets[1]&0x0F != 0 && t.is(osi.DT):
		return drop
	case arriving:
		t.DstRef = l.ref
	case t.SrcRef == l.ref:
		t.SrcRef = l.wireRef
	}
	return rewrite
}
