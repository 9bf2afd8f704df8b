package audit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// scenario is a scenario that was played, with its evidence.
type scenario struct {
	*audit
	written features.Scenario
	stated  verdict.Scenario
	earlier []verdict.Clause
	all     []*trial
	checks  []*check
	// then is the index of the first Then step. The checks of steps before it are premises, and judge nothing.
	then int
}

// checkScenario reports whether the scenario applied to the run.
func (a *audit) checkScenario(written features.Scenario, stated verdict.Scenario, earlier []verdict.Clause) (applied bool, err error) {
	if stated.Title != written.Title || stated.Line != written.Line || !slices.EqualFunc(stated.Steps, written.Steps, func(s, w verdict.Step) bool {
		return s.Keyword == w.Keyword && s.Text == w.Text && s.Line == w.Line
	}) {
		return true, errors.New("it is not as its feature file gives it")
	}
	trials, played := a.trials[written.ID]
	if !played && (!written.Has(features.Last) || len(stated.Steps) == 0 || stated.Steps[0].Verdict == "") {
		return stated.Verdict != verdict.NotApplicable, a.checkUnplayed(written, stated)
	}
	s := &scenario{audit: a, written: written, stated: stated, earlier: earlier, all: trials}
	if written.Has(features.Class4) {
		return true, s.checkTestCase()
	}
	s.then = max(0, slices.IndexFunc(written.Steps, func(step verdict.Step) bool { return step.Keyword == "Then" }))
	for _, phase := range []func() error{s.checkTrials, s.checkSearched, s.readChecks, s.checkVerdicts} {
		if err := phase(); err != nil {
			return true, err
		}
	}
	return true, nil
}

func (a *audit) checkUnplayed(written features.Scenario, stated verdict.Scenario) error {
	switch {
	case len(stated.Checks)+len(stated.Trials)+len(stated.History)+len(stated.Finding)+stated.Tests != 0 ||
		slices.ContainsFunc(stated.Steps, func(s verdict.Step) bool { return s.Verdict != "" }):
		return errors.New("the journal does not have it")
	case stated.Verdict == verdict.NotApplicable && a.excluded(written), stated.Verdict == verdict.Inconclusive && a.journal.stopped,
		a.dispensable(written, stated.Verdict):
		return nil
	}
	return fmt.Errorf("the report says %q, though it was not played, and neither the PICS nor the run leaves it out", stated.Verdict)
}

func (s *scenario) checkTrials() error {
	if len(s.stated.Trials) != len(s.all) {
		return fmt.Errorf("the report has %d trials, and the journal %d", len(s.stated.Trials), len(s.all))
	}
	for i, t := range s.all {
		if err := t.matches(s.stated.Trials[i]); err != nil {
			return fmt.Errorf("trial %s: %w", t.Key, err)
		}
		t.discarded = s.stated.Trials[i].Discarded != ""
	}
	if n := len(s.all); n > 0 && s.all[n-1].discarded && s.stated.Verdict == verdict.Pass {
		return errors.New("its last trial is discarded, and was not done again")
	}
	return nil
}

// counted lists the trials that were not discarded, from an index on.
func (s *scenario) counted(from int) []*trial {
	return slices.DeleteFunc(slices.Clone(s.all[from:]), func(t *trial) bool { return t.discarded })
}

func (s *scenario) readChecks() error {
	for i, stated := range s.stated.Checks {
		c := &check{scenario: s, Check: stated}
		err := c.read(i)
		if err == nil {
			err = c.judge()
		}
		if err != nil {
			return fmt.Errorf("the check of %q: %w", stated.What, err)
		}
		s.checks = append(s.checks, c)
		s.Checks++
	}
	return nil
}

func (s *scenario) checksOf(step int) []*check {
	return slices.DeleteFunc(slices.Clone(s.checks), func(c *check) bool { return c.claim.Step != step })
}

func worstOf(checks []*check) verdict.Verdict {
	worst := verdict.NotApplicable
	for _, c := range checks {
		worst = verdict.Worst(worst, c.Verdict)
	}
	return worst
}

// checkVerdicts derives the verdicts of the steps and of the scenario. The last step that ran may have stopped it.
func (s *scenario) checkVerdicts() error {
	steps := s.stated.Steps
	last := len(steps) - 1
	if unrun := slices.IndexFunc(steps, func(step verdict.Step) bool { return step.Verdict == "" }); unrun >= 0 {
		last = unrun - 1
	}
	if len(steps) == 0 && s.mayBe(verdict.Inconclusive) {
		return nil
	}
	if last < 0 || slices.ContainsFunc(steps[last+1:], func(step verdict.Step) bool { return step.Verdict != "" }) ||
		slices.ContainsFunc(s.checks, func(c *check) bool { return c.claim.Step > last }) {
		return errors.New("a step that did not run has a result")
	}
	for i := range last {
		if err := s.checkEnded(i); err != nil {
			return err
		}
	}
	judged := worstOf(slices.DeleteFunc(slices.Clone(s.checks), (*check).premise))
	if len(s.checks) == 0 && !s.judges() {
		judged = verdict.Inconclusive
	}
	err := s.checkEnded(last)
	if err == nil && last == len(steps)-1 && s.mayBe(judged) {
		return nil
	}
	for _, halt := range []verdict.Verdict{verdict.Inconclusive, verdict.NotApplicable} {
		given := verdict.Worst(judged, halt)
		if given != verdict.Pass && steps[last].Verdict == verdict.Worst(worstOf(s.checksOf(last)), halt) && s.mayBe(given) {
			return s.checkHalt(last, halt)
		}
	}
	if err != nil {
		return err
	}
	return fmt.Errorf("the report says %q, and that does not follow from its steps", s.stated.Verdict)
}

// mayBe reports whether the scenario's verdict is one that those of its steps allow.
func (s *scenario) mayBe(given verdict.Verdict) bool {
	said := s.stated.Verdict
	unobservable := said == verdict.NotApplicable && given == verdict.Inconclusive && s.written.Has(features.IfObservable)
	// In real time, a result that did not repeat is set aside.
	unrepeated := said == verdict.Inconclusive && s.journal.Real && slices.ContainsFunc(s.all, func(t *trial) bool { return t.discarded })
	// A scenario that does not apply may leave its test purpose undecided.
	undecided := said == verdict.Inconclusive && given == verdict.NotApplicable && s.written.Purpose != ""
	return said == given || unobservable || unrepeated || undecided
}

// checkEnded is for a step that ran to its end.
func (s *scenario) checkEnded(step int) error {
	checks, given, text := s.checksOf(step), verdict.Pass, s.written.Steps[step].Text
	if len(checks) > 0 {
		given = worstOf(checks)
	}
	if said := s.stated.Steps[step].Verdict; said != given {
		return fmt.Errorf("step %q: the report says %q, and its checks give %q", text, said, given)
	}
	if step >= s.then && s.judges() && !s.complete(step) {
		return fmt.Errorf("step %q lacks a check that it calls for", text)
	}
	return nil
}

// judges is false for a scenario with no Then step, which checks nothing and so is inconclusive.
func (s *scenario) judges() bool { return s.written.Steps[s.then].Keyword == "Then" }

func (s *scenario) complete(step int) bool {
	checks := s.checksOf(step)
	if declarations, ok := s.declarations(step); ok {
		return len(checks) >= len(declarations)
	}
	d, known := s.demandOf(step)
	if !known {
		// A step that is not known may leave the judging to another.
		return slices.ContainsFunc(s.checks, func(c *check) bool { return !c.premise() })
	}
	checks = slices.DeleteFunc(checks, func(c *check) bool { return c.demand == nil })
	return len(checks) > 0 && (d.covers == nil || d.covers(s, checks))
}
