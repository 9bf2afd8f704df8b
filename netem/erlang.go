package netem

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

const maxErlangK = 1_000_000

// erlang is the delay of Edge and Hinchley's model: the sum of k exponential stages.
type erlang struct {
	k    float64
	last float64
}

// settleErlang derives k or the jitter, whichever is missing, from jitter = mean / √k.
func (d *delay) settleErlang() error {
	mean, e := float64(d.mean), &d.erlang
	if mean == 0 || e.k == 0 && d.jitter == 0 {
		return errors.New(`distribution erlang needs a delay, and k or a jitter, as in "delay 1s distribution erlang 25"`)
	}
	if e.k == 0 {
		ratio := mean / float64(d.jitter)
		e.k = min(max(math.Round(ratio*ratio), 1), maxErlangK)
	}
	if d.jitter == 0 {
		d.jitter = nanoseconds(mean / math.Sqrt(e.k))
	}
	return nil
}

// draw gives a variate of mean 0 and standard deviation 1. To correlate, it keeps
// a beta-distributed share of the last sum and draws the other stages afresh,
// which leaves the sum Erlang.
func (e *erlang) draw(r *rand.Rand, correlation float64) float64 {
	fresh := e.k * (1 - correlation)
	switch correlation {
	case 0:
		e.last = gamma(r, e.k)
	case 1:
	default:
		kept, dropped := gamma(r, e.k*correlation), gamma(r, fresh)
		e.last = e.last*kept/(kept+dropped) + gamma(r, fresh)
	}
	return (e.last - e.k) / math.Sqrt(e.k)
}

func gamma(r *rand.Rand, shape float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: r}.Rand()
}
