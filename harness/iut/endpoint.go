package iut

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"time"
)

// Endpoint is the adapter's end of the protocol, for serving a stack to a harness.
// One goroutine may call Next while others call Emit and Answer.
type Endpoint struct {
	identity Identity
	lines    *lineReader
	now      time.Duration

	mu  sync.Mutex
	w   io.Writer
	out []byte
}

// NewEndpoint reads requests from r and writes events to w.
func NewEndpoint(r io.Reader, w io.Writer, identity Identity) *Endpoint {
	return &Endpoint{identity: identity, lines: newLineReader(r), w: w}
}

// Next returns the next request for the stack, or io.EOF when the harness has gone.
// It answers hello, and lines that it cannot read, by itself.
func (e *Endpoint) Next() (Request, error) {
	for {
		line, _, err := e.lines.next()
		switch {
		case errors.Is(err, errLongLine):
			return Request{}, fmt.Errorf("the harness %w", err)
		case err != nil:
			return Request{}, err
		case len(line) == 0:
			continue
		}
		request, unreadable := parseRequest(line, e.now)
		switch {
		case unreadable != nil:
			err = e.Answer(Answer{Error: "cannot read the request: " + unreadable.Error()})
		case request.Op == OpHello:
			err = e.write(nil, func(out []byte) []byte { return appendIdentity(out, e.identity) })
		default:
			e.now = request.Now
			return request, nil
		}
		if err != nil {
			return Request{}, err
		}
	}
}

// Answer sends an answer's events and its done. On a real clock it leaves out the wake.
func (e *Endpoint) Answer(a Answer) error {
	a.Waking = a.Waking && e.identity.Clock == Virtual
	return e.write(a.Events, func(out []byte) []byte { return appendDone(out, a) })
}

// Emit sends events that belong to no answer, as only a real-clock adapter may.
func (e *Endpoint) Emit(events []Event) error {
	if len(events) == 0 {
		return nil
	}
	return e.write(events, func(out []byte) []byte { return out })
}

func (e *Endpoint) write(events []Event, finish func([]byte) []byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.out = e.out[:0]
	for _, event := range events {
		e.out = appendEvent(e.out, event)
	}
	e.out = finish(e.out)
	_, err := e.w.Write(e.out)
	return err
}
