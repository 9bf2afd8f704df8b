package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
)

// virtual plays one trial at a time. Each starts from a reset, so that no trial can disturb another.
type virtual struct {
	Setup
	adapter iut.Adapter
	health  health
	silence silence
}

// NewVirtual takes over a virtual-clock adapter, and starts another if it fails.
func NewVirtual(setup Setup, adapter iut.Adapter) Bench {
	return &virtual{Setup: setup, adapter: adapter}
}

func (v *virtual) Reserve() (tester.Venue, func()) { return v, func() {} }

func (v *virtual) Postscript() string { return iut.Postscript(v.adapter) }

func (v *virtual) Close() error {
	if v.adapter == nil {
		return nil
	}
	return v.adapter.Close()
}

func (v *virtual) Open(ctx context.Context, booking tester.Booking) (tester.Port, error) {
	if err := v.health.check(); err != nil {
		return nil, err
	}
	if v.adapter == nil {
		adapter, err := v.Setup.Open(ctx)
		if err != nil {
			return nil, fmt.Errorf("%w and could not be started again: %w", errDead, err)
		}
		v.adapter = adapter
	}
	const refs = 0xFFF0
	port := &virtualPort{bench: v, ctx: ctx, seat: v.addresses(uint16(1 + booking.Seed%refs)), uptime: booking.Uptime, transient: booking.Transient}
	port.excused, port.everything = booking.MayGoUnanswered, booking.Everything
	var answer iut.Answer
	answer, port.seat.Refusal, port.err = v.reset(ctx, v.adapter, booking.Config, booking.Uptime)
	if port.err == nil {
		port.voice.note(iut.Request{}, answer)
		port.err = port.take(answer)
	}
	return port, nil
}

type virtualPort struct {
	bench *virtual
	ctx   context.Context
	seat  tester.Seat
	err   error

	// uptime is the stack's clock at the trial's time 0.
	uptime     time.Duration
	transient  bool
	everything bool
	// excused says that silence does not count against the stack.
	excused  bool
	requests int

	now, wake time.Duration
	waking    bool
	wakes     int
	queue     []tester.Entry
	intake    intake
	voice     voice
}

func (p *virtualPort) Seat() tester.Seat { return p.seat }

// Requests counts the reset too.
func (p *virtualPort) Requests() int { return p.requests + 1 }

func (p *virtualPort) Close() {
	v := p.bench
	if !p.transient {
		v.health.octets += p.intake.cost()
	}
	if p.err == nil {
		if p.voice.spoke {
			v.health.inARow = 0
		}
		if p.excused {
			return
		}
		mute := v.silence.after(p.voice, v.PICS)
		if mute == nil {
			return
		}
		p.err = fmt.Errorf("%w%s", mute, v.Postscript())
	}
	v.health.failed(p.err)
	_ = v.adapter.Close() // its failure is what gets reported
	v.adapter = nil
}

func (p *virtualPort) Send(npdu []byte) (time.Duration, error) {
	at, _, err := p.Ask(iut.Request{Op: iut.OpNPDU, Data: npdu})
	return at, err
}

func (p *virtualPort) Ask(request iut.Request) (time.Duration, string, error) {
	if p.err != nil {
		return p.now, "", p.err
	}
	request.Now = p.uptime + p.now
	p.requests++
	answer, err := p.bench.adapter.Do(p.ctx, request)
	if err == nil {
		p.now = max(p.now, answer.Reached-p.uptime)
		p.voice.note(request, answer)
		err = p.take(answer)
	}
	p.err = err
	return p.now, answer.Error, err
}

func (p *virtualPort) take(answer iut.Answer) error {
	p.wake, p.waking = answer.Wake-p.uptime, answer.Waking
	for _, event := range answer.Events {
		if entry, wanted := entryFor(event, p.now, p.everything); wanted {
			if err := p.intake.admit(event.Data); err != nil {
				return fmt.Errorf("%w%s", err, p.bench.Postscript())
			}
			p.queue = append(p.queue, entry)
		}
	}
	return nil
}

func (p *virtualPort) Wait(until time.Duration) (tester.Entry, error) {
	for p.err == nil && len(p.queue) == 0 {
		if !p.waking || p.wake > until {
			// The adapter protocol counts whole microseconds.
			p.now = max(p.now, until.Truncate(time.Microsecond))
			return tester.Entry{Kind: tester.Elapsed, At: until}, nil
		}
		p.now = max(p.now, p.wake)
		if p.err = p.checkWakeRate(); p.err == nil {
			_, _, _ = p.Ask(iut.Request{Op: iut.OpTick, Until: p.uptime + until.Truncate(time.Microsecond)}) // a failure stays in p.err
		}
	}
	if p.err != nil {
		return tester.Entry{}, p.err
	}
	entry := p.queue[0]
	p.queue = p.queue[1:]
	return entry, nil
}

// checkWakeRate catches a stack that wakes so often that virtual time would hardly pass.
func (p *virtualPort) checkWakeRate() error {
	const allowance, perTick = 20_000, 2
	tick := max(p.bench.PICS.Timers.Granularity, time.Millisecond)
	if p.wakes++; p.wakes <= allowance+perTick*int(p.now/tick) {
		return nil
	}
	return fmt.Errorf("the adapter asked to wake %d times in %s, far more often than the granularity of its PICS%s",
		p.wakes, verdict.Seconds(p.now), p.bench.Postscript())
}
