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

func (s *search) proveBackOff(u *suspect, p *proof) []*proof {
	if timerRestarted := s.timerRestarted(u); timerRestarted != nil {
		return []*proof{timerRestarted}
	}
	before, seen := verdict.Seconds(u.test.Basis.Length), verdict.Seconds(u.seen)
	// Of the lawful values, the least may be that of a timer which was started long before.
	doubled := min(2*u.test.Basis.Length, s.limitsOf(u.run).Upper)
	if u.test.Rule == oracle.Retains && !s.backOffGives(u) {
		p.clause, p.effect = keepBackOff, dropsBackOff
		if u.seen > doubled {
			p.effect = effect{text: "raises a backed-off T1, with neither a valid sample nor a timeout", joint: afterAside}
		}
		p.figures = fmt.Sprintf("after a timeout of %s, T1 is %s and not %s", before, seen, verdict.Seconds(doubled))
	} else {
		p.family, p.clause = doubling, backOff
		p.effect = concerning(u.test.Basis.To.TPDU, "does not double T1 on the timeout of %s")
		if u.seen > doubled {
			p.effect = concerning(u.test.Basis.To.TPDU, "more than doubles T1 on one timeout of %s")
		}
		if doubled < 2*u.test.Basis.Length && u.seen < doubled && u.test.Basis.To.TPDU == osi.DT {
			// The timeouts before have only brought T1 that high.
			p.circumstances = append(slices.DeleteFunc(p.circumstances, followsFromPath), circumstance{text: nearUpper})
		}
		p.figures = fmt.Sprintf("a timeout of %s is followed by one of %s, not %s", before, seen, verdict.Seconds(doubled))
	}
	// The figures say that there was a timeout.
	p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool { return c.text == timedOutBefore(u.test.Basis.To.TPDU, 1) })
	if s.blameBound(u, p) {
		return []*proof{p}
	}
	// What ended the back-off may be a sample that should not have been taken. Only a resent TPDU's breaks both clauses.
	sampled := s.confirmed(u.run, s.irrelevantTimeCounts)
	return []*proof{sampled, p}
}

// backOffGives reports whether T1 has the suspect's value even with no acknowledgement after the latest timeout.
func (s *search) backOffGives(u *suspect) bool {
	conn, last := u.event.Conn, (*history.Event)(nil)
	for _, step := range u.reading(conn).Steps {
		if step.Kind == oracle.Timeout && step.To != u.event && step.To.At < u.event.At {
			last = step.To
		}
	}
	if last == nil {
		return false
	}
	// After the last copy, the wait before giving up is all that shows T1.
	h := (&suspect{run: u.run, event: last}).cut()
	r := s.play(h.Then(on(conn, history.Move{Kind: history.AwaitRelease})))
	for _, e := range r.Timeline.Events {
		if e.Conn == conn && e.Move == len(h.Moves) && (e.Kind == history.Resent || e.Kind == history.Ended) {
			return (e.At - last.At - u.seen).Abs() <= s.limits.Timing.Doubling()
		}
	}
	return false
}

// timerRestarted proves that a packet which acknowledges nothing restarts the timer, by repeating it until the upper bound has passed.
func (s *search) timerRestarted(u *suspect) *proof {
	const mostRepeats = 200
	move := len(u.Moves) - 2
	if move < 0 || u.seen < u.expected || u.sentIn(move) != nil {
		return nil
	}
	m := u.Moves[move]
	if m.Form.Has(history.AKInFront) && m.Conn != u.event.Conn {
		m = history.Move{Kind: history.RepeatAK, Conn: u.event.Conn}
	}
	if m.After = s.whole(scale(u.expected, 0.8)); !slices.Contains(irrelevantKinds, m.Kind) {
		return nil
	}
	repeats := int(s.limitsOf(u.run).Upper/max(m.After, 1)) + 2
	if repeats > mostRepeats {
		return nil
	}
	r := s.play(u.With(u.Moves[:move]...).Then(slices.Repeat([]history.Move{m}, repeats)...))
	overdue := s.brokenRule(r, func(t *oracle.Test, _ run) bool { return t.Rule == oracle.NotAbove && t.Unended })
	if overdue == nil {
		return nil
	}
	restarts := onMove(m, "restarts the timer of "+article(u.event.TPDU)+" whenever %s, so that no bound holds the timeout")
	restarts.sent = u.event.TPDU
	return &proof{
		family: upperBound, clause: bounded, histories: []history.History{overdue.cut()}, then: WithinBounds,
		effect:        restarts,
		circumstances: s.circumstances(u.run, move, nil),
	}
}

// proveUnmoved shows that T1 stays where the back-off left it, wherever that is.
func (s *search) proveUnmoved(u *suspect, p *proof) []*proof {
	conn, basis := u.event.Conn, u.test.Basis.From.Move
	sample := u.reading(conn).Steps[max(slices.IndexFunc(u.reading(conn).Steps, func(step oracle.Step) bool { return step.To == u.event })-1, 0)]
	backedOff, wanted := []time.Duration{u.seen}, coincidences
	if !s.stack.recommended {
		wanted++
	}
	for i, variant := range s.otherBackOffs(u.History, conn, basis) {
		played := s.play(variant)
		again := s.brokenRule(played, func(t *oracle.Test, _ run) bool { return t.Rule == oracle.Recomputes })
		if i == 0 && !s.stack.recommended && played.probe() != nil && (played.probe().Length-u.seen).Abs() < s.limits.Margin() {
			// One more doubling has left T1 the same, so the sample did decide it.
			return nil
		}
		// Under a coarse tick, another estimator's T1 may well come near the backed-off one, so it must be that value.
		loose := again != nil && !s.stack.recommended && (again.seen-again.expected).Abs() > s.limits.Timing.Tick
		if again == nil || loose || slices.ContainsFunc(backedOff, func(t1 time.Duration) bool { return (t1 - again.seen).Abs() < s.limits.Margin() }) {
			continue
		}
		if backedOff, p.histories = append(backedOff, again.seen), append(p.histories, again.cut()); len(backedOff) == wanted {
			p.clause, p.effect = recompute, effect{text: "stays backed off after the first valid round trip that follows a timeout", joint: afterAside}
			p.circumstances = s.circumstances(u.run, -1, &sample)
			// Twins can say more, unless the plain replay has the same fault.
			if finer := s.confirmed(u.run, s.sampleDoesNotCount); finer != nil {
				p = finer
			} else if _, unmoved := s.countUnmoved(u, nearSamples(sample.Length, u.seen)); unmoved == 0 {
				// The sample may count, and give the backed-off value by a coincidence that scales with the history.
				return nil
			} else if played, unmoved := s.countUnmoved(u, []time.Duration{scale(u.seen, 0.15), scale(u.seen, 0.4)}); unmoved < played {
				p.clause = validSample
				lengths, more := s.ignoredLengths(u, &sample)
				p.effect = effect{text: "takes no sample from a valid round trip " + lengths + ", as it does from others", joint: afterAside}
				p.circumstances = append(p.circumstances, more...)
			}
			p.circumstances = slices.DeleteFunc(p.circumstances, func(c circumstance) bool { return c.text == timedOutBefore(osi.DT, 1) })
			return []*proof{p}
		}
	}
	return nil
}

// coincidences is how many values of the back-off T1 must stay at, before that is no accident.
const coincidences = 3

// otherBackOffs changes what comes before a timeout, and so the value that it leaves. The first has one more timeout.
func (s *search) otherBackOffs(h history.History, conn, timeout int) (variants []history.History) {
	head, tail := h.With(h.Moves[:timeout]...), h.Moves[timeout:]
	loss := []history.Move{on(conn, sendOne), on(conn, awaitCopy), on(conn, ackAll)}
	variants = append(variants, head.Then(loss...).Then(tail...))
	for _, factor := range []float64{1.3, 0.75, 1.7, 0.5, 2.5} {
		stretched := s.stretched(head, factor)
		for i, m := range stretched.Moves {
			if m.Opens() && !m.Form.Has(history.NoAckTime) {
				stretched.Moves[i].Span = s.whole(scale(m.Span, factor) + scale(s.limits.Lower, max(factor-1, 0))).Truncate(time.Millisecond)
			}
		}
		variants = append(variants, stretched.Then(tail...))
	}
	return variants
}

// nearSamples are somewhat shorter and longer than a sample. One that is far below T1 cannot give it by chance, and stands for itself.
func nearSamples(sample, t1 time.Duration) []time.Duration {
	if sample < t1/32 {
		return []time.Duration{sample}
	}
	return []time.Duration{sample * 5 / 4, sample * 3 / 4, (sample + t1) / 2, sample * 9 / 10}
}

// countUnmoved gives the last sample of a suspect other lengths, and counts those that could be played and those that left T1 as it was.
func (s *search) countUnmoved(u *suspect, lengths []time.Duration) (played, unmoved int) {
	r := s.play(splitMoves(u.History))
	if r.probe() == nil {
		return 0, 0
	}
	var sample oracle.Step
	for _, step := range r.ending().Steps {
		if step.Kind == oracle.Valid {
			sample = step
		}
	}
	for _, length := range lengths {
		if sample.To == nil || length != sample.Length && (length-sample.Length).Abs() < s.limits.Margin() {
			continue
		}
		h := r.With(r.Moves...)
		ack := &h.Moves[sample.To.Move]
		ack.After = s.whole(ack.After + length - sample.Length)
		if other := s.play(h); other.probe() != nil && other.ending().Alike(r.ending(), u.seen) {
			if played++; (other.probe().Length - u.seen).Abs() < s.limits.Timing.Resolution() {
				unmoved++
			}
		}
	}
	return played, unmoved
}
