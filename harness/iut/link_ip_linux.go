package iut

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// ipProtocolCLNP is ISO-IP, as RFC 1070 names it.
const ipProtocolCLNP = "80"

type ipCarrier struct {
	*net.IPConn
	// hasHeader is true of IPv4, where a raw socket delivers the IP header too.
	hasHeader bool
}

func ipAddr(addr netip.Addr) *net.IPAddr { return &net.IPAddr{IP: addr.AsSlice(), Zone: addr.Zone()} }

func (w *Wire) openIP(peer, bind string) error {
	remote, local, err := resolveEnds(peer, bind)
	if err != nil {
		return err
	}
	if remote.Port() != 0 {
		return errors.New("IP protocol 80 has no ports: want ip:HOST")
	}
	network, isIPv4 := "ip4:", !remote.Addr().Is6() && !local.Addr().Is6()
	if !isIPv4 {
		network = "ip6:"
	}
	var conn *net.IPConn
	if remote.IsValid() {
		conn, err = net.DialIP(network+ipProtocolCLNP, ipAddr(local.Addr()), ipAddr(remote.Addr()))
	} else {
		w.neighbours = &neighbours{}
		conn, err = net.ListenIP(network+ipProtocolCLNP, ipAddr(local.Addr()))
	}
	if err != nil {
		return explainPrivilege(err)
	}
	if !remote.IsValid() || conn.LocalAddr().String() == conn.RemoteAddr().String() {
		w.echoes = &echoes{}
	}
	_ = conn.SetReadBuffer(receiveBuffer) // the system's own size will do
	requestStamps(conn)
	w.carrier = ipCarrier{conn, isIPv4}
	return nil
}

func explainPrivilege(err error) error {
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("a raw socket needs the capability CAP_NET_RAW; run as root, or grant it with "+
			"`setcap cap_net_raw+ep` on this program (%w)", err)
	}
	return err
}

func (c ipCarrier) read(buf, control []byte) (arrival, error) {
	n, controlLen, _, from, err := c.ReadMsgIP(buf, control)
	if err != nil {
		return arrival{}, err
	}
	source, _ := netip.AddrFromSlice(from.IP)
	got := arrival{
		from: station{ip: netip.AddrPortFrom(source.Unmap().WithZone(from.Zone), 0)},
		at:   arrivalTime(control[:controlLen]),
	}
	var header layers.IPv4
	if !c.hasHeader {
		got.npdu = buf[:n]
	} else if header.DecodeFromBytes(buf[:n], gopacket.NilDecodeFeedback) == nil {
		got.npdu = header.Payload
	}
	return got, nil
}

func (c ipCarrier) write(npdu []byte, to station) (err error) {
	switch {
	case c.RemoteAddr() != nil:
		_, err = c.Write(npdu)
	case to.ip.IsValid(): // until a peer's address is known, the NPDU is lost
		_, err = c.WriteToIP(npdu, ipAddr(to.ip.Addr()))
	}
	return err
}
