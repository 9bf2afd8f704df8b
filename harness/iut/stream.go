package iut

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

var errClosed = errors.New("the adapter was closed")

// stream is an Adapter that speaks JSON lines over a transport.
//
// On a virtual clock the caller of Do reads the answer itself, which saves two
// goroutine switches a request. On a real clock a goroutine reads all the time.
type stream struct {
	transport transport
	options   Options
	identity  Identity
	lines     *lineReader
	events    chan Event
	answers   chan Answer

	turn  sync.Mutex // held for one request and its answer
	out   []byte
	wakes wakeGuard

	pending    atomic.Pointer[exchange]
	tracing    sync.Mutex
	unknownKey atomic.Bool

	ending sync.Once
	ended  chan struct{}
	err    error
}

// exchange is a request that awaits its done.
type exchange struct {
	op                Op
	written, answered atomic.Bool
}

func exchangeHello(ctx context.Context, t transport, options Options) (Adapter, error) {
	s := &stream{transport: t, options: options, lines: newLineReader(t), ended: make(chan struct{})}
	go s.watch()
	defer s.endWith(ctx)()

	done, err := s.requestAnswer(Request{Op: OpHello})
	if err == nil {
		s.identity, err = done.identity()
	}
	if err != nil {
		return nil, s.fail(err)
	}
	if s.identity.Clock == Real {
		s.events, s.answers = make(chan Event, maxBurstLines), make(chan Answer, 1)
		go s.listen()
	} else {
		s.events = make(chan Event)
		go func() { <-s.ended; close(s.events) }()
	}
	return s, nil
}

func (s *stream) Identity() Identity   { return s.identity }
func (s *stream) Events() <-chan Event { return s.events }

func (s *stream) Err() error {
	select {
	case <-s.ended:
		return s.err
	default:
		return nil
	}
}

func (s *stream) Close() error {
	s.ending.Do(func() {
		s.transport.shutDown(true)
		s.err = errClosed
		close(s.ended)
	})
	return nil
}

// fail ends the adapter. The first cause is kept, since the rest follow from it.
func (s *stream) fail(cause error) error {
	s.ending.Do(func() {
		s.transport.shutDown(false)
		s.err = fmt.Errorf("the adapter %w%s", cause, s.transport.stderrNote())
		close(s.ended)
	})
	return s.err
}

// endWith ends the adapter if the context ends before the returned function is called.
func (s *stream) endWith(ctx context.Context) (release func() bool) {
	return context.AfterFunc(ctx, func() { _ = s.fail(fmt.Errorf("was interrupted: %w", ctx.Err())) })
}

func (s *stream) Do(ctx context.Context, r Request) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	if s.identity.Clock == Real {
		return s.doInRealTime(ctx, r)
	}
	s.turn.Lock()
	defer s.turn.Unlock()
	if err := s.Err(); err != nil {
		return Answer{}, err
	}
	defer s.endWith(ctx)()

	done, err := s.requestAnswer(r)
	if err == nil {
		err = s.refuseLateEvents(r.Op)
	}
	if err == nil && r.offersIdleTime() {
		done.answer.Reached, err = done.reached()
	}
	if err == nil {
		err = s.wakes.check(r, &done.answer)
	}
	if err != nil {
		return Answer{}, s.fail(err)
	}
	return done.answer, nil
}

// requestAnswer sends a request and reads up to its done, into which it gathers the events.
func (s *stream) requestAnswer(r Request) (reply, error) {
	defer s.pending.Store(nil)
	if err := s.send(r); err != nil {
		return reply{}, err
	}
	var events []Event
	var sent burst
	for {
		line, err := s.read(&sent, "in one answer")
		switch {
		case err != nil:
			return reply{}, err
		case line.Kind == eventDone:
			line.answer.Events = events
			return line, nil
		case line.Kind != "":
			events = append(events, line.Event)
		}
	}
}

// refuseLateEvents catches events that follow their done, which the next answer would give a wrong time.
func (s *stream) refuseLateEvents(op Op) error {
	var sent burst
	for s.lines.ready() {
		line, err := s.read(&sent, "in one answer")
		if err != nil {
			return err
		}
		if line.Kind != "" {
			return fmt.Errorf(`sent %q after the "done" that ended its answer to %q`, line.Kind, op)
		}
	}
	return nil
}

// AddUnknownKey adds to an adapter's next request a key that it must ignore. An adapter in this process has no keys.
func AddUnknownKey(adapter Adapter) {
	if s, ok := adapter.(*stream); ok {
		s.unknownKey.Store(true)
	}
}

func (s *stream) send(r Request) error {
	request := requestObject(s.out[:0], r, s.identity.Clock)
	if s.unknownKey.Swap(false) {
		request = append(request.key("x_unknown"), `{"op":"ignore \"this\"}","now":[1.5,null,true]}`...)
	}
	s.out = request.endLine()
	s.trace('>', s.out[:len(s.out)-1])

	current := &exchange{op: r.Op}
	s.pending.Store(current)
	if _, err := s.transport.Write(s.out); err != nil {
		return s.lost(err)
	}
	current.written.Store(true)
	return nil
}

func (s *stream) read(sent *burst, within string) (reply, error) {
	line, size, err := s.lines.next()
	switch {
	case errors.Is(err, errLongLine):
		return reply{}, err
	case err != nil:
		return reply{}, s.lost(err)
	}
	if err := sent.add(size, within); err != nil || len(line) == 0 {
		return reply{}, err
	}
	s.trace('<', line)
	parsed, err := parseReply(line)
	if err != nil {
		return reply{}, fmt.Errorf("sent a line that breaks the protocol, since %w (logs belong on stderr): %s",
			err, excerpt(string(line)))
	}
	return parsed, nil
}

func (s *stream) lost(err error) error {
	if current := s.pending.Load(); current != nil {
		return fmt.Errorf("%w before it answered %q", s.transport.lost(err), current.op)
	}
	return s.transport.lost(err)
}

func (s *stream) trace(direction rune, line []byte) {
	if s.options.Transcript != nil {
		s.tracing.Lock()
		defer s.tracing.Unlock()
		fmt.Fprintf(s.options.Transcript, "%c %s\n", direction, printable(string(line)))
	}
}

// watch ends an adapter that is too slow to answer. It counts ticks and reads no
// clock, so that time for which the harness was suspended is not held against the adapter.
func (s *stream) watch() {
	const ticksToTimeout = 20
	ticker := time.NewTicker(max(s.options.timeout()/ticksToTimeout, time.Millisecond))
	defer ticker.Stop()
	var watched *exchange
	for ticks := 0; ; ticks++ {
		select {
		case <-s.ended:
			return
		case <-ticker.C:
		}
		if current := s.pending.Load(); current == nil || current != watched {
			watched, ticks = current, 0
			continue
		}
		patience := 1
		if watched.op == OpHello {
			patience = helloTimeoutFactor
		}
		if ticks >= patience*ticksToTimeout {
			_ = s.fail(watched.overdue(time.Duration(patience) * s.options.timeout()))
			return
		}
	}
}

func (e *exchange) overdue(waited time.Duration) error {
	if !e.written.Load() {
		return fmt.Errorf("does not read its input: %q could not be written within %v", e.op, waited)
	}
	return fmt.Errorf(`did not answer %q within %v: it hangs, or does not end its "done" line and flush it`, e.op, waited)
}
