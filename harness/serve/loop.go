package serve

import (
	"cmp"
	"context"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
)

const (
	// Linux lets a wait run 0.1% over, so a long one is taken in slices.
	longestSlice = 50 * time.Millisecond
	// Go's timers are good to about a millisecond, so the end of a wait is left to fineSleep.
	lastStretch      = 2 * time.Millisecond
	longestFineSleep = 200 * time.Microsecond
)

type incoming struct {
	request iut.Request
	err     error
}

// readInto delivers what next returns, up to its first error.
func readInto(ctx context.Context, next func() (iut.Request, error)) <-chan incoming {
	out := make(chan incoming)
	go func() {
		for in := (incoming{}); in.err == nil; {
			in.request, in.err = next()
			select {
			case out <- in:
			case <-ctx.Done():
				return
			}
		}
	}()
	return out
}

// loop runs a stack, which keeps no clock itself, in real time.
type loop struct {
	server   *Server
	stack    iut.Stack
	endpoint *iut.Endpoint
	start    time.Time
	scale    float64
	// due is when the stack's next timer fires, and zero if none runs.
	due time.Time
}

func (s *Server) newLoop(endpoint *iut.Endpoint) *loop {
	if s.Link != nil {
		s.receiving.Do(func() {
			s.arrivals = readInto(context.Background(), func() (iut.Request, error) {
				npdu, _, err := s.Link.Receive()
				return iut.Request{Op: iut.OpNPDU, Data: npdu}, err
			})
		})
	}
	return &loop{server: s, stack: s.NewStack(), endpoint: endpoint, start: time.Now(), scale: cmp.Or(s.TimeScale, 1)}
}

func (l *loop) run(ctx context.Context, requests <-chan incoming) (err error) {
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for err == nil {
		if alarm.Stop(); !l.due.IsZero() {
			alarm.Reset(min(time.Until(l.due)-lastStretch, longestSlice))
		}
		select {
		case <-ctx.Done():
			return nil
		case in := <-requests:
			if err = in.err; err == nil {
				err = l.endpoint.Answer(l.handle(in.request))
			}
		case in := <-l.server.arrivals:
			if err = in.err; err == nil {
				err = l.endpoint.Emit(l.handle(in.request).Events)
			}
		case <-alarm.C:
			if left := time.Until(l.due); left <= 0 {
				err = l.endpoint.Emit(l.handle(iut.Request{Op: iut.OpTick}).Events)
			} else if left <= lastStretch {
				fineSleep(min(left, longestFineSleep))
			}
		}
	}
	return err
}

// handle gives the stack a request at the present time. It sends the NPDUs
// that belong on the link, and leaves the other events in the answer.
func (l *loop) handle(r iut.Request) iut.Answer {
	r.Now = time.Duration(float64(time.Since(l.start)) * l.scale).Truncate(time.Microsecond)
	answer := l.stack.Handle(r)
	l.due = time.Time{}
	if answer.Waking {
		l.due = l.start.Add(time.Duration(float64(answer.Wake) / l.scale))
	}
	if l.server.Link == nil {
		return answer
	}
	var others []iut.Event
	for _, event := range answer.Events {
		if event.Kind != iut.EventNPDU {
			others = append(others, event)
		} else if _, err := l.server.Link.Send(event.Data); err != nil {
			l.server.warn(err) // to the stack it is a lost packet
		}
	}
	answer.Events = others
	return answer
}
