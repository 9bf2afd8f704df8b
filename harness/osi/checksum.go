package osi

import (
	"encoding/binary"
	"fmt"
)

// Checksums is a set of the checksums that a TPDU can carry.
type Checksums uint8

// The checksums. The ATN ones also cover both NSAPs.
const (
	Fletcher Checksums = 1 << iota
	ATN32
	ATN16
)

// checksumParams is in sending order: Wireshark misreads a CR whose Fletcher checksum is not first.
var checksumParams = [...]struct {
	kind       Checksums
	code, size byte
}{{Fletcher, ParamFletcher, 2}, {ATN32, ParamATN32, 4}, {ATN16, ParamATN16, 2}}

var (
	errFletcher = fmt.Errorf("%w: Fletcher", ErrChecksum)
	errATN      = fmt.Errorf("%w: ATN", ErrChecksum)
	zeros       [4]byte
)

const (
	modulus = 255
	// sumRun is how many octets can be added before the fourth sum could overflow.
	sumRun = 1 << 14
)

// sums are the running sums of all three checksums; the 16-bit ones use the first two.
type sums struct {
	c0, c1, c2, c3 uint64
	// run counts the octets added since they were reduced.
	run int
}

func (s *sums) add(octets []byte) {
	for s.run+len(octets) > sumRun {
		room := sumRun - s.run
		s.add(octets[:room])
		s.reduce()
		octets = octets[room:]
	}
	s.run += len(octets)
	c0, c1, c2, c3 := s.c0, s.c1, s.c2, s.c3
	step := func(octet byte) {
		c0 += uint64(octet)
		c1 += c0
		c2 += c1
		c3 += c2
	}
	for ; len(octets) >= 8; octets = octets[8:] {
		step(octets[0])
		step(octets[1])
		step(octets[2])
		step(octets[3])
		step(octets[4])
		step(octets[5])
		step(octets[6])
		step(octets[7])
	}
	for _, octet := range octets {
		step(octet)
	}
	s.c0, s.c1, s.c2, s.c3 = c0, c1, c2, c3
}

func (s *sums) reduce() {
	*s = sums{c0: s.c0 % modulus, c1: s.c1 % modulus, c2: s.c2 % modulus, c3: s.c3 % modulus}
}

func (s *sums) addAddresses(dst, src []byte) {
	var room [48]byte
	s.add(append(append(append(append(room[:0], byte(len(dst))), dst...), byte(len(src))), src...))
}

// fletcherSums takes eight octets a step, since every CLNP header passes through it.
// Multiplying four 16-bit lanes by four weights leaves their weighted sum in the top lane.
func fletcherSums(b []byte) (c0, c1 uint64) {
	const lanes, ones, falling = 0x00FF00FF00FF00FF, 0x0001000100010001, 0x0007000500030001
	for ; len(b) >= 8; b = b[8:] {
		word := binary.LittleEndian.Uint64(b)
		even := word & lanes
		pairs := even + word>>8&lanes
		c1 += 8*c0 + (pairs*falling+even*ones)>>48
		c0 += pairs * ones >> 48
	}
	for _, octet := range b {
		c0 += uint64(octet)
		c1 += c0
	}
	return c0 % modulus, c1 % modulus
}

func fletcherHolds(b []byte) bool {
	c0, c1 := fletcherSums(b)
	return c0 == 0 && c1 == 0
}

// fillFletcher sets the two zero octets at offset at. It sends 255 for 0, which is
// equivalent, because 0000 in a CLNP header means that there is no checksum.
func fillFletcher(b []byte, at int) {
	c0, c1 := fletcherSums(b)
	after := uint64(len(b) - at - 1)
	b[at] = byte((after*c0+2*modulus-c1-1)%modulus + 1)
	b[at+1] = byte((c1+2*modulus-(after+1)*c0%modulus-1)%modulus + 1)
}

func negated(x uint64) byte { return byte((modulus - x%modulus) % modulus) }

// sent is the set that is put on the wire: one ATN checksum at most.
func (c Checksums) sent() Checksums {
	if c&ATN32 != 0 {
		return c &^ ATN16
	}
	return c
}

func (c Checksums) appendBlank(b []byte) []byte {
	for _, p := range checksumParams {
		if c.sent()&p.kind != 0 {
			b = append(append(b, p.code, p.size), zeros[:p.size]...)
		}
	}
	return b
}

// fill computes the checksums that appendBlank left at the end of the header.
// Fletcher comes last and covers the ATN value, so a peer that knows only Fletcher can check it.
func (c Checksums) fill(tpdu, dst, src []byte) {
	end := int(tpdu[0]) + 1
	if c&(ATN32|ATN16) != 0 {
		var s sums
		s.add(tpdu)
		s.addAddresses(dst, src)
		s.reduce()
		if c&ATN32 != 0 {
			end -= 6
			copy(tpdu[end+2:], []byte{
				negated(s.c0 + s.c1 + s.c2 + s.c3), byte((s.c1 + 2*s.c2 + 3*s.c3) % modulus),
				negated(s.c2 + 3*s.c3), byte(s.c3),
			})
		} else {
			end -= 4
			copy(tpdu[end+2:], []byte{negated(s.c0 + s.c1), byte(s.c1)})
		}
	}
	if c&Fletcher != 0 {
		fillFletcher(tpdu, end-2)
	}
}

// Verify checks every checksum that a decoded TPDU carries, given the NSAPs of its NPDU.
// A TPDU that carries none passes; Checksums says which it has.
func (t *TPDU) Verify(dst, src []byte) error {
	if t.Checksums&Fletcher != 0 && !fletcherHolds(t.octets) {
		return errFletcher
	}
	if t.Checksums&(ATN32|ATN16) == 0 {
		return nil
	}
	var s sums
	var stored []byte
	from := 0
	at := int(t.octets[0]) + 1 - len(t.Params)
	for code, value := range t.Params.All() {
		at += 2 + len(value)
		if checksumOf(code) != 0 {
			s.add(t.octets[from : at-len(value)])
			s.add(zeros[:len(value)])
			from = at
		}
		if code == ParamATN32 || code == ParamATN16 && t.Checksums&ATN32 == 0 {
			stored = value
		}
	}
	s.add(t.octets[from:])
	s.addAddresses(dst, src)
	if s.add(stored); t.Checksums&ATN32 == 0 {
		s.c2, s.c3 = 0, 0
	}
	if s.reduce(); s != (sums{}) {
		return errATN
	}
	return nil
}

func checksumOf(code byte) Checksums {
	switch code {
	case ParamFletcher:
		return Fletcher
	case ParamATN32:
		return ATN32
	case ParamATN16:
		return ATN16
	}
	return 0
}

// checksumsIn checks the layout of a TPDU's parameters and finds the checksums among them.
func checksumsIn(p Params) (Checksums, error) {
	var found Checksums
	for len(p) > 0 {
		if len(p) < 2 || len(p) < 2+int(p[1]) {
			return 0, errParamLength
		}
		kind := checksumOf(p[0])
		if kind == ATN32 && p[1] != 4 || kind&(Fletcher|ATN16) != 0 && p[1] != 2 {
			return 0, errParamLength
		}
		found |= kind
		p = p[2+int(p[1]):]
	}
	return found, nil
}
