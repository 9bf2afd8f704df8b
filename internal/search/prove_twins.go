package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/internal/oracle"
)

func anyMove(m history.Move) bool { return m.Kind != history.AwaitCopy && m.Kind != history.RoundTrips }

// irrelevantTimeCounts proves that T1 depends on when something happened that is no end of a valid round trip.
func (s *search) irrelevantTimeCounts(r run) *proof {
	return s.arrivalsFirst(r, func(t twins) *proof {
		if t.spread() < s.limits.Margin() || !s.sameSamples(t.early, t.late) || !s.gradual(t) {
			return nil
		}
		if len(t.late.readings) > 1 && t.late.Moves[t.move].Conn == t.late.ending().Conn {
			// The move may count only by its order with something on the other connection.
			return nil
		}
		p := &proof{family: sampling, histories: []history.History{t.early.History, t.late.History}, then: EqualTimeouts}
		p.clause, p.effect = timeDependence(t)
		p.circumstances = s.circumstances(t.late, t.move, nil)
		for _, tpdu := range []osi.Type{osi.CR, osi.CC, osi.DT} {
			// The effect names a resent TPDU, so its timeout needs no mention.
			p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool {
				return p.clause == invalidSample && c.text == timedOutBefore(tpdu, 1)
			})
		}
		return p
	})
}

// gradual reports whether T1 follows the time of the move, as a round trip would make it.
// Where it only jumps, that time decides something else, such as whether an optional sample is taken.
func (s *search) gradual(t twins) bool {
	middle := s.midway(t)
	differs := func(r run) bool { return (middle.probe().Length - r.probe().Length).Abs() >= s.limits.Timing.Twins() }
	return s.sameSamples(middle, t.early) && differs(t.early) && differs(t.late)
}

// midway plays a third history, in which the move comes halfway between its times in the twins.
func (s *search) midway(t twins) run {
	wait := t.early.Moves[t.move].After
	return s.play(shifted(t.early.History, t.move, wait+s.whole(t.apart/2), wait+t.early.Moves[t.move+1].After))
}

// timeDependence says what it means that T1 depends on the time of a move.
func timeDependence(t twins) (clause string, _ effect) {
	m, reading := t.late.Moves[t.move], t.late.ending()
	if m.Conn != reading.Conn {
		return recompute, onMove(m, "lets T1 on one connection depend on when, on another, %s")
	}
	for _, step := range reading.Steps {
		older := slices.IndexFunc(step.Covered, func(e *history.Event) bool { return e.Move == t.move && e != step.From })
		switch {
		case step.Kind == oracle.Invalid && (step.To.Move == t.move || older >= 0):
			return invalidSample, effect{text: "takes a sample from the acknowledgement of a resent " + step.To.TPDU.String()}
		case step.Kind == oracle.Optional && older >= 0 && step.Choice != oracle.Overlapped:
			return invalidSample, effect{text: "times an AK that covers resent and fresh DTs from one that was resent, or is not the newest"}
		case step.Kind == oracle.Valid && older >= 0 && step.From.Move != t.move && t.late.coversAllOf(t.move, step) && !leftInEarlierTrip(reading, t.move, step):
			return measureNewest, effect{text: "lets an older DT, and not the newest alone, decide the sample from an AK for several DTs"}
		}
	}
	switch sent := t.late.sentIn(t.move); {
	case t.move > t.late.probe().From.Move:
		return recompute, onMove(m, "changes a running timer when %s")
	case sent != nil:
		return measureEach, concerning(sent.TPDU, "lets the time at which it sent %s enter the round trip of another TPDU")
	case m.Kind == history.Send:
		return measureEach, effect{text: "times a DT from when its data was handed over, not from when it left", joint: afterCondition}
	}
	if slices.ContainsFunc(reading.Steps, func(step oracle.Step) bool { return step.Kind == oracle.Valid && step.To.Move > t.move }) {
		return measureEach, onMove(m, "measures a round trip from, or up to, the moment when %s, though that acknowledges nothing new")
	}
	return measureEach, onMove(m, "takes a sample when %s, though that acknowledges nothing new")
}

// leftInEarlierTrip reports whether a move fell within a valid round trip that ended before a step. Its time may have entered that one.
func leftInEarlierTrip(reading *oracle.Reading, move int, later oracle.Step) bool {
	return slices.ContainsFunc(reading.Steps, func(step oracle.Step) bool {
		return step.Kind == oracle.Valid && step.From.Move < move && move < step.To.Move && step.To.Move < later.To.Move
	})
}

// coversAllOf reports whether an acknowledgement covers every DT that left during a move.
func (r run) coversAllOf(move int, step oracle.Step) bool {
	for i, e := range r.Timeline.Events {
		if e.Kind == history.Sent && e.Move == move && !slices.Contains(step.Covered, &r.Timeline.Events[i]) {
			return false
		}
	}
	return true
}

func (r run) sentIn(move int) *history.Event {
	for i, e := range r.Timeline.Events {
		if e.Kind == history.Sent && e.Move == move {
			return &r.Timeline.Events[i]
		}
	}
	return nil
}

// sampleDoesNotCount proves that T1 is the same for two values of a valid sample, where plain replays of them differ.
func (s *search) sampleDoesNotCount(r run) *proof {
	return s.arrivalsFirst(r, func(t twins) *proof {
		if s.limitsOf(t.late).Pinned(t.late.probe().Length) {
			return nil
		}
		return s.proveIgnored(t)
	})
}

// boundHoldsWhateverTheSample is the same proof where T1 is at its upper bound, which says less of the cause.
func (s *search) boundHoldsWhateverTheSample(r run) *proof {
	return s.arrivalsFirst(r, func(t twins) *proof {
		if !s.farAboveSamples(t.late) {
			return nil
		}
		return s.proveIgnored(t)
	})
}

// arrivalsFirst varies what the tester sends before what the user does, since that tells more of the cause.
func (s *search) arrivalsFirst(r run, prove func(twins) *proof) *proof {
	if p := s.eachTwins(r, func(m history.Move) bool { return anyMove(m) && m.Kind != history.Send }, prove); p != nil {
		return p
	}
	return s.eachTwins(r, func(m history.Move) bool { return m.Kind == history.Send }, prove)
}

func (s *search) proveIgnored(t twins) *proof {
	sample := variedSample(t, s.limits.Timing.Tick)
	if sample == nil || t.spread() >= s.limits.Timing.Resolution() {
		return nil
	}
	// Below the mean, what a sample takes off the mean can be just what it adds to the deviation, as in Linux.
	if !s.stack.recommended && slices.ContainsFunc(t.late.ending().Steps, func(step oracle.Step) bool {
		return step.Kind == oracle.Valid && step.To.At < sample.To.At && step.Length >= sample.Length
	}) && !s.limitsOf(t.late).AtUpper(t.late.probe().Length) {
		return nil
	}
	// T1 may fall and rise again between two samples, so one between them must give the same too.
	if middle := s.midway(t).probe(); middle == nil || (middle.Length-t.late.probe().Length).Abs() >= s.limits.Timing.Resolution() {
		return nil
	}
	limits, t1 := s.limitsOf(t.late), t.late.probe().Length
	// An estimator may share its gain among the DTs in flight.
	controls := s.controls(t, max(s.limits.Margin(), 2*time.Duration(sample.Flight)*s.limits.Timing.Tick))
	if controls == nil {
		return nil
	}
	p := &proof{family: sampling, clause: measureEach, histories: append([]history.History{t.early.History, t.late.History}, controls...), then: DifferentTimeouts}
	p.circumstances = s.circumstances(t.late, -1, sample)
	switch {
	case limits.Pinned(t1):
		p.clause, p.effect = recompute, effect{text: "sets T1 to its upper bound, whatever the round trip was", joint: afterAside}
	case sample.From.Move == t.move:
		p.effect = concerning(sample.From.TPDU, "does not time %s from its own first transmission")
	case len(t.late.readings) == 1 && s.showsLater(t):
		p.clause, p.effect = recompute, effect{text: "takes a sample, but starts the next timer without the T1 that follows from it"}
	default:
		p.effect = concerning(sample.From.TPDU, "takes no sample from the "+sample.To.By.String()+" that acknowledges %s")
		p.effect.received = sample.To.By
	}
	if p.clause == measureEach && len(sample.Covered) > 1 {
		p.clause = measureNewest
	} else if p.clause == measureEach && sample.From.Move != t.move && slices.ContainsFunc(t.late.ending().Steps, isTimeoutBefore(sample)) {
		p.clause = validSample
	}
	return p
}

// farAboveSamples reports whether T1 is longer than any of the samples could lawfully have made it.
func (s *search) farAboveSamples(r run) bool {
	var longest time.Duration
	for _, step := range r.ending().Steps {
		if step.Kind == oracle.Invalid {
			return false
		}
		if step.Kind == oracle.Valid || step.Kind == oracle.Optional {
			longest = max(longest, step.Length)
		}
	}
	probe := r.probe()
	return s.limitsOf(r).AtUpper(probe.Length) && probe.Length > scale(longest, 2*s.stack.gain)+probe.To.AckTime && probe.To.AckTime >= 0
}

func isTimeoutBefore(sample *oracle.Step) func(oracle.Step) bool {
	return func(step oracle.Step) bool { return step.Kind == oracle.Timeout && step.To.At <= sample.To.At }
}

// variedSample is the one valid sample in which twins differ, if no timeout comes between it and the probe.
func variedSample(t twins, tick time.Duration) (varied *oracle.Step) {
	early, late := t.early.ending(), t.late.ending()
	if !early.Alike(late, t.apart+tick) {
		return nil
	}
	for i := range late.Steps {
		step := &late.Steps[i]
		differs := (step.Length - early.Steps[i].Length).Abs() > tick
		switch {
		case step.Kind == oracle.Valid && differs && varied == nil:
			varied = step
		case step.Kind == oracle.Valid && differs, step.Kind == oracle.Optional && differs:
			return nil
		case varied != nil && step != t.late.probe() && (step.Kind == oracle.Timeout || step.Kind == oracle.Unknown):
			return nil
		}
	}
	return varied
}

// controls are plain replays of twins. They must differ by a margin, whichever optional samples the stack takes.
func (s *search) controls(t twins, margin time.Duration) (likeliest []history.History) {
	for _, taken := range subsets(t.late.ending().Choices(), s.taken) {
		var t1s []time.Duration
		var plain []history.History
		for _, r := range []run{t.early, t.late} {
			t1, h, ok := s.plainProbe(r, taken)
			if !ok {
				return nil
			}
			t1s, plain = append(t1s, t1), append(plain, h)
		}
		if (t1s[0] - t1s[1]).Abs() < margin {
			return nil
		}
		if likeliest == nil {
			likeliest = plain
		}
	}
	return likeliest
}

// plainProbe gives T1 at the end of a history's plain replay, if that can be compared.
func (s *search) plainProbe(r run, taken oracle.Choice) (time.Duration, history.History, bool) {
	p := s.plain(r, r.ending(), taken)
	played, t1s := s.measured(p)
	last := len(t1s) - 1
	if last < 0 || p.probes[last].original != r.probe() || s.stack.ages && p.drifted {
		return 0, history.History{}, false
	}
	return t1s[last], played.History, true
}

// showsLater reports whether the twins differ once a further sample has been taken.
func (s *search) showsLater(t twins) bool {
	var t1s []time.Duration
	for _, r := range []run{t.early, t.late} {
		conn := r.ending().Conn
		ack := on(conn, after(s.whole(r.probe().Length/3), ackAll))
		if r.probe().From.TPDU == osi.ED {
			return false
		}
		if probe := s.play(r.With(r.Moves[:len(r.Moves)-1]...).Then(ack, on(conn, sendOne), on(conn, awaitCopy))).probe(); probe != nil {
			t1s = append(t1s, probe.Length)
		}
	}
	return len(t1s) == 2 && (t1s[0]-t1s[1]).Abs() >= s.limits.Timing.Resolution()
}

// backOffLostWithoutSample proves that an acknowledgement which may give a sample gives none, and yet ends the back-off.
func (s *search) backOffLostWithoutSample(r run) *proof {
	if u := s.leftBackOff(r, r.ending(), 0); u == nil || u.event != r.probe().To || s.limitsOf(r).Pinned(u.seen) {
		return nil
	}
	var optional []oracle.Step
	for _, step := range r.ending().Steps[:len(r.ending().Steps)-1] {
		switch step.Kind {
		case oracle.Timeout:
			optional = nil
		case oracle.Optional:
			optional = append(optional, step)
		default:
		}
	}
	if len(optional) != 1 {
		return nil
	}
	ack := r.Moves[optional[0].To.Move]
	return s.eachTwins(r, func(m history.Move) bool { return m == ack }, func(t twins) *proof {
		const weakestGain = 16
		lost := s.leftBackOff(t.late, t.late.ending(), 0)
		if lost == nil || t.spread() > 0 || t.apart < max(weakestGain*s.limits.Timing.Tick, lost.seen/5) || !s.movesT1(t) {
			return nil
		}
		// The scenario accepts any value that a lawful count of the timeouts gives, so the proof must too.
		last := t.early.probe()
		if len(last.BackedOff) == 0 {
			return nil
		}
		if _, kept := s.limitsOf(t.early).Among(last.Length, last.BackedOff, last.BackedOff[0]/2); kept {
			return nil
		}
		return &proof{
			family: retention, clause: keepBackOff, histories: []history.History{t.early.History, t.late.History}, then: SampledOrBackedOff,
			effect:        effect{text: fmt.Sprintf("drops the back-off on an %v that gives it no sample", optional[0].To.By), received: optional[0].To.By},
			figures:       fmt.Sprintf("T1 is %s where the back-off left %s", verdict.Seconds(lost.seen), verdict.Seconds(lost.expected)),
			circumstances: s.circumstances(t.late, -1, nil),
		}
	})
}

// movesT1 reports whether twins would differ if every optional sample were taken.
func (s *search) movesT1(t twins) bool {
	every := t.late.ending().Choices()
	early, _, earlyOK := s.plainProbe(t.early, every)
	late, _, lateOK := s.plainProbe(t.late, every)
	return earlyOK && lateOK && (early-late).Abs() >= s.limits.Margin()
}

// backOffOutlivesSample proves that T1 after a valid sample is exactly that of the plain replay, doubled.
func (s *search) backOffOutlivesSample(r run) *proof {
	// A stack may decline an optional sample and stay backed off, so a valid one must have come since the last timeout.
	var timedOut, sampled bool
	for _, step := range r.ending().Steps[:len(r.ending().Steps)-1] {
		if step.Kind == oracle.Timeout || step.Kind == oracle.Unknown {
			timedOut, sampled = timedOut || step.Kind == oracle.Timeout, false
		}
		sampled = sampled || step.Kind == oracle.Valid
	}
	if !timedOut || !sampled {
		return nil
	}
	seen := r.probe().Length
	for _, taken := range subsets(r.ending().Choices(), s.taken) {
		t1, plain, ok := s.plainProbe(r, taken)
		if !ok || t1 < 8*s.limits.Margin() || s.limitsOf(r).AtUpper(seen) {
			continue
		}
		if _, doubled := s.limits.Among(seen, []time.Duration{2 * t1, 4 * t1, 8 * t1}, t1); doubled {
			return &proof{
				family: staleBackOff, clause: recompute, histories: []history.History{r.History, plain}, then: EqualTimeouts,
				effect:        effect{text: "goes on applying the back-off to a T1 that it has computed from a valid sample"},
				circumstances: s.circumstances(r, -1, nil),
			}
		}
	}
	return nil
}
