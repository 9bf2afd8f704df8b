package adaptercheck

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
)

const (
	// virtualWaitLimit leaves a stack that polls several ticks to react.
	virtualWaitLimit = 10 * time.Second
	mostUnclaimed    = 10_000
)

// Invented addresses, which differ from the campaign's so that one copied into an adapter shows.
var (
	assignedNSAP = []byte("\x47\x00\x27\x41XXX\x00\xc4\xec\x4e\x00\x00\x00\x00\x00\x00\x00\x01\x01")
	ownNSAP      = []byte("\x47\x00\x27\x81\x83XX\x00\x00\x00\x01\x00\x01\x00\x00\x00\x00\x00\x03\x01")
)

var errSilence = errors.New("nothing came")

// missingError is something that the stack should have sent, and did not.
type missingError struct{ error }

// indication is an event or, where its kind is npdu, one TPDU.
type indication struct {
	iut.Event
	tpdu osi.TPDU
}

// session drives one adapter, on either clock.
type session struct {
	Setup
	ctx     context.Context
	adapter iut.Adapter
	virtual bool
	nsap    []byte
	// packets delivers what arrives on the Link.
	packets <-chan arrival

	now, wake time.Duration
	waking    bool
	// offersUntil offers "until" in each tick. wakeUps counts the ticks.
	offersUntil bool
	wakeUps     int

	segments  osi.Reassembler
	unclaimed []indication
	// ignored says why the latest NPDU that was not for us was not.
	ignored string
	// lastNPDU is the stack's latest. needsOtherHeader says that it answers only another CLNP header.
	lastNPDU                              []byte
	sentNoCR, needsOtherHeader, explained bool

	connection
	// canConnect and canListen say which ways to a connection have been seen to work.
	canConnect, canListen bool
	declinesConnect       bool
	resetWorks, wakeWorks bool
	firstTimeout          time.Duration
	endReported           bool
}

type arrival struct {
	npdu []byte
	err  error
}

func newSession(ctx context.Context, adapter iut.Adapter, setup Setup) *session {
	s := &session{Setup: setup, ctx: ctx, adapter: adapter, nsap: assignedNSAP, virtual: adapter.Identity().Clock == iut.Virtual}
	if s.virtual {
		s.Patience = virtualWaitLimit
	} else {
		s.ref = uint16(rand.N(1 << 15)) // real equipment may have frozen the references of an earlier check
	}
	if setup.PICS != nil && len(setup.PICS.NSAP) > 0 {
		s.nsap = setup.PICS.NSAP
	}
	if setup.Link != nil {
		s.packets = receive(ctx, setup.Link)
	}
	return s
}

func receive(ctx context.Context, link iut.Link) <-chan arrival {
	packets := make(chan arrival)
	go func() {
		for next := (arrival{}); next.err == nil; {
			next.npdu, _, next.err = link.Receive()
			select {
			case packets <- next:
			case <-ctx.Done():
				return
			}
		}
	}()
	return packets
}

// refusal is the error in a done.
type refusal struct {
	op   iut.Op
	text string
}

func (r refusal) Error() string {
	return fmt.Sprintf("%q was answered with the error %q", r.op, r.text)
}

func declined(err error) bool {
	r, refused := errors.AsType[refusal](err)
	return refused && r.text == iut.Unsupported
}

func (s *session) ask(request iut.Request) error {
	request.Now = s.now
	answer, err := s.adapter.Do(s.ctx, request)
	if err != nil {
		return err
	}
	s.now, s.wake, s.waking = max(s.now, answer.Reached), answer.Wake, answer.Waking
	for _, event := range answer.Events {
		if err := s.handleEvent(event); err != nil {
			return err
		}
	}
	if answer.Error != "" {
		return refusal{request.Op, answer.Error}
	}
	return nil
}

func (s *session) reset(config iut.Config) error {
	s.now, s.unclaimed, s.ignored = 0, nil, ""
	return s.ask(iut.Request{Op: iut.OpReset, NSAP: s.nsap, Config: config})
}

func (s *session) inject(npdu []byte) error {
	if s.Link == nil {
		return s.ask(iut.Request{Op: iut.OpNPDU, Data: npdu})
	}
	_, err := s.Link.Send(npdu)
	return err
}

func (s *session) handleEvent(event iut.Event) error {
	if len(s.unclaimed) >= mostUnclaimed {
		return fmt.Errorf("the adapter sent more than %d events that nothing had asked for", mostUnclaimed)
	}
	if event.Kind != iut.EventNPDU {
		s.unclaimed = append(s.unclaimed, indication{Event: event})
		return nil
	}
	if err := s.decode(event.Data); err != nil {
		const shown = 16
		return fmt.Errorf("the stack sent a bad NPDU (%w), which starts %q; an NPDU starts with the CLNP header, 81",
			err, fmt.Sprintf("%x", event.Data[:min(len(event.Data), shown)]))
	}
	return nil
}

func (s *session) decode(octets []byte) error {
	if tester.Routing(octets) {
		return nil
	}
	npdu, err := osi.DecodeNPDU(octets)
	switch {
	case err != nil || npdu.Type != osi.Data:
		return err
	case npdu.Inactive:
	case !bytes.Equal(npdu.Dst, ownNSAP):
		s.ignored = fmt.Sprintf("an NPDU went to %x, and the peer's NSAP is %x", npdu.Dst, ownNSAP)
		return nil
	case !bytes.Equal(npdu.Src, s.nsap):
		s.ignored = fmt.Sprintf(`an NPDU came from %x, and "reset" gave the NSAP %x; a fixed address belongs in the PICS`, npdu.Src, s.nsap)
		return nil
	}
	s.lastNPDU = octets
	nsdu, whole, err := s.segments.Add(&npdu)
	if err != nil || !whole {
		return err
	}
	for part := range osi.Split(nsdu) {
		tpdu, err := osi.DecodeTPDU(part, osi.Normal)
		if err == nil {
			err = tpdu.Verify(npdu.Dst, npdu.Src)
		}
		if err != nil {
			return err
		}
		s.track(tpdu)
		s.unclaimed = append(s.unclaimed, indication{iut.Event{Kind: iut.EventNPDU}, tpdu})
	}
	return nil
}

// await lets time pass until done is true. It returns errSilence once the limit has passed.
func (s *session) await(limit time.Duration, done func() bool) (err error) {
	step := s.virtualStep(s.now + limit)
	if !s.virtual {
		step = s.realStep(time.After(limit))
	}
	for err == nil && !done() {
		err = step()
	}
	return err
}

func (s *session) virtualStep(deadline time.Duration) func() error {
	return func() error {
		if !s.waking || s.wake > deadline {
			s.now = deadline
			return errSilence
		}
		s.now, s.wakeUps = s.wake, s.wakeUps+1
		tick := iut.Request{Op: iut.OpTick}
		if s.offersUntil {
			tick.Until = deadline
		}
		return s.ask(tick)
	}
}

func (s *session) realStep(deadline <-chan time.Time) func() error {
	return func() error {
		select {
		case event, open := <-s.adapter.Events():
			if !open {
				return s.adapter.Err()
			}
			if event.Kind == iut.EventNPDU && s.Link != nil {
				return errors.New("an NPDU came on the adapter stream, not over the link")
			}
			return s.handleEvent(event)
		case packet := <-s.packets:
			if packet.err != nil {
				return packet.err
			}
			return s.handleEvent(iut.Event{Kind: iut.EventNPDU, Data: packet.npdu})
		case <-deadline:
			return errSilence
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}

// expect claims the first thing that matches, which the stack should send at once.
func (s *session) expect(what string, matches func(indication) bool) (indication, error) {
	at := -1
	err := s.await(s.Patience, func() bool {
		at = slices.IndexFunc(s.unclaimed, matches)
		return at >= 0
	})
	if errors.Is(err, errSilence) {
		err = missingError{fmt.Errorf("no %s came within %v%s", what, s.Patience, s.silenceCauses())}
	}
	if err != nil {
		return indication{}, err
	}
	found := s.unclaimed[at]
	s.unclaimed = slices.Delete(s.unclaimed, at, at+1)
	return found, nil
}

// silenceCauses lists what may explain a silence.
func (s *session) silenceCauses() (text string) {
	const shown = 3
	lead := "; what did come: "
	for _, h := range s.unclaimed[max(0, len(s.unclaimed)-shown):] {
		text, lead = text+lead+h.String(), ", "
	}
	if s.ignored != "" {
		text += "; " + s.ignored
	}
	if refused := iut.Refused(s.Link); refused != nil {
		text += "; " + refused.Error()
	} else if !s.virtual && s.Link == nil && s.peerRef == 0 && s.ignored == "" {
		text += "; a stack that sends its NPDUs over a network needs --link"
	}
	return text
}

func (h indication) String() string {
	if h.Kind == iut.EventNPDU {
		return "the TPDU " + h.tpdu.String()
	}
	return fmt.Sprintf("%q for conn %d", h.Kind, h.Conn)
}
