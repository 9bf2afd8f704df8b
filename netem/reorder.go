package netem

import "math/rand/v2"

// reorder lets some packets skip the delay and the rate, and so overtake the others.
type reorder struct {
	early chance
	// gap is the least distance from one early packet to the next.
	gap int

	delayed int
}

// parseReorder reads PERCENT [CORRELATION].
func parseReorder(w *words, m *model) { m.reorder.early = w.chance() }

// parseGap reads DISTANCE.
func parseGap(w *words, m *model) { m.reorder.gap = w.integer(0, maxPackets) }

func (o *reorder) jumps(r *rand.Rand) bool {
	if o.delayed < o.gap-1 {
		o.delayed++
		return false
	}
	if !o.early.happens(r) {
		return false
	}
	o.delayed = 0
	return true
}
