package netem

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"
)

// delay is a mean plus a jitter times a variate of the chosen distribution.
type delay struct {
	mean, jitter time.Duration
	correlation  float64
	// shape turns a standard normal variate into the distribution's. It is nil for Erlang delay.
	shape  func(z float64) float64
	erlang erlang
	// distribution is the name that was asked for, if any.
	distribution string
	// inherited marks a profile's distribution, which a constant delay does away with.
	inherited bool

	started bool
	normal  float64
}

// parseDelay reads TIME [JITTER [CORRELATION]].
func parseDelay(w *words, m *model) {
	d := &m.delay
	d.mean, d.jitter = w.time(), 0
	if w.atNumber() {
		d.jitter = w.time()
	}
	if d.jitter == 0 && d.inherited {
		d.distribution = ""
	}
	d.correlation = w.probabilityOr(0)
}

func (d *delay) settle() error {
	if d.distribution == "erlang" {
		return d.settleErlang()
	}
	if d.distribution != "" && d.jitter == 0 {
		return errors.New("distribution needs a delay with jitter, as in \"delay 2s 500ms\"")
	}
	d.shape = uniform
	if d.distribution != "" {
		d.shape = shapes[d.distribution]
	}
	return nil
}

// draw gives the next delay, which may be negative.
func (d *delay) draw(r *rand.Rand) time.Duration {
	if d.jitter == 0 {
		return d.mean
	}
	correlation := d.correlation
	if !d.started {
		d.started, correlation = true, 0
	}
	var variate float64
	if d.shape == nil {
		variate = d.erlang.draw(r, correlation)
	} else {
		// Correlating before shaping leaves the distribution as it was stated.
		d.normal = correlation*d.normal + math.Sqrt(1-correlation*correlation)*r.NormFloat64()
		variate = d.shape(d.normal)
	}
	return d.mean + nanoseconds(float64(d.jitter)*variate)
}
