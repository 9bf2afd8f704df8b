package analysis

import (
	"container/list"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
)

// MaxOpen is how many connections may be open at once.
const MaxOpen = 100_000

var errTooManyOpen = fmt.Errorf("more than %d connections are open at once; split the capture by address or by time", MaxOpen)

const (
	// longestSilence outlasts any inactivity time: a connection that keeps it is over.
	longestSilence = 2 * time.Hour
	// longestLinger is how long a closed connection, or an NPDU's identifier, is remembered.
	longestLinger = 15 * time.Minute
	// longestTransit is more than a CR or CC takes over any link.
	longestTransit = 2 * time.Minute
	// longestDisorder is how far one of several interfaces or rotated files may lag.
	longestDisorder = time.Second
	// keptClosed connections wait for stragglers, and keptPaths for their next connection.
	keptClosed = 1024
	keptPaths  = 1024

	cacheBits   = 13
	goldenRatio = 0x9E3779B97F4A7C15
)

// table finds the connection of each TPDU, and forgets those that are over.
type table struct {
	a     *analyzer
	paths map[string]*path
	hosts map[string]*host
	// open and closed hold connections, and unused holds paths; the least lately used is first.
	open, closed, unused list.List

	// cache spares most packets the building of a key.
	cache [1 << cacheBits]struct {
		digest uint64
		path   *path
	}
	key []byte
	// grown says that something was added since the last tidying.
	grown bool
}

func (t *table) init(a *analyzer) {
	t.a, t.paths, t.hosts = a, map[string]*path{}, map[string]*host{}
}

// pathKey begins with what identifies the source, which is hostLen long.
func pathKey(key []byte, a *analyzer, src, dst []byte) (_ []byte, hostLen int) {
	var scope uint64
	if a.packet.Scope != 0 {
		scope = uint64(a.now.input)<<32 | uint64(a.packet.Scope)
	}
	key = append(append(binary.AppendUvarint(key[:0], scope), byte(a.packet.Addressing), byte(len(src))), src...)
	return append(key, dst...), len(key)
}

func (t *table) pathOf(p *capture.Packet) *path {
	both := (digest(p.Src)*31 + digest(p.Dst)) * goldenRatio
	cached := &t.cache[both>>(64-cacheBits)]
	if cached.digest == both && cached.path != nil && p.Scope == 0 && cached.path.is(p) {
		return cached.path
	}
	t.key, _ = pathKey(t.key, t.a, p.Src, p.Dst)
	if cached.digest, cached.path = both, t.paths[string(t.key)]; cached.path == nil {
		cached.path = t.addPaths(p)
	}
	return cached.path
}

// digest mixes the end of an address, where addresses differ most.
func digest(address []byte) (d uint64) {
	if n := len(address); n >= 16 {
		return binary.LittleEndian.Uint64(address[n-16:])*goldenRatio + binary.BigEndian.Uint64(address[n-8:])
	}
	for _, octet := range address {
		d = d*131 + uint64(octet)
	}
	return d
}

// is compares a packet that has no scope with the path's key.
func (p *path) is(packet *capture.Packet) bool {
	const prefixLen = 3
	k, end := p.key, prefixLen+len(packet.Src)
	return !p.dropped && k[0] == 0 && k[1] == byte(packet.Addressing) && int(k[2]) == len(packet.Src) &&
		k[prefixLen:end] == string(packet.Src) && k[end:] == string(packet.Dst)
}

func (t *table) addPaths(p *capture.Packet) *path {
	there := t.addPath(p.Src, p.Dst, p.FarEnd)
	there.back = there
	if string(p.Src) != string(p.Dst) {
		there.back = t.addPath(p.Dst, p.Src, p.Scope != 0 && !p.FarEnd)
		there.back.back = there
	}
	there.route = &route{paths: [2]*path{there, there.back}}
	there.back.route = there.route
	there.route.unused, t.grown = t.unused.PushBack(there.route), true
	return there
}

func (t *table) addPath(src, dst []byte, farEnd bool) *path {
	key, hostLen := pathKey(t.key, t.a, src, dst)
	packet := t.a.packet
	p := &path{key: string(key), source: packet.Addressing.Format(src), label: packet.Label}
	p.rules = t.a.rules.choose(p.source, packet, farEnd)
	if p.host = t.hosts[p.key[:hostLen]]; p.host == nil {
		p.host = &host{key: p.key[:hostLen]}
		t.hosts[p.host.key] = p.host
	}
	p.host.paths++
	t.paths[p.key] = p
	return p
}

// senderOf returns nil for a TPDU that belongs to no connection.
func (t *table) senderOf(p *path, tpdu *osi.TPDU) *sender {
	if tpdu.Type == osi.CR {
		return t.requester(p, tpdu)
	}
	s := p.senderTo(tpdu.DstRef)
	if s != nil && s.conn.isOver(t.a.now.at) {
		t.retire(s.conn)
		s = nil
	}
	switch tpdu.Type {
	case osi.CC:
		s = t.confirmer(p, s, tpdu)
	case osi.DR, osi.DC:
		s = t.releaser(p, s, tpdu)
	case osi.ER:
	default:
		if s == nil {
			s = t.withoutHandshake(p, tpdu)
		}
	}
	return s
}

// bind lets TPDUs with this reference find their sender. Whoever had it before is over.
func (t *table) bind(s *sender, dstRef uint16) {
	if before := s.path.senderTo(dstRef); before != nil && before.conn != s.conn {
		t.retire(before.conn)
	}
	s.dstRef, s.keyed = dstRef, true
	s.path.admit(s)
}

// add begins a connection, and returns its sender on this path.
func (t *table) add(p *path) *sender {
	if r := p.route; r.unused != nil {
		t.unused.Remove(r.unused)
		r.unused = nil
	}
	p.route.connections++
	c := newConnection(t.a, p)
	c.place, t.grown = t.open.PushBack(c), true
	return c.senders[0]
}

// touch keeps the connections in rough order of use.
func (t *table) touch(c *connection) {
	const roughly = time.Minute
	if c.last = t.a.now.at; !c.closed && (c.last-c.placed).Abs() > roughly {
		c.placed = c.last
		t.open.MoveToBack(c.place)
	}
}

func (t *table) close(c *connection) {
	if !c.closed {
		t.open.Remove(c.place)
		c.closed, c.place = true, t.closed.PushBack(c)
	}
}

func (t *table) retire(c *connection) {
	for _, s := range c.senders {
		t.unbind(s)
		s.timer.finish(s)
	}
	t.a.describe(c)
	t.remove(c)
}

func (t *table) unbind(s *sender) {
	s.path.forget(s)
	s.keyed = false
	t.a.tally.tracked -= len(s.flight)
	s.flight = nil
}

func (t *table) remove(c *connection) {
	t.open.Remove(c.place)
	t.closed.Remove(c.place)
	r := c.senders[0].path.route
	if r.connections--; r.connections == 0 {
		r.unused = t.unused.PushBack(r)
	}
}

// tidy bounds the memory in use. It runs between packets, when nothing else holds a sender or path.
func (t *table) tidy() error {
	if !t.grown {
		return nil
	}
	t.grown = false
	for _, connections := range []*list.List{&t.open, &t.closed} {
		for connections.Len() > 0 {
			c := connections.Front().Value.(*connection)
			if !c.isOver(t.a.now.at) && (!c.closed || connections.Len() <= keptClosed) {
				break
			}
			t.retire(c)
		}
	}
	t.dropPaths(keptPaths)
	if t.open.Len() > MaxOpen {
		return errTooManyOpen
	}
	return nil
}

func (t *table) retireAll() {
	for _, connections := range []*list.List{&t.closed, &t.open} {
		for connections.Len() > 0 {
			t.retire(connections.Front().Value.(*connection))
		}
	}
	t.dropPaths(0)
}

func (t *table) dropPaths(keep int) {
	for t.unused.Len() > keep {
		for _, p := range t.unused.Remove(t.unused.Front()).(*route).paths {
			if p.dropped {
				continue // It is its own way back.
			}
			t.a.ledger.settle(p)
			delete(t.paths, p.key)
			p.dropped, p.docket = true, nil
			if p.host.paths--; p.host.paths == 0 {
				delete(t.hosts, p.host.key)
			}
		}
	}
}
