package iut

import (
	"errors"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

const loopback = "127.0.0.1"

// splitAddress reads HOST:PORT, HOST, :PORT or PORT. What is left out is empty or 0.
func splitAddress(address string) (host string, port uint16, err error) {
	host, digits, err := net.SplitHostPort(address)
	switch _, notIP := netip.ParseAddr(strings.Trim(address, "[]")); {
	case err == nil:
	case address == "":
		return "", 0, nil
	case strings.Trim(address, "0123456789") == "":
		digits = address
	case notIP == nil || !strings.Contains(address, ":"):
		return strings.Trim(address, "[]"), 0, nil
	default:
		return "", 0, errors.New("want HOST:PORT")
	}
	number, err := strconv.ParseUint(digits, 10, 16)
	if err != nil {
		return "", 0, errors.New("the port is not a number from 0 to 65535")
	}
	return host, uint16(number), nil
}

func joinAddress(host string, port uint16) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

// resolveAddress leaves the result's address invalid where no host is named.
func resolveAddress(address string) (netip.AddrPort, error) {
	host, port, err := splitAddress(address)
	if err != nil || host == "" {
		return netip.AddrPortFrom(netip.Addr{}, port), err
	}
	resolved, err := net.ResolveUDPAddr("udp", joinAddress(host, port))
	if err != nil {
		return netip.AddrPort{}, err
	}
	return netip.AddrPortFrom(resolved.AddrPort().Addr().Unmap(), port), nil
}
