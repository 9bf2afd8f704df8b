package iut

import (
	"slices"
	"sync"
)

const (
	maxNeighbours = 4096
	maxEchoes     = 1024
)

// neighbours remembers the station that each NSAP last sent from. It is nil where the peer is fixed.
type neighbours struct {
	mu     sync.Mutex
	byNSAP map[string]station
	// latest gets the NPDUs for an NSAP that has sent nothing, unless the link can broadcast.
	latest     station
	broadcasts bool
}

// clnpAddresses returns empty addresses for what is not a CLNP header.
func clnpAddresses(npdu []byte) (destination, source []byte) {
	const fixedPart = 9
	if len(npdu) <= fixedPart || npdu[0] != protocolCLNP {
		return nil, nil
	}
	sourceAt := fixedPart + 1 + int(npdu[fixedPart])
	if sourceAt >= len(npdu) || sourceAt+int(npdu[sourceAt]) >= len(npdu) {
		return nil, nil
	}
	return npdu[fixedPart+1 : sourceAt], npdu[sourceAt+1:][:npdu[sourceAt]]
}

// learn says whether to hand the NPDU on. From an unknown station, only CLNP is handed on.
func (n *neighbours) learn(npdu []byte, from station) bool {
	if n == nil {
		return true
	}
	_, source := clnpAddresses(npdu)
	if len(source) == 0 {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.byNSAP == nil || len(n.byNSAP) >= maxNeighbours {
		n.byNSAP = map[string]station{}
	}
	n.byNSAP[string(source)], n.latest = from, from
	return true
}

func (n *neighbours) find(npdu []byte) station {
	if n == nil {
		return station{}
	}
	destination, _ := clnpAddresses(npdu)
	n.mu.Lock()
	defer n.mu.Unlock()
	if known, found := n.byNSAP[string(destination)]; found || n.broadcasts {
		return known
	}
	return n.latest
}

// echoes recognises our own NPDUs where both ends have one address, as on a loopback interface.
type echoes struct {
	mu      sync.Mutex
	awaited []string
}

func (e *echoes) expect(npdu []byte) {
	if e == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.awaited = append(e.awaited[max(0, len(e.awaited)-maxEchoes):], string(npdu))
}

func (e *echoes) heard(npdu []byte) bool {
	if e == nil {
		return false
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	at := slices.Index(e.awaited, string(npdu))
	if at >= 0 {
		e.awaited = slices.Delete(e.awaited, at, at+1)
	}
	return at >= 0
}
