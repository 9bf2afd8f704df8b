package interop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/netem"
)

// The two sides of a cell. The peer of a side is 1 - side.
const (
	initiator = iota
	responder
)

const never = time.Duration(math.MaxInt64)

// Each side's address: an aircraft, and a ground system.
var (
	nsaps = [2][]byte{
		{0x47, 0, 0x27, 0x41, 'X', 'X', 'X', 0, 0xab, 0xcd, 0xef, 0, 0, 0, 0, 0, 0, 0, 1, 1},
		{0x47, 0, 0x27, 0x81, 0x83, 'X', 'X', 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 2, 1},
	}
	tsels = [2][]byte{{1, 1}, {2, 2}}
)

// observer follows what passes through a relay.
type observer interface {
	sent(from int, npdu []byte) treatment
	// pastLifetime says that an NPDU is too old to arrive, and is lost.
	pastLifetime(p packet) bool
	arrived(p packet)
	told(side int, e iut.Event)
}

// relay runs two stacks and the link between them for one cell. It keeps one
// time for both: virtual if both clocks are, and otherwise the wall clock's, scaled.
type relay struct {
	ctx  context.Context
	ends [2]end
	link *link
	// pace is nil in virtual time.
	pace *pace
	now  time.Duration

	observer observer
	label    string
	// err is the first trouble with an adapter, a real link or the context. The relay then stands still.
	err        error
	captureErr error
}

type end struct {
	*endSystem
	wake    time.Duration
	capture *capture.Writer
	// singleCopyGiveUp describes a give-up after one copy, which was not lawful if the stack repeats a DT later.
	singleCopyGiveUp string
}

func newRelay(ctx context.Context, endSystems [2]*endSystem, spec netem.Spec, seed uint64, timeScale float64) *relay {
	r := &relay{ctx: ctx, link: newLink(spec, seed)}
	for side, p := range endSystems {
		r.ends[side] = end{endSystem: p, wake: never}
		if p.clock == iut.Real {
			r.pace = &pace{endSystems: endSystems, start: time.Now(), scale: timeScale}
		}
	}
	return r
}

// reset clears both stacks and the link, and hands what follows to a new observer.
func (r *relay) reset(label string, w observer) {
	r.observer = nil
	for side, e := range r.ends {
		if refusal := r.do(side, iut.Request{Op: iut.OpReset, NSAP: nsaps[side]}); refusal != "" {
			r.err = e.attribute(fmt.Errorf("could not reset: %s", refusal))
		}
	}
	r.link.clear()
	if r.pace != nil {
		r.now = max(r.now, r.pace.forget())
	}
	r.label, r.observer = label, w
}

// do makes a request, and returns the stack's refusal, if any.
func (r *relay) do(side int, request iut.Request) (refusal string) {
	if r.err != nil {
		return ""
	}
	e := &r.ends[side]
	request.Now = r.now
	answer, err := e.adapter.Do(r.ctx, request)
	if err != nil {
		r.err = e.attribute(err)
		return ""
	}
	r.now = max(r.now, answer.Reached)
	if e.wake = never; answer.Waking {
		e.wake = answer.Wake
	}
	for _, event := range answer.Events {
		r.take(side, event)
	}
	return answer.Error
}

func (r *relay) take(side int, e iut.Event) {
	switch {
	case r.observer == nil:
	case e.Kind != iut.EventNPDU:
		r.observer.told(side, e)
	case len(e.Data) > math.MaxUint16:
		r.err = r.ends[side].attribute(fmt.Errorf("sent an NPDU of %d octets, which CLNP cannot carry", len(e.Data)))
	default:
		r.ends[side].heard = true
		r.record(side, side, e.Data)
		r.link.send(r.now, side, e.Data, r.observer.sent(side, e.Data))
	}
}

func (r *relay) record(at, from int, npdu []byte) {
	if w := r.ends[at].capture; w != nil {
		err := w.Write(capture.Frame{At: r.now, FromIUT: at == from, Label: r.label, NPDU: npdu})
		r.captureErr = cmp.Or(r.captureErr, err)
	}
}

// step lets one thing happen, and reports false if nothing does by the limit.
func (r *relay) step(limit time.Duration) bool {
	arrival := r.link.next()
	due := min(r.ends[0].wake, r.ends[1].wake, arrival)
	if r.pace != nil && r.err == nil {
		in, came, err := r.pace.wait(r.ctx, min(due, limit))
		if r.err = err; came {
			r.now = max(r.now, in.at)
			r.take(in.side, in.event)
			return true
		}
	}
	if r.err != nil {
		return false
	}
	r.now = max(r.now, min(due, limit))
	switch {
	case due > limit:
		return false
	case r.ends[0].wake == due:
		r.tick(0, min(arrival, limit))
	case r.ends[1].wake == due:
		r.tick(1, min(arrival, limit))
	default:
		r.deliver(r.link.take())
	}
	return true
}

// tick wakes a stack, which in virtual time may run on until just before anything else is due.
func (r *relay) tick(side int, next time.Duration) {
	request := iut.Request{Op: iut.OpTick}
	if next = min(next, r.ends[1-side].wake, r.now+guardTimer); r.pace == nil {
		request.Until = (next - 1).Truncate(time.Microsecond)
	}
	r.do(side, request)
}

func (r *relay) deliver(p packet) {
	if r.observer.pastLifetime(p) {
		return
	}
	e := r.ends[p.to]
	if e.Link != nil {
		if _, err := e.Link.Send(p.npdu); errors.Is(err, iut.ErrDropped) {
			r.link.lost++
			return
		} else if err != nil {
			r.err = e.attribute(err)
			return
		}
	}
	r.observer.arrived(p)
	r.record(p.to, 1-p.to, p.npdu)
	// Any other refusal may be how an adapter says that its stack discarded the NPDU.
	if e.Link == nil && r.do(p.to, iut.Request{Op: iut.OpNPDU, Data: p.npdu}) == iut.Unsupported {
		r.err = e.attribute(fmt.Errorf("does not support %q, so its NPDUs need a --link", iut.OpNPDU))
	}
}

// slack is how far the relay's idea of when a stack saw something may be out.
func (r *relay) slack() time.Duration {
	if r.pace == nil {
		return 0
	}
	return r.pace.slack()
}
