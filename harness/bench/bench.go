// Package bench gives trials access to a stack. On a virtual clock it gives each trial a
// freshly reset stack and steps the time; on a real clock it lets many trials share one.
package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/pics"
)

// errDead means that the stack has failed too often to go on with.
var errDead = errors.New("the IUT is out of order")

// Limits on a stack that misbehaves.
const (
	mostFailuresInARow = 3
	mostFailures       = 10
	mostTrialPackets   = 10_000
	mostTrialOctets    = 2 << 20
	mostCampaignOctets = 128 << 20
	// packetOverhead is about what keeping a packet costs beside its octets.
	packetOverhead = 400
)

// Bench is a stack that is ready for trials.
type Bench interface {
	// Reserve returns the venue for one scenario, which must call release when it is over.
	// Where trials have to queue, those of a scenario that was reserved earlier go first.
	Reserve() (venue tester.Venue, release func())
	// Postscript is whatever may explain a silent stack, to follow a message. It ends the adapter.
	Postscript() string
	Close() error
}

// Setup describes the stack and the way to it.
type Setup struct {
	// Open is nil for a stack with no adapter.
	Open iut.Opener
	// Link is nil where NPDUs travel on the adapter stream.
	Link iut.Link
	// Reconfigure, if set, applies a configuration in place of the adapter.
	Reconfigure func(context.Context, iut.Config) error
	PICS        pics.PICS
	TesterNSAP  []byte
	// TimeScale is that of a real clock. 0 means 1.
	TimeScale float64
}

// The addresses that the harness assigns: an invented aircraft and an invented ground system.
var (
	defaultIUTNSAP    = []byte{0x47, 0x00, 0x27, 0x41, 'X', 'X', 'X', 0, 0xab, 0xcd, 0xef, 0, 0, 0, 0, 0, 0, 0, 1, 1}
	defaultTesterNSAP = []byte{0x47, 0x00, 0x27, 0x81, 0x83, 'X', 'X', 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 2, 1}
)

func (s Setup) addresses(ref uint16) tester.Seat {
	seat := tester.Seat{Ref: ref, NSAP: s.TesterNSAP, IUTNSAP: s.PICS.NSAP, IUTTSEL: s.PICS.TSEL}
	if len(seat.NSAP) == 0 {
		seat.NSAP = defaultTesterNSAP
	}
	if len(seat.IUTNSAP) == 0 {
		seat.IUTNSAP = defaultIUTNSAP
	}
	seat.NSAP = slices.Clone(seat.NSAP)
	return seat
}

// reset gives the stack its address and a configuration, and returns its refusal of that.
func (s Setup) reset(ctx context.Context, adapter iut.Adapter, config iut.Config, now time.Duration) (iut.Answer, string, error) {
	answer, err := adapter.Do(ctx, iut.Request{Op: iut.OpReset, Now: now, NSAP: s.addresses(0).IUTNSAP, Config: config})
	switch {
	case err != nil || answer.Error == "":
		return answer, "", err
	case config == iut.Config{}:
		return answer, "", fmt.Errorf("the adapter answered the request %q with the error %q%s", iut.OpReset, answer.Error, iut.Postscript(adapter))
	default:
		return answer, fmt.Sprintf("the adapter answered a reset with new bounds with the error %q", answer.Error), nil
	}
}

// health decides when to give up on a stack.
type health struct {
	inARow, failures int
	octets           int
	last             error
}

func (h *health) failed(err error) { h.inARow, h.failures, h.last = h.inARow+1, h.failures+1, err }

func (h *health) check() error {
	switch {
	case h.inARow >= mostFailuresInARow || h.failures >= mostFailures:
		return fmt.Errorf("%w after %d failures; the last: %w", errDead, h.failures, h.last)
	case h.octets > mostCampaignOctets:
		return fmt.Errorf("%w: its packets would fill more than %d MiB", errDead, mostCampaignOctets>>20)
	}
	return nil
}

// intake counts what a stack sends in one trial.
type intake struct{ packets, octets int }

func (in *intake) admit(npdu []byte) error {
	in.packets++
	in.octets += len(npdu)
	if in.packets > mostTrialPackets || in.octets > mostTrialOctets {
		return fmt.Errorf("the IUT floods the link: it sent more than %d packets or %d MiB in one trial",
			mostTrialPackets, mostTrialOctets>>20)
	}
	return nil
}

func (in *intake) cost() int { return in.octets + in.packets*packetOverhead }

// entryFor is what a trial learns of an event. Only one that wants everything is told of data.
func entryFor(event iut.Event, at time.Duration, everything bool) (tester.Entry, bool) {
	if everything && event.Kind != iut.EventNPDU {
		return tester.Entry{Kind: tester.Notified, At: at, Name: string(event.Kind), Conn: event.Conn, Data: event.Data}, true
	}
	switch event.Kind {
	case iut.EventNPDU:
		return tester.Entry{Kind: tester.Received, At: at, NPDU: event.Data}, true
	case iut.EventConnected, iut.EventDisconnected:
		return tester.Entry{Kind: tester.Notified, At: at, Name: string(event.Kind), Conn: event.Conn}, true
	default:
		return tester.Entry{}, false
	}
}
