package tester

import (
	"errors"
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/netem"
)

// session is one attempt at a trial, in progress.
type session struct {
	*Setup
	port     Port
	assigned Seat
	result   *Result
	now      time.Duration
	// allowedLateness is how late the tester or the stack may be.
	allowedLateness time.Duration

	toIUT, fromIUT path
	segments       osi.Reassembler
	unitID         uint16

	connections []*connection
	// on is the connection that the script is acting on.
	on *connection
}

func newSession(setup *Setup, trial Trial, needs Booking, port Port) *session {
	assigned := port.Seat()
	return &session{
		Setup:           setup,
		port:            port,
		assigned:        assigned,
		allowedLateness: max(latenessLimit*setup.Timing.Jitter, setup.PICS.Timers.T1Min/negligibleShare) << min(needs.Retry, realAttempts),
		result:          &Result{Trial: trial, Recording: &Recording{Key: needs.Key, Seat: assigned}},
		toIUT:           path{link: netem.NewLink(setup.Netem, netem.Forward, needs.Seed)},
		fromIUT:         path{link: netem.NewLink(setup.Netem, netem.Reverse, needs.Seed)},
	}
}

func stop(cause Cause, reason string) *Stop { return &Stop{Cause: cause, Reason: reason} }

func (s *session) play() error {
	if s.assigned.Refusal != "" {
		return stop(Unconfigured, s.assigned.Refusal)
	}
	if s.Timing.Real && s.result.Trial.Uptime != 0 {
		return stop(Limited, "on a real clock the uptime of the IUT cannot be set")
	}
	var err error
	for i, action := range s.result.Trial.Script {
		if err = action.perform(s); err != nil {
			stopped, ok := errors.AsType[*Stop](err)
			if !ok {
				return err
			}
			if stopped.Cause == Unbuilt && s.on != nil && s.on.sentParameters {
				stopped.Cause, stopped.Reason = Declined, "the IUT does not act on an AK with parameters: "+stopped.Reason
			}
			stopped.Action = i
			break
		}
	}
	if s.on != nil {
		s.result.Handshake, s.result.AckTime = s.on.handshake, s.on.AckTime
		s.result.History, s.result.Receipt = s.on.history, s.on.receipt
	}
	if equipmentFailed(err) {
		return err
	}
	// The measurements are complete, so only a failure of the adapter or the link during the release spoils the trial.
	if releaseErr := s.release(); equipmentFailed(releaseErr) {
		return releaseErr
	}
	return err
}

func stoppedBy(err error, cause Cause) bool {
	stopped, ok := errors.AsType[*Stop](err)
	return ok && stopped.Cause == cause
}

func equipmentFailed(err error) bool {
	stopped, ok := errors.AsType[*Stop](err)
	return err != nil && (!ok || stopped.Cause == Broken)
}

// record keeps what the port returned, and turns its failure into the end of the trial.
func (s *session) record(entry Entry, err error) (*Entry, error) {
	if errors.Is(err, errDiverged) {
		return nil, err
	}
	if errors.Is(err, iut.ErrDropped) {
		entry, err = Entry{Kind: Dropped, At: entry.At}, stop(Disturbed, "the tester's own host dropped a packet")
	} else if err != nil {
		entry, err = Entry{Kind: Broke, Text: err.Error()}, stop(Broken, err.Error())
	}
	s.result.Recording.Entries = append(s.result.Recording.Entries, &entry)
	s.now = max(s.now, s.Timing.Scale.Stack(entry.At))
	return &entry, err
}

func (s *session) ask(request iut.Request) error {
	at, refusal, err := s.port.Ask(request)
	if _, err := s.record(Entry{Kind: Asked, At: at, Name: string(request.Op), Text: refusal}, err); err != nil {
		return err
	}
	if refusal != "" {
		return stop(Unbuilt, fmt.Sprintf("the adapter answered the request %q with the error %q", request.Op, refusal))
	}
	return nil
}

// await lets time pass until something has happened, which it reports, or until the deadline.
func (s *session) await(deadline time.Duration, happened func() bool) (bool, error) {
	for !happened() {
		until := deadline
		for _, c := range s.connections {
			if c.keptAlive() {
				until = min(until, c.lastSent+c.keepAliveEvery)
			}
		}
		entry, err := s.record(s.port.Wait(s.Timing.Scale.Wall(until)))
		switch {
		case err != nil:
		case entry.Kind == Received:
			err = s.receive(entry)
		case entry.Kind == Notified:
			s.handleEvent(entry)
		case until == deadline:
			return false, nil
		default:
			err = s.keepAlive()
		}
		if err != nil {
			return false, err
		}
	}
	return true, nil
}

// expect waits for something that the script needs of the stack, unless the connection ends or a timer expires first.
func (s *session) expect(within time.Duration, happened func() bool) (bool, error) {
	c := s.on
	if _, err := s.await(s.now+within, func() bool { return happened() || c.offScript() != nil }); err != nil {
		return false, err
	}
	if offScript := c.offScript(); offScript != nil {
		return false, offScript
	}
	return happened(), nil
}

// pauseUntil lets time pass in which the stack should have nothing to do.
func (s *session) pauseUntil(at time.Duration) error {
	_, err := s.expect(s.Timing.align(max(at, s.now))-s.now, func() bool { return false })
	return err
}

func (s *session) responseLimit() time.Duration {
	return s.Timing.responseLimit(s.PICS.Timers.T1Initial)
}

// keepAlive restarts the stack's inactivity timer with a repeated AK. Its subsequence
// number does not rise, because some stacks take that as a call to retransmit.
func (s *session) keepAlive() error {
	for _, c := range s.connections {
		if c.keptAlive() && s.now >= c.lastSent+c.keepAliveEvery {
			if _, err := s.emit(c, c.ak()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *session) release() error {
	for _, c := range s.connections {
		released := c.releasing
		if c.releasing = true; c.handshake != nil && c.ended == nil && !released {
			if err := s.disconnect(c); err != nil {
				return err
			}
		}
		if s.Timing.Real && !s.Echo && c.ended == nil {
			if err := s.ask(iut.Request{Op: iut.OpDisconnect, Conn: int(c.ref)}); equipmentFailed(err) {
				return err
			}
		}
	}
	return nil
}

// dropPause is how long a full queue of the host gets to drain, on the wall clock.
const dropPause = 300 * time.Millisecond

func (s *session) disconnect(c *connection) error {
	dr := osi.TPDU{Type: osi.DR, SrcRef: c.ref, Reason: osi.ReasonNormal}
	refusing := c.Role == Initiator && !c.established
	if refusing {
		dr.SrcRef = 0
	}
	sent, err := s.emit(c, dr)
	// If the DR is lost, the stack keeps the connection open, and it may support only a few.
	for attempt := 1; attempt < realAttempts && stoppedBy(err, Disturbed); attempt++ {
		if _, err = s.await(s.now+s.Timing.Scale.Stack(dropPause), func() bool { return false }); err == nil {
			sent, err = s.emit(c, dr)
		}
	}
	if err != nil || refusing {
		return err
	}
	if confirmed, err := s.await(s.now+s.responseLimit(), func() bool { return c.confirmation != nil }); !confirmed {
		return err
	}
	s.result.Turnaround = c.confirmation.At - sent.At
	return nil
}
