package reports

import (
	"cmp"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/junit"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// clauseSuites has a case for each scenario, and one for the clause itself where they do not add up to its verdict.
func clauseSuites(clauses []verdict.Clause) []junit.Suite {
	var suites []junit.Suite
	for _, c := range clauses {
		suite := junit.Suite{Name: clauseName(c)}
		advisory := c.Level == verdict.Should
		for _, s := range c.Scenarios {
			one := junit.Case{Name: scenarioName(s), Verdict: s.Verdict, Advisory: advisory, Message: cmp.Or(findingInALine(c, s), scenarioMessage(s))}
			if needsAttention(s.Verdict) {
				one.Detail = scenarioDetail(c, s)
			}
			suite.Cases = append(suite.Cases, one)
		}
		if !scenariosCarry(c) {
			suite.Cases = append(suite.Cases, junit.Case{
				Name: clauseName(c), Verdict: c.Verdict, Advisory: advisory, Message: c.Reason, Detail: page.PlainText(clauseFacts(c)),
			})
		}
		suites = append(suites, suite)
	}
	return suites
}

func scenariosCarry(c verdict.Clause) bool { return slices.Contains(scenarioVerdicts(c), c.Verdict) }

func scenarioMessage(s verdict.Scenario) string {
	for _, c := range s.Checks {
		if s.Reason == "" && c.Verdict == s.Verdict && needsAttention(c.Verdict) {
			return checkInALine(c)
		}
	}
	return s.Reason
}

func scenarioDetail(c verdict.Clause, s verdict.Scenario) string {
	return page.PlainText(append([]page.Block{findingFacts(c, s)}, scenarioEvidence(s, false)...)...)
}
