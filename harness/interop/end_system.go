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

// endSystem is a stack of the matrix, with the adapter that serves all its cells.
type endSystem struct {
	Stack
	name    string
	adapter iut.Adapter
	clock   iut.Clock

	// heard says that an NPDU has come from it, so its link is known to work.
	heard bool
	// repeats says that it has been seen to retransmit a DT.
	repeats bool

	breakdowns int
	lastErr    error

	// packets has the NPDUs of the Link, and is closed after linkErr is set.
	packets chan iut.Event
	linkErr error
}

// startAdapters starts every stack. It returns those that it has started even on an error.
func startAdapters(ctx context.Context, stacks []Stack) ([]*endSystem, error) {
	var endSystems []*endSystem
	for _, stack := range stacks {
		adapter, err := stack.Open(ctx)
		if err != nil {
			return endSystems, fmt.Errorf("%s: %w", stack.IUT, err)
		}
		p := &endSystem{Stack: stack, adapter: adapter, clock: adapter.Identity().Clock}
		endSystems = append(endSystems, p)
		if p.Link == nil {
			continue
		}
		if p.clock != iut.Real {
			return endSystems, fmt.Errorf("%s has a virtual clock, so its NPDUs travel on the adapter stream and it takes no link", p.IUT)
		}
		p.packets = make(chan iut.Event, linkBacklog)
		go p.listen()
	}
	name(endSystems)
	return endSystems, nil
}

// name calls each party what its adapter calls itself, and numbers those that would be confused.
func name(endSystems []*endSystem) {
	const longest = 48
	uses := map[string]int{}
	for _, p := range endSystems {
		given := cmp.Or(p.Name, strings.Join(strings.Fields(p.adapter.Identity().Name), " "), p.IUT)
		p.name = strings.ReplaceAll(strings.ToValidUTF8(given[:min(len(given), longest)], ""), "#", " ")
		uses[p.name]++
	}
	for i, p := range endSystems {
		if uses[p.name] > 1 {
			p.name = fmt.Sprintf("%s #%d", p.name, i+1)
		}
	}
}

func closeAdapters(endSystems []*endSystem) {
	for _, p := range endSystems {
		_ = p.adapter.Close() // Its verdicts are in, and nothing is left to lose.
	}
}

func (p *endSystem) listen() {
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

// restart starts the adapter again if it has ended.
func (p *endSystem) restart(ctx context.Context) error {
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
		return p.attribute(err)
	}
	p.adapter, p.clock = adapter, adapter.Identity().Clock
	return nil
}

// unreached explains a real-clock stack's silence, which may be the fault of its link. It is nil for any other.
func (p *endSystem) unreached() error {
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

func (p *endSystem) attribute(err error) error { return fmt.Errorf("%s: %w", p.name, err) }
