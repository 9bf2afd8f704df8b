package tester

import (
	"fmt"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// Lose has the link drop copies of the oldest outstanding TPDU, and waits for the one after them.
type Lose struct{ Copies int }

func (a Lose) perform(s *session) error {
	for range a.Copies {
		interval, err := s.timeout()
		if err == nil {
			err = s.unrepeated(interval)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// LoseFlight has the link drop the first copy of every outstanding DT, and waits for the second ones.
type LoseFlight struct{}

func (LoseFlight) perform(s *session) error {
	c := s.on
	if err := (Lose{Copies: 1}).perform(s); err != nil {
		return err
	}
	timeout := c.pending[0].interval(0).Length
	for _, u := range c.pending[1:] {
		resent, err := s.await(u.copies[0].At+timeout+s.Timing.Interval(timeout), u.repeatedEarly)
		if err != nil {
			return err
		}
		if !resent {
			return stop(Limited, "the IUT resends only its oldest DT when its timer expires")
		}
		s.drop(u)
	}
	return nil
}

// Probe measures T1 by dropping every copy of the oldest outstanding TPDU, or of
// a new DT if there is none. That doubles T1, so a probe comes last.
type Probe struct {
	// Enough says when to stop. If it is nil, one interval is enough.
	Enough func([]Interval) bool
	// Goal says all that Enough depends on, so that probes which are alike can be known.
	Goal string
	// Relays is how often a TPDU that has had its last copy may be acknowledged, for a DT to take over.
	// A CR, a CC or an ED is relayed only if it has not shown two timeouts.
	Relays int
	// ToRelease times the wait after the last copy too, which ends when the stack gives up.
	ToRelease bool
}

func (a Probe) perform(s *session) error {
	c := s.on
	for fresh := false; ; {
		if len(c.pending) == 0 {
			if err := (Send{osi.DT}).perform(s); err != nil {
				return err
			}
		}
		if c.pending[0].dropped+1 >= s.PICS.Timers.MaxTransmissions {
			if a.Relays > 0 && len(c.pending) == 1 && c.pending[0].dropped > 0 && (c.pending[0].kind == osi.DT || len(s.result.Intervals) < 2) {
				a.Relays, fresh = a.Relays-1, true
				if err := s.ackLastCopy(); err != nil {
					return err
				}
				continue
			}
			if !a.ToRelease && len(s.result.Intervals) > 0 {
				return nil
			}
		}
		if over, err := a.measure(s, fresh); over || err != nil {
			return err
		}
		fresh = false
	}
}

// ackLastCopy acknowledges a TPDU that has had its last copy.
func (s *session) ackLastCopy() error {
	if s.on.pending[0].kind != osi.ED {
		return Ack{}.perform(s)
	}
	return Move{Kind: history.AcknowledgeED, Conn: s.on.number}.perform(s)
}

func (a Probe) measure(s *session, fresh bool) (over bool, err error) {
	interval, err := s.timeout()
	if err != nil {
		return true, err
	}
	// With no adapter, silence may mean that the stack gave up without a DR.
	if !a.ToRelease && (interval.Released || interval.Unended && s.Echo) {
		return true, s.unrepeated(interval)
	}
	interval.Fresh = fresh
	s.result.Intervals = append(s.result.Intervals, interval)
	return interval.Released || interval.Unended || a.Enough == nil || a.Enough(s.result.Intervals), nil
}

// timeout drops the latest copy of the oldest outstanding TPDU, and times what follows.
func (s *session) timeout() (Interval, error) {
	c := s.on
	if len(c.pending) == 0 {
		return Interval{}, stop(Limited, "the script has the link drop a TPDU, and none is outstanding")
	}
	u := c.pending[0]
	from := u.latest()
	longest := s.longestTimeout()
	for _, earlier := range s.result.Intervals {
		longest = max(longest, earlier.Length)
	}
	s.drop(u)
	repeated := func() bool { return len(u.copies) > u.dropped }
	_, err := s.await(from.At+longest*5/2+s.responseLimit(), func() bool { return repeated() || c.ended != nil })
	switch {
	case err != nil:
		return Interval{}, err
	case repeated():
		return u.interval(u.dropped - 1), nil
	case c.ended != nil:
		return Interval{TPDU: u.kind, Length: c.ended.at - from.At, From: from, To: c.ended.packet, Released: true}, nil
	}
	return Interval{TPDU: u.kind, Length: s.now - from.At, From: from, Unended: true}, nil
}

// unrepeated is the Stop for an interval that did not end in a copy, and otherwise nil.
func (s *session) unrepeated(interval Interval) error {
	switch {
	case interval.Released:
		return stop(Unbuilt, fmt.Sprintf("%s after %s of the %v, so T1 did not show",
			s.on.ended.how, verdict.Count(len(s.on.pending[0].copies), "transmission"), interval.TPDU))
	case interval.Unended:
		return stop(Unbuilt, fmt.Sprintf("the %v did not come again within %s", interval.TPDU, verdict.Seconds(interval.Length)))
	}
	return nil
}

// AwaitAK times how long an idle stack takes to repeat its AK.
type AwaitAK struct{ Within time.Duration }

func (a AwaitAK) perform(s *session) error {
	c := s.on
	// The first wait may be short, if the stack's window timer runs on through its other AKs.
	for range 2 {
		from := c.receipt.Last
		if from == nil {
			return stop(Unbuilt, "the IUT sent no AK")
		}
		came, err := s.expect(from.At+a.Within-s.now, func() bool { return c.receipt.Last != from })
		if err != nil {
			return err
		}
		wait := Interval{TPDU: osi.AK, Length: s.now - from.At, From: from, Unended: !came}
		if came {
			wait.To = c.receipt.Last
		}
		s.result.Intervals = []Interval{wait}
		if wait.Length > a.Within*9/10 {
			break
		}
	}
	return nil
}
