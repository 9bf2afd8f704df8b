//go:build !linux

package iut

import "errors"

var errLinuxOnly = errors.New("ip: and eth: links work only on Linux; udp: works everywhere")

func (*Wire) openIP(_, _ string) error       { return errLinuxOnly }
func (*Wire) openEthernet(_, _ string) error { return errLinuxOnly }
