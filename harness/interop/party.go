package interop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/atnconform/atnconform/harness/iut"
)

const (
	// maxBreakdowns in a row show that an adapter is not worth starting again.
	maxBreakdowns = 3
	// linkBacklog NPDUs may wait for the relay. More are dropped, as a full interface drops them.
	linkBacklog = 1024
)

// party is a stack of the matrix, with the adapter that serves all its cells.
type party struct {
	Stack
	name    string
	adapter iut.Adapter
	clock   iut.Clock

	// heard says that an NPDU has come from it, so the way is known to be open.
	heard bool
	// repeats says that it has been seen to retransmit a DT.
	repeats bool

	breakdowns int
	lastErr    error

	// packets has the NPDUs of the Link, and is closed after linkErr is set.
	packets chan iut.Event
	linkErr error
}

// gather starts every stack. It returns those that it has started even on an error.
func gather(ctx context.Context, stacks []Stack) ([]*party, error) {
	var parties []*party
	for _, stack := range stacks {
		adapter, err := stack.Open(ctx)
		if err != nil {
			return parties, fmt.Errorf("%s: %w", stack.IUT, err)
		}
		p := &party{Stack: stack, adapter: adapter, clock: adapter.Identity().Clock}
		parties = append(parties, p)
		if p.Link == nil {
			continue
		}
		if p.clock != iut.Real {
			return parties, fmt.Errorf("%s has a virtual clock, so its NPDUs travel on the adapter stream and it takes no link", p.IUT)
		}
		p.packets = make(chan iut.Event, linkBacklog)
		go p.listen()
	}
	name(parties)
	return parties, nil
}

// name calls each party what its adapter calls itself, and numbers those that would be confused.
func name(parties []*party) {
	const longest = 48
	uses := map[string]int{}
	for _, p := range parties {
		given := cmp.Or(p.Name, strings.Join(strings.Fields(p.adapter.Identity().Name), " "), p.IUT)
		p.name = strings.ReplaceAll(strings.ToValidUTF8(given[:min(len(given), longest)], ""), "#", " ")
		uses[p.name]++
	}
	for i, p := range parties {
		if uses[p.name] > 1 {
			p.name = fmt.Sprintf("%s #%d", p.name, i+1)
		}
	}
}

func dismiss(parties []*party) {
	for _, p := range parties {
		_ = p.adapter.Close() // Its verdicts are in, and nothing is left to lose.
	}
}

func (p *party) listen() {
	defer close(p.packets)
	for {
		npdu, at, err := p.Link.Receive()
		if err != nil {
			p.linkErr = err
			return
		}
		select {
		case p.packets <- iut.Event{Kind: iut.EventNPDU, Data: npdu, Stamp: at}:
		default:
		}
	}
}

// revive starts the adapter again if it has ended.
func (p *party) revive(ctx context.Context) error {
	if p.adapter.Err() == nil {
		p.breakdowns = 0
		return nil
	}
	p.lastErr = cmp.Or(p.lastErr, p.adapter.Err())
	if p.breakdowns++; p.breakdowns >= maxBreakdowns {
		return fmt.Errorf("%s was not started again after %d breakdowns in a row; the first: %w", p.name, maxBreakdowns, p.lastErr)
	}
	_ = p.adapter.Close() // It has ended already.
	adapter, err := p.Open(ctx)
	if err != nil {
		return p.blame(err)
	}
	p.adapter, p.clock = adapter, adapter.Identity().Clock
	return nil
}

// unreached explains a real-clock stack's silence, which may be the fault of its link. It is nil for any other.
func (p *party) unreached() error {
	if p.heard || p.clock != iut.Real {
		return nil
	}
	cause := iut.Refused(p.Link)
	switch {
	case p.Link == nil:
		cause = errors.New("if they do not travel on its adapter stream, give --link")
	case cause == nil:
		cause = errors.New("check its --link and --bind")
	}
	return fmt.Errorf("no NPDU has come from %s: %w", p.name, cause)
}

func (p *party) blame(err error) error { return fmt.Errorf("%s: %w", p.name, err) }
