package class4

import (
	"slices"

	"github.com/atnconform/atnconform/harness/osi"
)

const modulus = 255

// encode gives the octets of a TPDU, with whatever the description makes wrong in them.
func encode(tpdu osi.TPDU, d description, dst, src []byte) []byte {
	b := tpdu.Append(nil, dst, src)
	// at is where the value of the checksum lies, which is the last parameter.
	header := int(b[0]) + 1
	at := header - 2
	if d.has("parameters in reverse order") && tpdu.Checksums == osi.Fletcher {
		start := header - len(tpdu.Params) - 4
		var reversed osi.Params
		for code, value := range osi.Params(b[start:header]).All() {
			reversed = slices.Concat(osi.Params{}.With(code, value...), reversed)
		}
		copy(b[start:], reversed)
		at = start + 2
	}
	if code, given := d.get("code"); given {
		b[1] = unhex(code)[0]
	}
	b[0] = byte(d.number("LI", int(b[0])))
	if tpdu.Checksums == osi.Fletcher {
		setChecksum(b, at)
		if octet, given := d.get("a checksum octet"); given && len(tpdu.Data) > 0 {
			for tries := 0; tries < modulus && b[at] != modulus; tries++ {
				b[len(b)-1] = byte(tries)
				setChecksum(b, at)
			}
			if b[at] == modulus {
				b[at] = unhex(octet)[0]
			}
		}
	}
	damage(b, d, header, at)
	return b
}

// setChecksum computes the checksum of 6.17, wherever it lies.
func setChecksum(b []byte, at int) {
	b[at], b[at+1] = 0, 0
	var c0, c1 int
	for _, octet := range b {
		c0 = (c0 + int(octet)) % modulus
		c1 = (c1 + c0) % modulus
	}
	after := len(b) - at - 1
	octet := func(n int) byte { return byte(((n-1)%modulus+modulus)%modulus + 1) }
	b[at], b[at+1] = octet(after*c0-c1), octet(c1-(after+1)*c0)
}

func damage(b []byte, d description, header, checksumAt int) {
	add := func(at, n int) { b[at] = byte((int(b[at]) + n + modulus) % modulus) }
	last := len(b) - 1
	switch {
	case d.has("a wrong checksum"):
		add(header-1, 1)
	case d.has("the first sum wrong"):
		add(last-1, 1)
		add(last, -2)
	case d.has("the second sum wrong"):
		add(last-1, 1)
		add(last, -1)
	case d.has("checksum 0000"):
		if b[checksumAt] == modulus && b[checksumAt+1] == modulus {
			add(last, 1)
		}
		b[checksumAt], b[checksumAt+1] = 0, 0
	}
}
