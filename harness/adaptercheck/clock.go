package adaptercheck

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
)

const (
	// horizon is far beyond any T1.
	horizon = 30 * time.Minute
	// idle lies beyond the horizon, so that a wake given as a delay, or in a larger unit, falls in the past.
	idle = 2 * horizon
	// coarsestTick is how far two timeouts of one length may differ, and how early one may fire.
	coarsestTick = 2 * time.Second
)

func (s *session) wakes() (err error) {
	switch {
	case !s.virtual:
		return remark{Skipped, "the clock is real"}
	case !s.canConnect && !s.canListen:
		return errNoConnection
	}
	if err := s.restart(); err != nil {
		return err
	}
	if !s.waking { // a stack that polls would need a tick for each poll of the idle time
		s.now = idle
	}
	s.firstTimeout, err = s.timeout()
	s.wakeWorks = err == nil
	return err
}

// timeout leaves a CR or CC unanswered, and returns how long the stack takes to act on that.
func (s *session) timeout() (time.Duration, error) {
	if err := s.solicit(); err != nil {
		return 0, err
	}
	sent, kind := s.now, s.offer.Type
	if !s.waking {
		return 0, fmt.Errorf(`the %v waits for its answer, so a timer runs, but "done" has no "wake"`, kind)
	}
	s.unclaimed = nil
	acted := func() bool {
		return slices.ContainsFunc(s.unclaimed, func(h indication) bool {
			return h.tpdu.Type == kind && h.tpdu.SrcRef == s.peerRef || h.Kind == iut.EventDisconnected && h.Conn == s.conn()
		})
	}
	if promised := s.wake; promised-coarsestTick > s.now {
		s.now = min(promised-coarsestTick, sent+horizon)
		if err := s.ask(iut.Request{Op: iut.OpTick}); err != nil {
			return 0, err
		}
		if acted() {
			return 0, fmt.Errorf(`a timer fired at a tick at %d µs, before the "wake" of %d µs; "wake" is the earliest timer, in microseconds`,
				s.now.Microseconds(), promised.Microseconds())
		}
	}
	err := s.await(sent+horizon-s.now, acted)
	if errors.Is(err, errSilence) {
		err = fmt.Errorf(`the %v was neither repeated nor given up in %v of virtual time; the stack's timers must follow "now"`, kind, horizon)
	}
	return s.now - sent, err
}

// checkReset checks that a reset has put the stack back as it was for the first timeout.
func (s *session) checkReset(hint string) error {
	if err := s.restart(); err != nil {
		return err
	}
	took, err := s.timeout()
	if err == nil && (took-s.firstTimeout).Abs() > coarsestTick {
		err = fmt.Errorf("the first timeout took %v, and before the reset %v", took, s.firstTimeout)
	}
	if err != nil && s.adapter.Err() == nil {
		return fmt.Errorf("%w; %s", err, hint)
	}
	return err
}

func (s *session) startsAfresh() error {
	if err := s.checkReset(`"now" goes back at a reset`); err != nil {
		return err
	}
	// The stack still waits for an answer, and would send again within twice its timeout.
	old, kind := s.peerRef, s.offer.Type
	if err := s.restart(); err != nil {
		return err
	}
	err := s.await(3*s.firstTimeout+coarsestTick, func() bool {
		return slices.ContainsFunc(s.unclaimed, func(h indication) bool { return h.tpdu.Type == kind && h.tpdu.SrcRef == old })
	})
	switch {
	case err == nil:
		return fmt.Errorf("the %v of a connection from before the reset was sent again", kind)
	case errors.Is(err, errSilence):
		return nil
	}
	return err
}

func (s *session) takesBounds() error {
	err := s.reset(iut.Config{T1Min: (s.firstTimeout / 4).Truncate(time.Second) + time.Second,
		T1Max: (s.firstTimeout / 2).Truncate(time.Second) + time.Second})
	if _, refused := errors.AsType[refusal](err); refused {
		return remark{Note, fmt.Sprintf("%v; 5.5.2.6.5.2 cannot pass unless the bounds can be set", err)}
	} else if err != nil {
		return err
	}
	return s.checkReset(`a bound that "config" leaves out goes back to its default`)
}

// passesIdleTime times one timeout twice: from wake to wake, and with leave to run on by itself.
func (s *session) passesIdleTime() error {
	const fewWakeUps = 10
	switch {
	case !s.virtual:
		return remark{Skipped, "the clock is real"}
	case !s.wakeWorks:
		return remark{Skipped, "no timeout could be timed"}
	}
	defer func() { s.offersUntil = false }()
	var took [2]time.Duration
	for i := range took {
		err := s.restart()
		if s.offersUntil, s.wakeUps = i == 1, 0; err == nil {
			took[i], err = s.timeout()
		}
		if err != nil {
			return err
		}
	}
	switch {
	case (took[1] - took[0]).Abs() > coarsestTick:
		return fmt.Errorf(`the first timeout took %v, and %v when "tick" had an "until"; `+
			`stop at the first event, and give its time in "reached"`, took[0], took[1])
	case s.wakeUps > fewWakeUps:
		return remark{Note, fmt.Sprintf(`one timeout took %d ticks, which makes a campaign slow; `+
			`an adapter may run its timers on to the "until" of a tick, as the C kit does`, s.wakeUps)}
	}
	return nil
}
