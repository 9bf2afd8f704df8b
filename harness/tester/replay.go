package tester

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
)

// errDiverged means that a recording is not one of the trial that replays it.
var errDiverged = errors.New("the evidence is not that of this scenario")

// Replay is a Venue with no stack behind it: it plays a scenario's recordings back.
type Replay []*Recording

// Open implements Venue.
func (r Replay) Open(_ context.Context, needs Booking) (Port, error) {
	for _, recording := range r {
		if recording != nil && recording.Key == needs.Key {
			return &replayPort{assigned: recording.Seat, left: recording.Entries}, nil
		}
	}
	return nil, fmt.Errorf("%w: trial %s is missing", errDiverged, needs.Key)
}

type replayPort struct {
	assigned Seat
	left     []*Entry
}

func (p *replayPort) Seat() Seat { return p.assigned }
func (p *replayPort) Close()     {}

func (p *replayPort) next(wanted string, fits func(*Entry) bool) (Entry, error) {
	for len(p.left) > 0 && p.left[0] != nil && p.left[0].Kind == stepEnded {
		p.left = p.left[1:]
	}
	if len(p.left) == 0 || p.left[0] == nil {
		return Entry{}, fmt.Errorf("%w: it ends before %s", errDiverged, wanted)
	}
	entry := p.left[0]
	p.left = p.left[1:]
	switch {
	case entry.Kind == Broke:
		return Entry{}, errors.New(entry.Text)
	case fits(entry):
		return *entry, nil
	case entry.Frame != 0:
		return Entry{}, fmt.Errorf("%w: frame %d stands in place of %s", errDiverged, entry.Frame, wanted)
	default:
		return Entry{}, fmt.Errorf("%w: %q stands in place of %s", errDiverged, entry.Kind, wanted)
	}
}

func (p *replayPort) Send(npdu []byte) (time.Duration, error) {
	entry, err := p.next("the NPDU that the tester sends there", func(e *Entry) bool {
		return e.Kind == Sent && bytes.Equal(e.NPDU, npdu) || e.Kind == Dropped
	})
	if entry.Kind == Dropped {
		err = iut.ErrDropped
	}
	return entry.At, err
}

func (p *replayPort) Ask(request iut.Request) (time.Duration, string, error) {
	entry, err := p.next("the request "+string(request.Op), func(e *Entry) bool {
		return e.Kind == Asked && e.Name == string(request.Op)
	})
	return entry.At, entry.Text, err
}

func (p *replayPort) Wait(until time.Duration) (Entry, error) {
	return p.next("the end of a wait", func(e *Entry) bool {
		return e.Kind == Received || e.Kind == Notified || e.Kind == Elapsed && e.At == until
	})
}
