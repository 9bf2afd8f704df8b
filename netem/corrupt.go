package netem

import "math/rand/v2"

// parseCorrupt reads PERCENT [CORRELATION].
func parseCorrupt(w *words, m *model) { m.corrupt = w.chance() }

// flipBit copies a packet into a buffer, with one bit inverted.
func flipBit(buffer, packet []byte, r *rand.Rand) []byte {
	buffer = append(buffer[:0], packet...)
	buffer[r.IntN(len(buffer))] ^= 1 << r.IntN(8)
	return buffer
}
