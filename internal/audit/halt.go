package audit

import (
	"errors"
	"math"
	"regexp"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/verdict"
)

// checkHalt is for a scenario that a step stopped. An inconclusive one passes nothing, but one
// that does not apply lets its clause pass, so the capture must show that it could not be measured.
func (s *scenario) checkHalt(step int, halt verdict.Verdict) error {
	d, known := s.demandOf(max(step, s.then))
	_, declared := s.declarations(max(step, s.then))
	counted := s.counted(0)
	switch {
	case declared && step >= s.then && s.stated.Verdict != s.written.Level.Breach() && !s.complete(step):
		return errors.New("its step needs only the PICS, and lacks a check")
	case s.stated.Verdict != verdict.NotApplicable, !known, s.written.Has(features.Search):
		return nil
	case halt == verdict.NotApplicable && !s.declined(counted, d):
		return errors.New("it is given as not applicable, and the capture shows nothing that the stack declined")
	case halt == verdict.NotApplicable && d.breached != nil && d.breached(s, counted):
		return errors.New("it is given as not applicable, though the capture shows a breach")
	case halt == verdict.Inconclusive && (step < s.then || !s.complete(step)) && s.measured(counted, d):
		return errors.New("it is given as not applicable, though the capture shows its measurement")
	}
	return nil
}

// declined looks for a trial that the stack cut short: one with no probe, not even an unanswered one.
func (s *scenario) declined(counted []*trial, d demand) bool {
	return d.measure == verdict.Timeout && slices.ContainsFunc(counted, func(t *trial) bool {
		wait := t.finalWait()
		return !t.endsInTimeout() && (wait.tpdu == nil || wait.tpdu.answer != nil || wait.length < 2*s.PICS.Timers.T1Max.Seconds())
	})
}

func (t *trial) endsInTimeout() bool {
	return len(t.timeouts) > 0 && t.last().tpdu.answer == nil && t.sent[len(t.sent)-1].copies[0].at <= t.last().to.at
}

// These match the steps that a timeout can cut short, leaving a trial that looks as if it had been probed.
var (
	waiting     = regexp.MustCompile(`repeats its|tester sends an? \w+ after|raises the credit`)
	overlapping = regexp.MustCompile(`two DTs|another DT|(older|newer) DT|acknowledges (both|all)`)
	stretching  = regexp.MustCompile(`until one is acknowledged in time`)
)

// cutShort reports whether a trial's last timeout may have come before the script was over.
func (s *scenario) cutShort(t *trial) bool {
	early := t.last().length < slices.Max(append(s.valuesOfT(t.index), 0))-s.timing.twins(0)
	overlappedBefore := func(earlier *trial) bool {
		return earlier.index <= t.index-s.twins() && !s.supportsPremise(earlier) && earlier.overlaps()
	}
	return s.mentions(waiting) && early || s.journal.Netem != "" && t.last().length < 2*s.quickestAnswer() ||
		s.mentions(overlapping) && !t.overlaps() && !slices.ContainsFunc(s.counted(0), overlappedBefore) ||
		s.mentions(stretching) && !slices.ContainsFunc(t.sent, func(s *sent) bool { return s.kind == osi.DT && len(s.copies) == 1 })
}

// quickestAnswer is no shorter than the link's round trip, which a T1 must outlast to be answered at all.
func (s *scenario) quickestAnswer() float64 {
	quickest := math.Inf(1)
	for _, t := range s.all {
		for _, tpdu := range t.sent {
			if tpdu.answer != nil {
				quickest = min(quickest, tpdu.answer.at-tpdu.copies[len(tpdu.copies)-1].at)
			}
		}
	}
	return quickest
}

func (t *trial) overlaps() bool {
	return slices.ContainsFunc(t.packets, func(p *packet) bool { return p.flight > 1 })
}

// measured reports whether the last trials ended in probes, with no sign that a timeout came too soon.
func (s *scenario) measured(counted []*trial, d demand) bool {
	n := s.twins()
	if len(counted) < n || d.measure != verdict.Timeout {
		return false
	}
	twins := counted[len(counted)-n:]
	// A premature timeout has the twins played again, with shorter delays.
	if first := twins[0].index; first >= n && len(s.counted(first-n)) == n {
		return false
	}
	for _, t := range twins {
		chained := d.covers != nil && d.enough != nil && d.enough(s, t)
		if !t.endsInTimeout() || !t.last().exact && !chained || s.cutShort(t) || s.supportsPremise(t) {
			return false
		}
	}
	return d.enough == nil || slices.ContainsFunc(counted, func(t *trial) bool { return !s.supportsPremise(t) && d.enough(s, t) })
}

// supportsPremise reports whether a Given step's check rests on a trial, or on one after it.
func (s *scenario) supportsPremise(t *trial) bool {
	return slices.ContainsFunc(s.checks, func(c *check) bool {
		return c.premise() && slices.ContainsFunc(c.spans, func(s span) bool { return s.trial.index >= t.index })
	})
}
