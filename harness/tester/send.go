package tester

import (
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// Pause lets time pass. With no time it does nothing, which keeps the scripts of twins the same length.
type Pause struct{ For time.Duration }

func (a Pause) perform(s *session) error {
	if a.For == 0 {
		return nil
	}
	return s.pauseUntil(s.now + a.For)
}

// Idle leaves a connection alone for as long as the tester would between two AKs, to see whether its inactivity timer expires first.
type Idle struct{}

func (Idle) perform(s *session) error {
	c, since := s.on, s.on.lastSent
	ended, err := s.await(since+c.keepAliveEvery-s.Timing.Tick, func() bool { return c.ended != nil })
	if ended {
		s.result.Inactivity = c.ended.at - since
	}
	return err
}

// Send has the stack send a DT or an ED, and waits for its first copy.
type Send struct{ TPDU osi.Type }

func (a Send) perform(s *session) error { return a.several(s, 1) }

// SendFlight has the stack send several DTs at once, and waits for the first copy of each.
type SendFlight struct{ DTs int }

func (a SendFlight) perform(s *session) error { return Send{osi.DT}.several(s, a.DTs) }

func (a Send) several(s *session, count int) error {
	c, before, asked := s.on, len(s.on.pending), s.now
	var err error
	if a.TPDU == osi.ED {
		err = s.offerExpedited()
	} else {
		err = s.offer(count)
	}
	if stoppedBy(err, Unbuilt) && c.openedByEA() {
		return ignoredEA()
	} else if err != nil {
		return err
	}
	if s.Echo {
		// The tester may have had to wait for credit.
		asked = s.now
	}
	left := func() bool { return len(c.pending) >= before+count }
	// After its last copy a stack may give up while the tester waits.
	lastCopyOut := before > 0 && len(c.pending[0].copies) >= s.PICS.Timers.MaxTransmissions
	overlapping := before+count > 1
	if overlapping {
		if err := s.solicitData(left); err != nil && !stoppedBy(err, Premature) {
			return err
		}
	}
	came, err := s.expect(s.responseLimit(), left)
	switch {
	case came && s.Timing.Real && before == 0 && a.TPDU == osi.DT:
		return s.checkResponseTime(c.pending[0].copies[0].At - asked)
	case came:
		return nil
	case overlapping && (err == nil || stoppedBy(err, Premature) || lastCopyOut && c.ended != nil):
		return stop(Limited, fmt.Sprintf("the IUT did not put %d DTs in flight at once", before+count))
	case c.openedByEA() && (err == nil || stoppedBy(err, Unbuilt)):
		return ignoredEA()
	case err != nil:
		return err
	case s.Echo && a.TPDU == osi.ED:
		return stop(Declined, "the IUT does not echo expedited data, and with no adapter nothing else makes it send an ED")
	}
	return stop(Unbuilt, fmt.Sprintf("the IUT sent no %v within %s", a.TPDU, verdict.Seconds(s.responseLimit())))
}

// solicitData repeats the tester's AK if DTs have not left at once, for a stack that holds new data until it hears from its peer.
func (s *session) solicitData(left func() bool) error {
	if came, err := s.expect(s.Timing.reactionTime(), left); came || err != nil {
		return err
	}
	_, err := s.emit(s.on, s.on.ak())
	return err
}

// offer hands the stack TSDUs to send, through its adapter or for it to echo.
func (s *session) offer(count int) error { return s.offerEach(count, payload) }

func (s *session) offerEach(count int, tsdu []byte) error {
	c := s.on
	if s.Echo {
		c.offered += count
		return s.sendDTs(count, true)
	}
	for range count {
		c.offered++
		if err := s.ask(iut.Request{Op: iut.OpSend, Conn: int(c.ref), Data: tsdu}); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) offerExpedited() error {
	c := s.on
	if !c.expedited {
		return notExpedited()
	}
	c.expectedEDs++
	if s.Echo {
		_, err := s.deliverAfter(0, c.ed())
		return err
	}
	return s.ask(iut.Request{Op: iut.OpExpedite, Conn: int(c.ref), Data: payload})
}

func notExpedited() error {
	return stop(Unbuilt, "the PICS claims expedited data, but the IUT did not agree to use it")
}

// sendDTs sends DTs as the stack's window allows.
func (s *session) sendDTs(count int, endTSDUs bool) error {
	c := s.on
	for count > 0 {
		open, err := s.expect(s.ackWaitLimit(), c.maySend)
		if err != nil {
			return err
		}
		if !open {
			return stop(Unbuilt, "the IUT gave the tester no credit to send with")
		}
		var burst []osi.TPDU
		for ; count > 0 && c.maySend(); count-- {
			burst = append(burst, c.dt(endTSDUs))
		}
		if _, err := s.deliverAfter(0, burst...); err != nil {
			return err
		}
	}
	return nil
}

// ackWaitLimit is how long the stack may take over an AK.
func (s *session) ackWaitLimit() time.Duration {
	announced, ok := s.on.offer.Params.AckTime()
	if !ok {
		announced = max(s.PICS.Timers.Acknowledgement, s.PICS.Timers.T1Max)
	}
	return 2*announced + s.responseLimit()
}

// Hold hands the stack a TSDU while the window is closed, and opens the window after a time.
type Hold struct {
	For    time.Duration
	Credit int
}

func (a Hold) perform(s *session) error {
	c := s.on
	if err := s.offer(1); err != nil {
		return err
	}
	if err := s.pauseUntil(s.now + a.For); err != nil {
		return err
	}
	if len(c.pending) > 0 {
		return stop(Limited, "the IUT sent a DT into a closed window")
	}
	if err := s.grant(a.Credit); err != nil {
		return err
	}
	came, err := s.expect(s.responseLimit(), func() bool { return len(c.pending) > 0 })
	if err == nil && !came {
		return stop(Limited, "the IUT sent no DT when the window opened")
	}
	return err
}

// grant changes the credit with an AK that acknowledges nothing new.
func (s *session) grant(credit int) error {
	c := s.on
	if credit < c.Credit {
		c.subsequence++
	}
	c.Credit = credit
	packet, err := s.deliverAfter(0, c.ak())
	if err == nil {
		s.note(c, history.Event{Kind: history.Granted, By: osi.AK}, packet)
	}
	return err
}
