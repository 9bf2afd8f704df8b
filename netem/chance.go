package netem

import "math/rand/v2"

// chance is an event that befalls some share of the packets.
type chance struct {
	probability, correlation float64

	started, last bool
}

// chance reads PERCENT [CORRELATION].
func (w *words) chance() chance {
	return chance{probability: w.probability(), correlation: w.probabilityOr(0)}
}

// happens correlates by repeating the last outcome. That keeps the share as
// stated, where the kernel's blend of random numbers does not.
func (c *chance) happens(r *rand.Rand) bool {
	if !c.started || !draw(r, c.correlation) {
		c.started, c.last = true, draw(r, c.probability)
	}
	return c.last
}

func draw(r *rand.Rand, probability float64) bool {
	return probability > 0 && r.Float64() < probability
}
