package search

import (
	"math"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/internal/clnpheader"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

// mostRefusals is how often a stack may refuse bounds before no more are offered.
const mostRefusals = 6

// traits is what a few fixed histories have shown of a stack.
type traits struct {
	// gain is roughly T1 over the round trip.
	gain float64
	// ages says that T1 depends on when the samples came, which is lawful.
	ages bool
	// recommended says that it seems to use the formula of 5.5.2.6.3.2.
	recommended bool
	// ignoredForms are the forms of AK that the stack ignores, and acceptsDamagedAK says that it acts on one with a bad checksum.
	ignoredForms     history.Form
	acceptsDamagedAK bool

	uptimeLimit time.Duration
	// refusals counts the bounds that the stack did not take, inside its own and outside them.
	refusals, widerRefusals int
}

// Moves that many histories are built from.
var (
	sendOne   = history.Move{Kind: history.Send, Count: 1}
	ackAll    = history.Move{Kind: history.AcknowledgeAll}
	awaitCopy = history.Move{Kind: history.AwaitCopy}
)

func after(delay time.Duration, m history.Move) history.Move {
	m.After = delay
	return m
}

func on(conn int, m history.Move) history.Move {
	m.Conn = conn
	return m
}

func roundTrips(count int, span time.Duration) history.Move {
	return history.Move{Kind: history.RoundTrips, Count: count, Span: span}
}

func scale(d time.Duration, factor float64) time.Duration { return time.Duration(float64(d) * factor) }

// whole rounds a delay down to whole ticks, and to tenths of a second if it is long enough to spare the rest.
func (s *search) whole(d time.Duration) time.Duration {
	const tenth, long = 100 * time.Millisecond, 2 * time.Second
	tick := s.limits.Timing.Tick
	if d >= long && tenth%tick == 0 {
		return d.Truncate(tenth)
	}
	return max(d.Truncate(tick), 0)
}

func (s *search) opener() history.Kind {
	if s.pics.Initiator {
		return history.Connect
	}
	return history.Call
}

// opened is a connection whose handshake takes a round trip, or as much of it as the initial T1 allows.
func (s *search) opened(roundTrip time.Duration, moves ...history.Move) history.History {
	answer := history.Move{Kind: history.Answer, After: s.whole(min(roundTrip, scale(s.pics.Timers.LeastInitial(), 0.8)))}
	return history.History{Moves: append([]history.Move{{Kind: s.opener(), Span: s.whole(s.limits.Lower / 10)}, answer}, moves...)}
}

// survey finds what the generator must leave out, and what the proofs must allow for.
func (s *search) survey() {
	s.stack = traits{gain: 2, uptimeLimit: math.MaxInt64}
	trip := s.whole(time.Duration(math.Sqrt(float64(s.limits.Lower)*float64(s.limits.Upper))) / 2)
	for range 3 {
		r := s.play(s.opened(trip, roundTrips(2, trip), roundTrips(1, s.whole(trip/3)), sendOne, awaitCopy))
		probe := r.probe()
		if probe == nil {
			break
		}
		s.stack.recommended = s.followsFormula(r) && s.followsFormula(s.play(s.opened(trip/2, roundTrips(5, s.whole(trip*2/3)), sendOne, awaitCopy)))
		s.stack.gain = min(max(float64(probe.Length)/float64(max(trip, 1)), 1), 16)
		if !s.limits.AtUpper(probe.Length) {
			break
		}
		trip = s.whole(trip / 3)
	}
	s.surveyForms(trip)
	s.surveyTimers(trip)
	if s.real() {
		s.suitRealTime()
	} else if s.surveyAgeing(trip); s.stack.ages {
		s.keep(s.idleTimeCounts(trip))
	}
}

// followsFormula holds only where a probe that is clear of the bounds was compared with the formula.
func (s *search) followsFormula(r run) bool {
	if r.probe() == nil || s.limits.Pinned(r.probe().Length) {
		return false
	}
	compared := Departures(r.Result, s.pics.Timers, s.limits)
	return len(compared) > 0 && !slices.ContainsFunc(compared, func(d Departure) bool { return !d.Met() })
}

func (s *search) surveyForms(trip time.Duration) {
	for _, form := range []history.Form{history.Confirmation, history.Subsequence, history.DTBehind, history.Segmented, history.CongestionBit} {
		ak := history.Move{Kind: history.AcknowledgeAll, After: s.whole(trip / 2), Form: form}
		if _, hasQoS := clnpheader.OrUsual(s.tester.Header).Options.Get(osi.OptionQoS); !hasQoS && form == history.CongestionBit {
			s.stack.ignoredForms |= form
			s.tally.leaveOut(ak.Names()[1], "the tester's NPDUs have no QoS option")
			continue
		}
		// An AK that was ignored shows as a copy of the DT that it covered.
		if r := s.play(s.opened(trip, sendOne, ak, after(s.whole(scale(s.limits.Upper, 1.1)), sendOne), ackAll)); r.Stop != nil || s.ended(r) {
			s.stack.ignoredForms |= form
			s.tally.leaveOut(ak.Names()[1], "the IUT does not act on such an AK")
		}
	}
	if s.stack.ignoredForms.Has(history.DTBehind) {
		s.stack.ignoredForms |= history.AKInFront
	}
	damaged := history.Move{Kind: history.DamagedAK, After: s.whole(trip / 2)}
	r := s.play(s.opened(trip, sendOne, damaged, awaitCopy))
	if s.stack.acceptsDamagedAK = !r.has(history.Resent); s.stack.acceptsDamagedAK {
		s.tally.leaveOut(damaged.Names()[0], "the IUT does not discard them")
	}
	if !slices.ContainsFunc(r.Packets, func(p *tester.Packet) bool { return p.FromIUT && osi.WantsReport(p.Entry.NPDU) }) {
		s.tally.leaveOut(history.Move{Kind: history.ReportCongestion}.Names()[0], "the IUT asks for none")
	}
}

func (r run) has(kind history.EventKind) bool {
	return slices.ContainsFunc(r.Timeline.Events, func(e history.Event) bool { return e.Kind == kind })
}

// ended reports whether the connection was over before the last move.
func (s *search) ended(r run) bool {
	return slices.ContainsFunc(r.Timeline.Events, func(e history.Event) bool { return e.Kind == history.Ended && e.Move < len(r.Moves) })
}

// surveyTimers looks for a newer DT that is resent by itself, one T1 after it left.
func (s *search) surveyTimers(trip time.Duration) {
	r := s.play(s.opened(trip, roundTrips(4, trip), sendOne, after(s.whole(trip/2), sendOne), awaitCopy, awaitCopy))
	var timeouts []oracle.Step
	for _, step := range r.reading(0).Steps {
		if step.Kind == oracle.Timeout && step.To.TPDU == osi.DT && step.To.Move >= len(r.Moves)-2 {
			timeouts = append(timeouts, step)
		}
	}
	s.limits.OwnTimers = len(timeouts) == 2 && timeouts[0].To.Number != timeouts[1].To.Number &&
		(timeouts[0].Length-timeouts[1].Length).Abs() <= s.limits.Timing.Twins()
}

// surveyAgeing plays the same samples in quick succession and far apart.
func (s *search) surveyAgeing(trip time.Duration) {
	var probes []time.Duration
	for _, idle := range []time.Duration{0, s.limits.Upper / 2, 4 * s.limits.Upper, 2 * time.Hour} {
		idle = s.whole(idle)
		h := s.opened(trip)
		for _, share := range []float64{1, 0.9, 0.3, 0.5} {
			h = h.Then(after(s.whole(scale(idle, share)), roundTrips(1, s.whole(scale(trip, share)))))
		}
		if probe := s.play(h.Then(after(idle, sendOne), awaitCopy)).probe(); probe != nil {
			probes = append(probes, probe.Length)
		}
	}
	s.stack.ages = len(probes) < 2 || slices.Max(probes)-slices.Min(probes) >= s.limits.Margin()
}
