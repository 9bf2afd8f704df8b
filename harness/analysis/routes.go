package analysis

import (
	"bytes"
	"encoding/binary"

	"github.com/atnconform/atnconform/harness/capture"
)

const (
	cacheBits   = 12
	goldenRatio = 0x9E3779B97F4A7C15
)

// route is the two paths between a pair of addresses. An address that sends to itself uses only the first.
type route struct {
	// key is empty once the route is dropped.
	key         string
	scope       uint64
	addressing  capture.Addressing
	paths       [2]path
	connections int
	place       place[route]
}

// routes finds the path of each packet.
type routes struct {
	a     *analyzer
	byKey map[string]*route
	hosts map[string]*host
	// unused holds the routes that have no connection; the least lately used is first.
	unused     queue[route]
	spare      spares[route]
	spareHosts spares[host]

	// cache spares most packets the building of a key.
	cache [1 << cacheBits]struct {
		digest uint64
		route  *route
	}
	key []byte
	// grown says that a route was added since the unused ones were last dropped.
	grown bool
}

func (rs *routes) init(a *analyzer) {
	rs.a, rs.byKey, rs.hosts = a, map[string]*route{}, map[string]*host{}
}

func (rs *routes) pathOf(p *capture.Packet) *path {
	var scope uint64
	if p.Scope != 0 {
		scope = uint64(rs.a.now.input)<<32 | uint64(p.Scope)
	}
	both := (digest(p.Src) + digest(p.Dst)) * goldenRatio
	cached := &rs.cache[both>>(64-cacheBits)]
	if cached.digest == both && cached.route != nil {
		if found := cached.route.pathOf(p, scope); found != nil {
			return found
		}
	}
	// Both directions have one key: that of the lesser host, and then the other's.
	lesser, greater := p.Src, p.Dst
	if bytes.Compare(lesser, greater) > 0 {
		lesser, greater = greater, lesser
	}
	rs.key = appendHostKey(appendHostKey(rs.key[:0], scope, p.Addressing, lesser), scope, p.Addressing, greater)
	if cached.digest, cached.route = both, rs.byKey[string(rs.key)]; cached.route == nil {
		cached.route = rs.add(p, scope)
	}
	return cached.route.pathOf(p, scope)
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

// appendHostKey ends with the address.
func appendHostKey(key []byte, scope uint64, kind capture.Addressing, address []byte) []byte {
	return append(append(binary.AppendUvarint(key, scope), byte(kind), byte(len(address))), address...)
}

// pathOf returns nil for a packet of another route.
func (r *route) pathOf(p *capture.Packet, scope uint64) *path {
	switch there, back := &r.paths[0], r.paths[0].back; {
	case r.key == "" || r.scope != scope || r.addressing != p.Addressing:
		return nil
	case there.address == string(p.Src) && back.address == string(p.Dst):
		return there
	case back.address == string(p.Src) && there.address == string(p.Dst):
		return back
	default:
		return nil
	}
}

// add makes the route whose key was just built.
func (rs *routes) add(p *capture.Packet, scope uint64) *route {
	r := rs.spare.take()
	*r = route{key: string(rs.key), scope: scope, addressing: p.Addressing}
	there, back := &r.paths[0], &r.paths[0]
	rs.open(r, there, p.Src, p.FarEnd)
	if !bytes.Equal(p.Src, p.Dst) {
		back = &r.paths[1]
		rs.open(r, back, p.Dst, p.Scope != 0 && !p.FarEnd)
	}
	there.back, back.back = back, there
	rs.byKey[r.key], rs.grown = r, true
	rs.unused.pushBack(&r.place, r)
	return r
}

func (rs *routes) open(r *route, p *path, address []byte, farEnd bool) {
	rs.key = appendHostKey(rs.key[:0], r.scope, r.addressing, address)
	h := rs.hosts[string(rs.key)]
	if h == nil {
		keyLen := len(rs.key)
		rs.key = r.addressing.AppendText(rs.key, address)
		keyAndName := string(rs.key)
		h = rs.spareHosts.take()
		*h = host{key: keyAndName[:keyLen], name: keyAndName[keyLen:]}
		rs.hosts[h.key] = h
	}
	h.paths++
	p.route, p.host, p.address, p.source, p.label = r, h, h.key[len(h.key)-len(address):], h.name, rs.a.packet.Label
	p.rules = rs.a.rules.choose(p.source, rs.a.packet, farEnd)
}

// use counts a further connection on a route, and release one fewer.
func (rs *routes) use(r *route) {
	r.place.leave()
	r.connections++
}

func (rs *routes) release(r *route) {
	if r.connections--; r.connections == 0 {
		rs.unused.pushBack(&r.place, r)
	}
}

func (rs *routes) dropUnused(keep int) {
	rs.grown = false
	for rs.unused.len > keep {
		r := rs.unused.front()
		there := &r.paths[0]
		if rs.close(there); there.back != there {
			rs.close(there.back)
		}
		r.place.leave()
		delete(rs.byKey, r.key)
		r.key = ""
		rs.spare.put(r)
	}
}

func (rs *routes) close(p *path) {
	rs.a.tally.unrealTimes = rs.a.tally.unrealTimes || p.clock.invented() || p.timedOut && p.timesUnreal()
	rs.a.ledger.settle(p)
	p.docket = nil
	if p.host.paths--; p.host.paths == 0 {
		delete(rs.hosts, p.host.key)
		rs.spareHosts.put(p.host)
	}
}
