package audit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// checkClauses holds the report's clauses against its suite, and each verdict against those below it.
func (a *audit) checkClauses() error {
	selected, err := a.Suite.Narrow(a.journal.Selection, a.journal.Skipped)
	if err != nil {
		return fmt.Errorf("the journal's selection: %w", err)
	}
	var listed []string
	for _, c := range a.Campaign.Clauses {
		listed = append(listed, idsOf(c)...)
	}
	var called []string
	for _, c := range selected.Clauses {
		called = append(called, c.ID)
		for _, s := range c.Scenarios {
			called = append(called, s.ID)
		}
	}
	for _, id := range called {
		if !slices.Contains(listed, id) {
			return fmt.Errorf("%s is missing from the report", id)
		}
	}
	if !slices.Equal(listed, called) {
		return errors.New("the report has clauses or scenarios that its suite and selection do not, or has them in another order")
	}
	for _, l := range a.journal.lines[1:] {
		if !slices.ContainsFunc(selected.Scenarios(), func(s features.Scenario) bool { return s.ID == l.Scenario }) {
			a.object("the journal has %s, which the report leaves out", l.Scenario)
		}
	}
	a.checkSearch(selected)
	for i, c := range selected.Clauses {
		a.checkClause(c, a.Campaign.Clauses[i], a.Campaign.Clauses[:i])
	}
	a.follows("the verdict", a.Campaign.Verdict, verdict.Overall(a.Campaign.Clauses))
	return nil
}

func idsOf(c verdict.Clause) []string {
	ids := []string{c.ID}
	for _, s := range c.Scenarios {
		ids = append(ids, s.ID)
	}
	return ids
}

func (a *audit) follows(what string, said, given verdict.Verdict) {
	if said != given {
		a.object("%s: the report says %q, and the evidence gives %q", what, said, given)
	}
}

func (a *audit) checkClause(written features.Clause, stated verdict.Clause, earlier []verdict.Clause) {
	if stated.Level != written.Level || stated.Title != written.Title || stated.Requirement != written.Requirement ||
		len(stated.Scenarios) != len(written.Scenarios) {
		a.object("clause %s is not as its feature file gives it", written.ID)
		return
	}
	given, tried := verdict.NotApplicable, false
	for i, s := range written.Scenarios {
		played, err := a.checkScenario(s, stated.Scenarios[i], earlier)
		if err != nil {
			a.object("scenario %s: %v", s.ID, err)
		}
		given, tried = verdict.Worst(given, stated.Scenarios[i].Verdict), tried || played
	}
	a.checkPurposes(written, stated)
	narrowed := written.ID == features.APRLEntry && given == verdict.Pass && a.journal.narrowed()
	if narrowed || tried && given == verdict.NotApplicable {
		given = verdict.Inconclusive
	}
	a.follows("clause "+written.ID, stated.Verdict, given)
}

// excluded reports whether a scenario's tags leave it out of the run, or may do so.
func (a *audit) excluded(s features.Scenario) bool {
	if s.Excluded(a.PICS) != "" || excludedByClock(s, a.journal.Real, a.journal.searches()) || s.Has(features.Reconfigure) && !a.journal.Configurable {
		return true
	}
	i := slices.IndexFunc(s.Tags, func(t features.Tag) bool { return !t.Known() })
	if i >= 0 {
		a.unread(string(s.Tags[i]))
	}
	return i >= 0
}

// excludedByClock reports whether a scenario needs the other clock, or a search that the run does not make.
func excludedByClock(s features.Scenario, realTime, searches bool) bool {
	return s.Has(features.VirtualClock) && realTime || s.Has(features.RealClock) && !realTime || s.Has(features.Search) && !searches
}

// Lacks lists the scenarios of a suite that would apply to this run, and that the report's suite lacks or has otherwise.
func (r Result) Lacks(suite features.Suite) (added, changed []string) {
	selected, err := suite.Narrow(r.Campaign.Setup.Selection, r.Campaign.Setup.Skipped)
	// A suite with none of the report's clauses is about something else.
	if err != nil || !slices.ContainsFunc(r.Suite.Clauses, func(played features.Clause) bool {
		return slices.ContainsFunc(suite.Clauses, func(c features.Clause) bool { return c.ID == played.ID })
	}) {
		return nil, nil
	}
	played, realTime := r.Suite.Scenarios(), r.Campaign.Setup.Clock != "virtual"
	// A report whose suite had no search would have the default one today.
	searches := !realTime
	if r.Campaign.Search != nil {
		searches = r.Campaign.Search.Effort > 0
	}
	for _, s := range selected.Scenarios() {
		switch i := slices.IndexFunc(played, func(p features.Scenario) bool { return p.ID == s.ID }); {
		case s.Excluded(r.PICS) != "" || excludedByClock(s, realTime, searches):
		case i < 0 || played[i].Excluded(r.PICS) != "":
			added = append(added, s.ID)
		case !slices.EqualFunc(s.Steps, played[i].Steps, func(a, b verdict.Step) bool { return a.Text == b.Text }):
			changed = append(changed, s.ID)
		}
	}
	return added, changed
}
