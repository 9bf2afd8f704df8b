package iut

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// doInRealTime lets a caller give up without ending the adapter, which other connections share.
func (s *stream) doInRealTime(ctx context.Context, r Request) (Answer, error) {
	answered := make(chan Answer, 1)
	go func() {
		s.turn.Lock()
		defer s.turn.Unlock()
		defer s.pending.Store(nil)
		if err := s.send(r); err != nil {
			_ = s.fail(err)
			return
		}
		select {
		case answer := <-s.answers:
			answered <- answer
		case <-s.ended:
		}
	}()
	select {
	case answer := <-answered:
		return answer, nil
	case <-s.ended:
		return Answer{}, s.err
	case <-ctx.Done():
		return Answer{}, ctx.Err()
	}
}

// listen reads a real-clock adapter until it ends.
func (s *stream) listen() {
	defer close(s.events)
	var sent burst
	var unread backlog
	for began := time.Now(); ; {
		line, err := s.read(&sent, "in one second")
		line.Stamp = time.Now()
		if line.Kind == eventDone || line.Stamp.Sub(began) > time.Second {
			sent, began = burst{}, line.Stamp
		}
		switch {
		case err != nil || line.Kind == "":
		case line.Kind == eventDone:
			err = s.deliver(line.answer)
		default:
			err = unread.push(s.events, line.Event)
		}
		if err != nil {
			_ = s.fail(err)
			return
		}
	}
}

func (s *stream) deliver(done Answer) error {
	if current := s.pending.Load(); current == nil || current.answered.Swap(true) {
		return errors.New(`sent a "done" that answers no request`)
	}
	s.answers <- Answer{Error: done.Error}
	return nil
}

// backlog bounds the events that wait in a channel. Blocking instead would stamp later events late.
type backlog struct {
	sizes []int
	bytes int
}

func (b *backlog) push(events chan<- Event, e Event) error {
	for waiting := len(events); len(b.sizes) > waiting; b.sizes = b.sizes[1:] {
		b.bytes -= b.sizes[0]
	}
	b.sizes, b.bytes = append(b.sizes, len(e.Data)), b.bytes+len(e.Data)
	if len(b.sizes) > cap(events) || b.bytes > maxBurstBytes {
		return fmt.Errorf("flooded the harness: %d events are waiting to be judged", len(b.sizes))
	}
	events <- e
	return nil
}
