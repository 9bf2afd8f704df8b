package analysis

import (
	"errors"
	"fmt"
	"runtime/metrics"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// MaxOpen is how many connections may be open at once.
const MaxOpen = 100_000

var errTooManyOpen = fmt.Errorf("more than %d connections are open at once; split the capture by address or by time", MaxOpen)

var errNoRoom = errors.New("open connections take more memory than this process may have; raise its limit, or split the capture by address or by time")

const (
	// longestSilence outlasts any inactivity time: a connection that keeps it is over.
	longestSilence = 2 * time.Hour
	// longestLinger is how long a closed connection, or an NPDU's identifier, is remembered.
	longestLinger = 15 * time.Minute
	// longestTransit is more than a CR or CC takes over any link.
	longestTransit = 2 * time.Minute
	// longestDisorder is how far one of several interfaces or rotated files may lag.
	longestDisorder = time.Second
	// keptClosed connections wait for stragglers, and keptRoutes for their next connection.
	keptClosed = 1024
	keptRoutes = 1024
)

// table finds the connection of each TPDU, and forgets those that are over.
type table struct {
	a      *analyzer
	routes routes
	// In open and closed, the least lately used is first.
	open, closed queue[connection]
	spare        spares[connection]
	// grown says that a connection was added since the last tidying.
	grown  bool
	tidied uint
}

func (t *table) init(a *analyzer) {
	t.a = a
	t.routes.init(a)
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
	t.routes.use(p.route)
	c := t.spare.take()
	c.init(t.a, p)
	t.open.pushBack(&c.place, c)
	t.grown = true
	return c.senders[0]
}

// touch keeps the connections in rough order of use.
func (t *table) touch(c *connection) {
	const roughly = time.Minute
	if c.last = t.a.now.at; !c.closed && (c.last-c.placed).Abs() > roughly {
		c.placed = c.last
		t.open.pushBack(&c.place, c)
	}
}

func (t *table) close(c *connection) {
	if !c.closed {
		c.closed = true
		t.closed.pushBack(&c.place, c)
	}
}

func (t *table) retire(c *connection) {
	for _, s := range c.senders {
		t.unbind(s)
		s.timer.finish(s)
	}
	t.a.describe(c)
	t.remove(c)
	t.spare.put(c)
}

func (t *table) unbind(s *sender) {
	s.path.forget(s)
	s.keyed = false
	t.a.tally.tracked -= len(s.flight)
	if cap(s.flight) > shortFlight {
		s.flight = nil
	}
}

func (t *table) remove(c *connection) {
	c.place.leave()
	t.routes.release(c.senders[0].path.route)
}

// tidy bounds the memory in use. It runs between packets, when nothing else holds a sender or path.
func (t *table) tidy() error {
	const often, many = 1 << 12, 1000
	if t.tidied++; t.tidied%often == 0 && t.open.len > many && pastMemoryLimit() {
		return fmt.Errorf("%d %w", t.open.len, errNoRoom)
	}
	if !t.grown && !t.routes.grown {
		return nil
	}
	t.grown = false
	for _, connections := range []*queue[connection]{&t.open, &t.closed} {
		for connections.len > 0 {
			c := connections.front()
			if !c.isOver(t.a.now.at) && (!c.closed || connections.len <= keptClosed) {
				break
			}
			t.retire(c)
		}
	}
	t.routes.dropUnused(keptRoutes)
	if t.open.len > MaxOpen {
		return errTooManyOpen
	}
	return nil
}

// pastMemoryLimit says that what is in use passes Go's memory limit, which the program sets under a cap such as "ulimit -v".
func pastMemoryLimit() bool {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(heap)
	return heap[0].Value.Uint64() > heap[1].Value.Uint64()
}

func (t *table) retireAll() {
	for _, connections := range []*queue[connection]{&t.closed, &t.open} {
		for connections.len > 0 {
			t.retire(connections.front())
		}
	}
	t.routes.dropUnused(0)
}
