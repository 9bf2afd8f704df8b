package osi

// Format says how wide the numbers of DT, ED, AK and EA are. CR and CC agree on it.
type Format uint8

// The formats: 7-bit numbers and 4-bit credit, or 31-bit numbers and 16-bit credit.
const (
	Normal Format = iota
	Extended
)

// GuessFormat is for a listener that missed the handshake. It is right whenever the
// TPDU's parameters have an even length, as checksums and those of an AK do.
func GuessFormat(tpdu []byte) Format {
	if len(tpdu) > 0 && tpdu[0]&1 == 1 {
		return Extended
	}
	return Normal
}

// Modulus is the number of sequence numbers.
func (f Format) Modulus() uint32 {
	if f == Extended {
		return 1 << 31
	}
	return 1 << 7
}

// MaxCredit is the most credit that an AK can give.
func (f Format) MaxCredit() int {
	if f == Extended {
		return 1<<16 - 1
	}
	return 1<<4 - 1
}

// Add returns the sequence number n places after number, or before it if n is negative.
func (f Format) Add(number uint32, n int) uint32 {
	return (number + uint32(n)) & (f.Modulus() - 1)
}

// Distance is how far to lies after from, by the shorter way round: negative if it lies before.
func (f Format) Distance(from, to uint32) int {
	half := f.Modulus() / 2
	return int((to-from+half)&(f.Modulus()-1)) - int(half)
}
