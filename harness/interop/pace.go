package interop

import (
	"context"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
)

// scheduling is how long a process may be kept waiting on a busy machine.
const scheduling = 100 * time.Millisecond

// pace ties a relay to the wall clock, and brings it what real-clock stacks do of their own accord.
type pace struct {
	endSystems [2]*endSystem
	start      time.Time
	scale      float64
	// early is an input that was read before its turn.
	early *input
	// since is when the stacks were last reset. What they did before then is dropped.
	since time.Duration
	// lag is the furthest that the relay has fallen behind since then.
	lag time.Duration
}

type input struct {
	side  int
	at    time.Duration
	event iut.Event
}

func (p *pace) scaled(d time.Duration) time.Duration {
	return time.Duration(float64(d) * p.scale).Truncate(time.Microsecond)
}

func (p *pace) forget() (now time.Duration) {
	p.since, p.lag, p.early = p.scaled(time.Since(p.start)), 0, nil
	return p.since
}

func (p *pace) slack() time.Duration { return p.lag + p.scaled(scheduling) }

// wait returns the next input that comes by a time, or waits until then.
func (p *pace) wait(ctx context.Context, until time.Duration) (in input, came bool, err error) {
	for p.early == nil || p.early.at < p.since {
		if p.early, err = p.read(ctx, until); p.early == nil {
			break
		}
	}
	reached := until
	if came = p.early != nil && p.early.at <= until; came {
		in, p.early, reached = *p.early, nil, p.early.at
	}
	p.lag = max(p.lag, p.scaled(time.Since(p.start))-reached)
	return in, came, err
}

func (p *pace) read(ctx context.Context, until time.Duration) (*input, error) {
	a, b := p.endSystems[0], p.endSystems[1]
	var timeUp <-chan time.Time
	// Input that is waiting is taken first, even if the time is up, since it came before then.
	if len(a.packets)+len(b.packets)+len(a.adapter.Events())+len(b.adapter.Events()) == 0 {
		timeUp = time.After(time.Duration(float64(until)/p.scale) - time.Since(p.start))
	}
	var in input
	var open, fromLink bool
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-timeUp:
		return nil, nil
	case in.event, open = <-a.adapter.Events():
	case in.event, open = <-b.adapter.Events():
		in.side = 1
	case in.event, open = <-a.packets:
		fromLink = true
	case in.event, open = <-b.packets:
		in.side, fromLink = 1, true
	}
	switch from := p.endSystems[in.side]; {
	case open:
		in.at = p.scaled(in.event.Stamp.Sub(p.start))
		return &in, nil
	case fromLink:
		return nil, from.attribute(from.linkErr)
	default:
		return nil, from.attribute(from.adapter.Err())
	}
}
