package netem

import "math/rand/v2"

// loss drops packets at random or, in bursts, by a Markov chain.
type loss struct {
	random chance
	// chain is nil for random loss. Links share it, and never write to it.
	chain []lossState
	state int
}

// lossState is a state of the chain. Each packet moves the chain once, and then
// meets the loss of the state that it is in.
type lossState struct {
	loss float64
	// to holds the probability of a move to each other state.
	to [4]float64
}

// parseLoss reads [random] PERCENT [CORRELATION], or gemodel or state and their arguments.
func parseLoss(w *words, m *model) {
	switch {
	case w.accept("gemodel"):
		m.loss = loss{chain: parseGilbertElliott(w)}
	case w.accept("state"):
		m.loss = loss{chain: parseFourState(w)}
	default:
		w.accept("random")
		m.loss = loss{random: w.chance()}
	}
}

// parseGilbertElliott reads P [R [1-H [1-K]]].
func parseGilbertElliott(w *words) []lossState {
	const good, bad = 0, 1
	chain := make([]lossState, 2)
	chain[good].to[bad] = w.probability()
	chain[bad].to[good] = w.probabilityOr(1 - chain[good].to[bad])
	chain[bad].loss = w.probabilityOr(1)
	chain[good].loss = w.probabilityOr(0)
	return chain
}

// parseFourState reads P13 [P31 [P32 [P23 [P14]]]].
func parseFourState(w *words) []lossState {
	const good, goodInBurst, lostInBurst, lostAlone = 0, 1, 2, 3
	chain := []lossState{lostInBurst: {loss: 1}, lostAlone: {loss: 1, to: [4]float64{good: 1}}}
	chain[good].to[lostInBurst] = w.probability()
	chain[lostInBurst].to[good] = w.probabilityOr(1 - chain[good].to[lostInBurst])
	chain[lostInBurst].to[goodInBurst] = w.probabilityOr(0)
	chain[goodInBurst].to[lostInBurst] = w.probabilityOr(1)
	chain[good].to[lostAlone] = w.probabilityOr(0)

	const whole = 1 + 1e-9
	if chain[good].to[lostInBurst]+chain[good].to[lostAlone] > whole ||
		chain[lostInBurst].to[good]+chain[lostInBurst].to[goodInBurst] > whole {
		w.expected("p13 + p14 and p31 + p32 to be 100% at most", "more")
	}
	return chain
}

func (l *loss) happens(r *rand.Rand) bool {
	if l.chain == nil {
		return l.random.happens(r)
	}
	u := r.Float64()
	for next, probability := range l.chain[l.state].to {
		if u < probability {
			l.state = next
			break
		}
		u -= probability
	}
	return draw(r, l.chain[l.state].loss)
}
