package audit

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/class4"
)

// checkTestCase reads the verdict of a class 4 scenario again, from the frames and the journal's service primitives.
func (s *scenario) checkTestCase() error {
	testCase, err := class4.Read(s.written)
	if err != nil {
		return err
	}
	if s.written.Has(features.Last) {
		return s.checkRules(testCase)
	}
	if len(s.all) == 0 {
		return errors.New("it has no trial")
	}
	var judged class4.Result
	var verdicts []verdict.Verdict
	for _, t := range s.all {
		trace := s.newTrace(s.written.ID, t)
		if judged, err = testCase.Review(trace, s.eventsOf(t)); err != nil {
			return err
		}
		t.readAs(trace)
		verdicts = append(verdicts, judged.Verdict)
	}
	if err := s.checkTrials(); err != nil {
		return err
	}
	if len(s.counted(0)) != 1 || s.all[len(s.all)-1].discarded {
		if s.stated.Verdict != verdict.Inconclusive {
			return errors.New("its last trial is not the only one that counts")
		}
	}
	// In real time a scenario is repeated, and its verdict needs a majority of the trials.
	trialsWith := func(v verdict.Verdict) int {
		return len(slices.DeleteFunc(slices.Clone(verdicts), func(other verdict.Verdict) bool { return other != v }))
	}
	switch {
	case !s.journal.Real && len(s.all) > 1:
		return errors.New("it was repeated on a virtual clock")
	case judged.Verdict == verdict.Pass && s.stated.Verdict == verdict.Pass && trialsWith(verdict.Pass) <= trialsWith(s.written.Level.Breach()):
		return errors.New("no more of its trials pass than fail")
	case s.stated.Verdict == verdict.Inconclusive && trialsWith(judged.Verdict) < len(verdicts):
		judged.Verdict = verdict.Inconclusive
	}
	return s.agreesWith(judged)
}

// checkRules judges the rules that hold at all times. The scenario's own trials are histories of the search that break one.
func (s *scenario) checkRules(testCase *class4.TestCase) error {
	traces := slices.Clone(s.traces())
	for _, t := range s.all {
		trace := s.traceOf(class4.SearchHistory, t, true)
		t.readAs(trace)
		traces = append(traces, trace)
	}
	if err := s.checkTrials(); err != nil {
		return err
	}
	return s.agreesWith(testCase.Survey(traces))
}

// readAs takes a trial's TPDUs from its class 4 trace, which can also decode the invalid ones, and which times no T1.
func (t *trial) readAs(trace *class4.Trace) {
	for i, p := range t.packets {
		p.tpdus, p.damaged = trace.Packets[i].TPDUs, false
	}
	t.timeouts = nil
}

func (s *scenario) agreesWith(judged class4.Result) error {
	if s.stated.Verdict != judged.Verdict {
		return fmt.Errorf("the report says %q, and the evidence gives %q", s.stated.Verdict, judged.Verdict)
	}
	for i, step := range s.stated.Steps {
		if given := append(judged.Steps[min(i, len(judged.Steps)):], "")[0]; step.Verdict != given {
			return fmt.Errorf("step %q: the report says %q, and the evidence gives %q", step.Text, step.Verdict, given)
		}
	}
	if len(s.stated.Checks) != len(judged.Findings) {
		return fmt.Errorf("it has %d checks, and its steps call for %d", len(s.stated.Checks), len(judged.Findings))
	}
	for i, f := range judged.Findings {
		var frames []int
		for _, frame := range f.Frames {
			frames = append(frames, *frame)
		}
		slices.Sort(frames)
		c := s.stated.Checks[i]
		if c.Verdict != f.Verdict || c.Claim == nil || c.Claim.Step != f.Step || !slices.Equal(c.Frames, slices.Compact(frames)) ||
			c.Expected != f.Expected || !alike(numbersIn(c.Seen), numbersIn(f.Seen)) || !slices.Equal(namedTPDUs(c.Seen), namedTPDUs(f.Seen)) {
			return fmt.Errorf("the check of %q is not what the evidence gives", c.What)
		}
		s.Checks++
	}
	return nil
}

// traces gives that of the last trial of each class 4 scenario, in the suite's order.
func (a *audit) traces() []*class4.Trace {
	if a.traced != nil {
		return a.traced
	}
	for _, written := range a.Suite.Scenarios() {
		if trials := a.trials[written.ID]; written.Has(features.Class4) && !written.Has(features.Last) && len(trials) > 0 {
			// A scenario that cannot be read is objected to where it is checked.
			testCase, err := class4.Read(written)
			a.traced = append(a.traced, a.traceOf(written.ID, trials[len(trials)-1], err == nil && testCase.Generates()))
		}
	}
	return a.traced
}

// traceOf follows a trial without regard to its steps.
func (a *audit) traceOf(id string, t *trial, generated bool) *class4.Trace {
	trace := a.newTrace(id, t)
	trace.Generated = generated
	for _, e := range a.eventsOf(t) {
		trace.Add(e)
	}
	return trace
}

func (a *audit) newTrace(id string, t *trial) *class4.Trace {
	span := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
	setup := a.Campaign.Setup
	return class4.NewTrace(id, class4.Setting{
		PICS: a.PICS, Table: a.Table, Real: a.journal.Real, Echo: a.journal.Echo, Latency: class4.Latency(a.PICS, span(setup.LinkDelay), span(setup.Jitter)),
		Ref: t.Seat.Ref, NSAP: t.Seat.NSAP, IUTNSAP: t.Seat.IUTNSAP, IUTTSEL: t.Seat.IUTTSEL, Revision: max(a.journal.Class4Revision, 1),
	})
}

func (a *audit) eventsOf(t *trial) []class4.Event {
	events, packets := make([]class4.Event, len(t.Entries)), t.packets
	for i, e := range t.Entries {
		events[i] = class4.Event{Kind: class4.Kind(e.Kind), At: a.journal.TimeScale.Stack(e.At), Data: e.Data, Name: e.Name, Text: e.Text, Conn: e.Conn}
		switch {
		case e.Frame != 0:
			events[i].Kind, events[i].Data, events[i].Frame = class4.Sent, packets[0].npdu, &packets[0].frame
			if packets[0].fromIUT {
				events[i].Kind = class4.Received
			}
			packets = packets[1:]
		case events[i].Kind == class4.Sent, events[i].Kind == class4.Received:
			// Only the capture can show a packet.
			events[i].Kind = class4.Elapsed
		}
	}
	return events
}
