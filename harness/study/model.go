package study

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Model is the connection of Edge and Hinchley's section 5. Its unit of time is
// the mean transit delay.
type Model struct {
	// K is the parameter of the Erlang delay: 1 is exponential, and a large one nearly constant.
	K int `json:"k"`
	// Interval is the time between letters, A.
	Interval float64 `json:"interval"`
	// Loss is the probability that a packet is lost, in either direction.
	Loss float64 `json:"loss"`
	// Timeout is the sender's, R.
	Timeout float64 `json:"timeout"`
	// NackTimeout is how long the receiver waits at a gap before it asks for the
	// missing letters. It is nil with positive acknowledgement alone.
	NackTimeout *float64 `json:"nack_timeout,omitempty"`
}

const maxTimeout = 100

func (m Model) check() error {
	err := cmp.Or(
		within("k", m.K, 1, 1000),
		within("interval", m.Interval, 0.01, 100),
		within("loss", m.Loss, 0, 0.9),
		within("timeout", m.Timeout, 0.1, maxTimeout),
	)
	if err == nil && m.NackTimeout != nil {
		return within("nack-timeout", *m.NackTimeout, 0, maxTimeout)
	}
	return err
}

// negligible is the probability below which a tail is cut off.
const negligible = 1e-10

// analyticDelay is Appendix 2: the mean time until a letter and all before it
// have arrived, with positive acknowledgement.
func (m Model) analyticDelay() float64 {
	// A step that divides the interval turns the infinite product for H into the
	// recurrence H(x) = G(x) H(x+A), which is run backwards from the tail.
	stepsPerInterval := int(math.Ceil(m.Interval / 0.01))
	step := m.Interval / float64(stepsPerInterval)
	transit := distuv.Gamma{Alpha: float64(m.K), Beta: float64(m.K)}
	longestTransit := transit.Quantile(1 - negligible)

	var arrived []float64 // G, and then H, at the middle of each step
	for missing := 1.0; missing > negligible; {
		missing = m.stillMissing((float64(len(arrived))+0.5)*step, transit, longestTransit)
		arrived = append(arrived, 1-missing)
	}
	var delay float64
	for i := len(arrived) - 1; i >= 0; i-- {
		if later := i + stepsPerInterval; later < len(arrived) {
			arrived[i] *= arrived[later]
		}
		delay += (1 - arrived[i]) * step
	}
	return delay
}

// stillMissing is 1 - G(x): the probability that no copy has come x after the first left.
func (m Model) stillMissing(x float64, transit distuv.Gamma, longestTransit float64) float64 {
	overdue := max(math.Ceil((x-longestTransit)/m.Timeout), 0)
	missing := math.Pow(m.Loss, overdue)
	for age := x - overdue*m.Timeout; age > 0; age -= m.Timeout {
		missing *= 1 - (1-m.Loss)*transit.CDF(age)
	}
	return missing
}
