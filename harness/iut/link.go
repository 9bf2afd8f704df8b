package iut

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	maxDatagram = 1<<16 - 1
	// receiveBuffer lets a burst wait in the kernel, already stamped, while the harness is busy.
	receiveBuffer = 4 * mebibyte

	// The first octet of a network-layer PDU names its protocol.
	protocolCLNP = 0x81
	protocolESIS = 0x82
	protocolISIS = 0x83
)

// ErrDropped means that this host had no room for a packet. The packet is lost, and the link is sound.
var ErrDropped = errors.New("the kernel dropped a packet")

// station is an address on a link. The zero value names no station.
type station struct {
	ip  netip.AddrPort
	mac [6]byte
}

type arrival struct {
	npdu []byte // nil for a frame that is not for us
	from station
	at   time.Time
}

// carrier is one kind of socket.
type carrier interface {
	read(buf, control []byte) (arrival, error)
	write(npdu []byte, to station) error
	LocalAddr() net.Addr
	Close() error
}

// Wire is a Link over a socket.
type Wire struct {
	spec    string
	carrier carrier
	// neighbours is nil where the peer is fixed; echoes is nil where the socket never receives its own packets.
	neighbours *neighbours
	echoes     *echoes

	sending      sync.Mutex
	receiving    sync.Mutex
	buf, control []byte

	mu       sync.Mutex
	refusals int
	refusal  error
}

// OpenLink opens udp:HOST:PORT, ip:HOST or eth:INTERFACE[,MAC], and receives only from that peer.
// With no HOST or MAC it answers each NSAP at the address that it sent from.
//
// bind is the local [HOST][:PORT] of udp: and ip:. Its host is by default the one
// that faces the peer, and loopback where there is no peer.
//
// The Link is a *Wire. After Close, Receive returns net.ErrClosed.
func OpenLink(spec, bind string) (Link, error) {
	wire := &Wire{spec: spec, buf: make([]byte, maxDatagram), control: make([]byte, 128)}
	var err error
	switch kind, peer, _ := strings.Cut(spec, ":"); kind {
	case "udp":
		err = wire.openUDP(peer, bind)
	case "ip":
		err = wire.openIP(peer, bind)
	case "eth":
		err = wire.openEthernet(peer, bind)
	default:
		err = errors.New("want udp:HOST:PORT, ip:HOST or eth:INTERFACE[,MAC]")
	}
	if err != nil {
		return nil, fmt.Errorf("link %q: %w", spec, err)
	}
	return wire, nil
}

// LocalAddr is this end's address, with the port that the system chose if none was given.
func (w *Wire) LocalAddr() net.Addr { return w.carrier.LocalAddr() }

// Close unblocks Receive.
func (w *Wire) Close() error { return w.carrier.Close() }

// Send implements Link.
func (w *Wire) Send(npdu []byte) (time.Time, error) {
	w.sending.Lock()
	defer w.sending.Unlock()
	to := w.neighbours.find(npdu)
	w.echoes.expect(npdu)
	// A write fails, and sends nothing, when ICMP has refused an earlier packet.
	const attempts = 3
	for attempt := 1; ; attempt++ {
		left := time.Now()
		err := w.carrier.write(npdu, to)
		if err == nil {
			return left, nil
		}
		if errors.Is(err, syscall.ENOBUFS) {
			w.echoes.heard(npdu)
			return time.Time{}, w.failure(ErrDropped)
		}
		if !w.survives(err) || attempt == attempts {
			return time.Time{}, w.failure(err)
		}
	}
}

// Receive implements Link. The time is the kernel's, where it gives one.
func (w *Wire) Receive() ([]byte, time.Time, error) {
	w.receiving.Lock()
	defer w.receiving.Unlock()
	for {
		got, err := w.carrier.read(w.buf, w.control)
		switch {
		case err != nil && !w.survives(err):
			return nil, time.Time{}, w.failure(err)
		case len(got.npdu) == 0 || got.npdu[0] == protocolESIS || got.npdu[0] == protocolISIS:
		case w.echoes.heard(got.npdu):
		case w.neighbours.learn(got.npdu, got.from):
			return bytes.Clone(got.npdu), got.at, nil
		}
	}
}

func (w *Wire) failure(err error) error {
	if errors.Is(err, os.ErrClosed) {
		err = net.ErrClosed
	}
	return fmt.Errorf("link %q: %w", w.spec, err)
}

// survives notes an ICMP refusal, which need not be the end: the peer may not have started yet.
func (w *Wire) survives(err error) bool {
	errno, _ := errors.AsType[syscall.Errno](err)
	switch errno {
	case syscall.ECONNREFUSED, syscall.ENOPROTOOPT, syscall.EHOSTUNREACH, syscall.ENETUNREACH, syscall.EHOSTDOWN:
		w.mu.Lock()
		defer w.mu.Unlock()
		w.refusals++
		w.refusal = errno
		return true
	}
	return false
}

// Refused tells of the ICMP refusals that a link has survived, and is nil if there
// were none. It explains why a peer is silent.
func Refused(link Link) error {
	w, isWire := link.(*Wire)
	if !isWire {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.refusals == 0 {
		return nil
	}
	return fmt.Errorf("nothing listens at %s: ICMP refused %d of our packets (%w)", w.spec, w.refusals, w.refusal)
}
