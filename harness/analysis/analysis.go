// Package analysis rebuilds class 4 connections from recordings, and judges their
// retransmission timers as far as the frames prove anything.
//
// Packets flow one way. The table finds each one's sender; the sender follows what
// is outstanding and tells timeouts from other copies; its timer compares each
// timeout with the last. A mismatch waits on the sender's path until that shows how
// far from the sender the capture was taken, and only then enters the ledger.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/pics"
)

// Options say what is known beside the frames, and where details go. The zero value works.
type Options struct {
	// PICS describes the senders that are judged, or the one at its address. It may be nil.
	PICS  *pics.PICS
	Table pics.Table
	// Senders limits the verdicts to these addresses, written as the reports write them.
	Senders         []string
	IgnoreChecksums bool

	// OnSample hears of each round trip and each repeated TPDU. It must not keep the Sample.
	OnSample func(*Sample)
	// OnConnection hears of each connection once it is over. It must not keep the Connection.
	OnConnection func(*Connection)
}

// analyzer holds all that outlives one packet.
type analyzer struct {
	Options
	table    table
	ledger   ledger
	rules    rulebook
	timeline timeline
	result   Result
	tally    tally
	census   census
	ground   groundSystems
	// sample and described are lent to the hooks of Options.
	sample    Sample
	described Connection
	// strains is room for the judge to work in.
	strains [][doublings]float64

	// packet is the one in hand, and now its place.
	packet *capture.Packet
	now    moment
	stamps *timestamps
	// recording changes where a file does not continue the one before.
	recording int
	began     time.Duration
}

// Analyze reads the files in the order of their first packets. If ctx is cancelled,
// the Result covers what was read.
func Analyze(ctx context.Context, files []File, options Options) (*Result, error) {
	a := &analyzer{Options: options}
	a.table.init(a)
	a.rules.init(&a.Options)
	inputs, err := openInOrder(files, options.IgnoreChecksums)
	defer closeAll(inputs)
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		if err := a.read(ctx, in); err != nil {
			return nil, fmt.Errorf("%s: %w", in.Name, err)
		}
		if ctx.Err() != nil {
			a.warn("The analysis was interrupted, and covers only the frames read until then.")
			break
		}
	}
	if a.result.Summary.Frames == 0 && a.result.Partial {
		return nil, errors.New(strings.TrimSuffix(a.result.Warnings[0], "."))
	}
	a.table.retireAll()
	return a.conclude()
}

func (a *analyzer) read(ctx context.Context, in *input) error {
	defer in.close()
	p, err := in.first()
	if in.reader == nil && endsEarly(err) {
		a.warn(fmt.Sprintf("%s: %v.", in.Name, err))
		return nil
	} else if in.reader == nil {
		return err
	}
	if err == nil && len(a.result.Inputs) > 0 && p.At < a.now.at-longestDisorder {
		a.recording++
		a.table.retireAll()
		a.began = p.At
	} else if err == nil && a.result.Summary.TPDUs == 0 {
		a.began = p.At
	}
	a.now.input, a.stamps = int32(len(a.result.Inputs)), &timestamps{}
	a.result.Inputs = append(a.result.Inputs, Input{Name: in.Name, Format: in.reader.Format})
	if err == nil {
		err = a.take(p)
	}
	if err == nil {
		err = in.reader.Each(ctx, a.take)
	}
	frames := in.reader.Frames()
	a.account(in.reader)
	switch {
	case endsEarly(err) && frames == 0:
		a.warn(fmt.Sprintf("%s: %v.", in.Name, err))
	case endsEarly(err):
		a.warn(fmt.Sprintf("%s: %v. It is judged as far as frame %d.", in.Name, err, frames))
	case errors.Is(err, errTooManyOpen), errors.Is(err, errNoRoom):
		return fmt.Errorf("frame %d: %w", a.now.frame, err)
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("after frame %d: %w", frames, err)
	}
	return nil
}

// take follows one NSDU.
func (a *analyzer) take(p *capture.Packet) error {
	a.packet, a.now.at, a.now.frame = p, p.At, uint32(p.Frame)
	a.result.Summary.TPDUs += len(p.TPDUs)
	if p.Radio {
		a.ground.identify(p)
	}
	path := a.table.routes.pathOf(p)
	path.stamp(a.stamps, p)
	counted := false
	for i := range p.TPDUs {
		t := &p.TPDUs[i]
		s := a.table.senderOf(path, t)
		if s == nil {
			continue
		}
		if !counted {
			if s.isRepeat(p) {
				s.repeated(p)
				return nil
			}
			counted = true
			path.count(p)
			s.arrive()
		}
		s.take(t)
		s.demand.open = false
	}
	if !counted {
		path.count(p)
	}
	return a.table.tidy()
}

// take follows one TPDU of this sender.
func (s *sender) take(t *osi.TPDU) {
	s.noteReaction(t)
	switch t.Type {
	case osi.CR:
		s.sendHandshake(t)
	case osi.CC:
		s.sendHandshake(t)
		s.peer.handshakeAnswered()
	case osi.DT:
		s.confirmCC()
		s.sendDT(t)
	case osi.ED:
		s.confirmCC()
		s.sendED(t)
	case osi.AK:
		s.confirmCC()
		s.sendAK(t)
	case osi.EA:
		s.confirmCC()
		s.peer.receiveEA(t)
	case osi.DR, osi.DC:
		s.a.table.close(s.conn)
	}
}
