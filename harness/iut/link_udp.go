package iut

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
)

type udpCarrier struct{ *net.UDPConn }

// resolveEnds returns the peer's address and ours. The peer's is invalid where none is
// named, and ours where the system is to choose the one that faces the peer.
func resolveEnds(peer, bind string) (remote, local netip.AddrPort, err error) {
	if remote, err = resolveAddress(peer); err != nil {
		return remote, local, err
	}
	if local, err = resolveAddress(bind); err != nil {
		return remote, local, fmt.Errorf("bind address %q: %w", bind, err)
	}
	if !remote.IsValid() && remote.Port() != 0 {
		remote = netip.AddrPortFrom(netip.MustParseAddr(loopback), remote.Port())
	}
	if !local.IsValid() && !remote.IsValid() {
		local = netip.AddrPortFrom(netip.MustParseAddr(loopback), local.Port())
	}
	if local.Addr().IsLoopback() && remote.IsValid() && !remote.Addr().IsLoopback() {
		err = fmt.Errorf("%v cannot be reached from the loopback address %v: bind to another", remote.Addr(), local.Addr())
	}
	return remote, local, err
}

func (w *Wire) openUDP(peer, bind string) error {
	remote, local, err := resolveEnds(peer, bind)
	var conn *net.UDPConn
	switch {
	case err != nil:
	case !remote.IsValid():
		w.neighbours = &neighbours{}
		conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
	case remote.Port() == 0:
		err = errors.New("the port is missing: want udp:HOST:PORT")
	default:
		conn, err = net.DialUDP("udp", net.UDPAddrFromAddrPort(local), net.UDPAddrFromAddrPort(remote))
	}
	if err != nil {
		return err
	}
	if remote.IsValid() && conn.LocalAddr().String() == conn.RemoteAddr().String() {
		conn.Close()
		return errors.New("both ends have the same address and port: bind to another port")
	}
	_ = conn.SetReadBuffer(receiveBuffer) // the system's own size will do
	requestStamps(conn)
	w.carrier = udpCarrier{conn}
	return nil
}

func (c udpCarrier) read(buf, control []byte) (arrival, error) {
	n, controlLen, _, from, err := c.ReadMsgUDPAddrPort(buf, control)
	if err != nil {
		return arrival{}, err
	}
	return arrival{npdu: buf[:n], from: station{ip: from}, at: arrivalTime(control[:controlLen])}, nil
}

func (c udpCarrier) write(npdu []byte, to station) (err error) {
	switch {
	case c.RemoteAddr() != nil:
		_, err = c.Write(npdu)
	case to.ip.IsValid(): // until a peer's address is known, the NPDU is lost
		_, err = c.WriteToUDPAddrPort(npdu, to.ip)
	}
	return err
}
