package netem

import "math/rand/v2"

// parseDuplicate reads PERCENT [CORRELATION].
func parseDuplicate(w *words, m *model) { m.duplicate = w.chance() }

// copies says how many of a packet go on. Each is delayed and damaged on its own.
func copies(duplicate *chance, r *rand.Rand) int {
	if duplicate.happens(r) {
		return 2
	}
	return 1
}
