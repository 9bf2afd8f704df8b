package method

import (
	"fmt"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
)

func notApplicable(reason string) error { return &halt{verdict: verdict.NotApplicable, reason: reason} }

// Searched halts the scenario unless the search has judged some history.
func (a *Attempt) Searched() error {
	switch record := a.Search; {
	case record == nil:
		return cannotTell("no search has run: that takes the tag @search")
	case record.Unjudged == record.Histories && record.Histories > 0:
		return cannotTell("the IUT played its part in no generated history; in the last, " + record.LastStop)
	}
	return nil
}

// HoldsInEveryHistory plays the search's proof against the stack, or one of the histories that met the clause.
// So its verdict rests on packets in the evidence, as any other does.
func (a *Attempt) HoldsInEveryHistory(clause string) error {
	if err := a.Searched(); err != nil {
		return err
	}
	found := a.Search.Clauses[clause]
	switch {
	case found.Finding == "" && a.Search.Crash != "":
		return cannotTell(a.Search.Crash)
	case found.ExplainedBy != "":
		return notApplicable("what the search found here may follow from its finding under " + found.ExplainedBy)
	case len(found.Steps) == 0:
		return notApplicable(fmt.Sprintf("the search played %d histories, and none put this clause alone to the test", a.Search.Histories))
	}
	concrete := a.scenario
	concrete.Steps = nil
	for _, line := range found.Steps {
		keyword, text, _ := strings.Cut(line, " ")
		concrete.Steps = append(concrete.Steps, verdict.Step{Keyword: keyword, Text: text})
	}
	outcome, err := (&testCase{ctx: a.ctx, scenario: concrete, interpreter: a.interpreter, Conditions: Conditions{Tester: a.Tester, Table: a.Table}}).attempt()
	if err != nil {
		a.err = err
		return err
	}
	a.history, a.tests = found.Steps, found.Tests
	wanted := verdict.Pass
	if found.Finding != "" {
		wanted = a.scenario.Level.Breach()
	}
	if outcome.Verdict != wanted {
		const why = "played once more, the history did not give what the search had measured"
		discard(a.results(), why)
		switch {
		case found.Finding == "" && outcome.Verdict == a.scenario.Level.Breach():
			return cannotTell(why + ", and broke the clause")
		case found.Finding == "":
			return notApplicable(why)
		}
		return cannotTell(why + ", which was that the stack " + found.Finding)
	}
	a.finding = found.Finding
	for _, check := range outcome.Checks {
		check.claim.step = a.step
		a.checks = append(a.checks, check)
	}
	return nil
}
