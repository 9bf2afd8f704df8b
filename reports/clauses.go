package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/junit"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// gravestFirst is the order in which verdicts are listed.
var gravestFirst = []verdict.Verdict{verdict.Fail, verdict.Inconclusive, verdict.Deviation, verdict.Pass, verdict.NotApplicable}

func byGravity(a, b verdict.Verdict) int {
	return cmp.Compare(slices.Index(gravestFirst, a), slices.Index(gravestFirst, b))
}

func needsAttention(v verdict.Verdict) bool { return v != verdict.Pass && v != verdict.NotApplicable }

func clauseName(c verdict.Clause) string { return strings.TrimSpace(c.ID + " " + c.Title) }

func scenarioName(s verdict.Scenario) string { return strings.TrimSpace(s.ID + " " + s.Title) }

func clauseHeading(c verdict.Clause) string {
	if c.Level == verdict.Should {
		return clauseName(c) + " (should)"
	}
	return clauseName(c)
}

// tally counts verdicts in words: "1 failed, 12 passed".
func tally(verdicts []verdict.Verdict) string {
	words := map[verdict.Verdict]string{
		verdict.Fail: "failed", verdict.Inconclusive: "inconclusive", verdict.Deviation: "deviated",
		verdict.Pass: "passed", verdict.NotApplicable: "not applicable",
	}
	counts := map[verdict.Verdict]int{}
	for _, v := range verdicts {
		counts[v]++
	}
	var parts []string
	for _, v := range gravestFirst {
		if counts[v] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[v], words[v]))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "none")
}

func scenarioVerdicts(clauses ...verdict.Clause) []verdict.Verdict {
	var verdicts []verdict.Verdict
	for _, c := range clauses {
		for _, s := range c.Scenarios {
			verdicts = append(verdicts, s.Verdict)
		}
	}
	return verdicts
}

func clauseFacts(c verdict.Clause) page.Facts {
	return page.Facts{{Name: "Reason", Value: c.Reason}, {Name: "Diagnosis", Value: c.Diagnosis}}
}

// clauseTree is the terminal's account of the clauses. It always shows a scenario that did not pass,
// unless its whole clause does not apply; verbose shows every scenario and every check.
func clauseTree(clauses []verdict.Clause, verbose bool) []page.Block {
	var tree []page.Block
	for _, c := range clauses {
		branch := page.Section{Verdict: c.Verdict, Title: clauseHeading(c), Blocks: []page.Block{clauseFacts(c)}}
		for _, s := range c.Scenarios {
			if verbose || s.Verdict != verdict.Pass && c.Verdict != verdict.NotApplicable {
				branch.Blocks = append(branch.Blocks, page.Section{Verdict: s.Verdict, Title: scenarioName(s), Blocks: scenarioAccount(s, verbose)})
			}
		}
		tree = append(tree, branch)
	}
	return tree
}

// scenarioAccount says why a scenario has its verdict, and how to run it again if that needs attention.
func scenarioAccount(s verdict.Scenario, everyCheck bool) []page.Block {
	checks := s.Checks
	if !everyCheck {
		checks = slices.DeleteFunc(slices.Clone(checks), func(c verdict.Check) bool { return !needsAttention(c.Verdict) })
	}
	var facts page.Facts
	if !slices.ContainsFunc(checks, func(c verdict.Check) bool { return c.Reason == s.Reason }) {
		facts = page.Facts{{Name: "Reason", Value: s.Reason}}
	}
	blocks := []page.Block{facts, page.Checks(checks)}
	if needsAttention(s.Verdict) {
		blocks = append(blocks, page.Facts{{Name: "Rerun", Value: s.Rerun, Verbatim: true}})
	}
	return blocks
}

// clauseTable has a row for each clause, linked to its section of clauseSections.
func clauseTable(clauses []verdict.Clause) page.Table {
	table := page.Table{Columns: page.Columns("Verdict", "Clause", "Level", "Subject", "Scenarios")}
	for _, c := range clauses {
		table.Rows = append(table.Rows, append([]page.Cell{{Verdict: c.Verdict}, {Text: c.ID, Link: c.ID}},
			page.Row(string(c.Level), c.Title, tally(scenarioVerdicts(c)))...))
	}
	return table
}

// clauseSections gives each clause with its evidence. Those that need attention come first, and open.
func clauseSections(clauses []verdict.Clause) []page.Block {
	var sections []page.Block
	for _, c := range sortedByGravity(clauses) {
		section := page.Section{ID: c.ID, Title: clauseHeading(c), Verdict: c.Verdict, Fold: foldFor(c.Verdict)}
		section.Blocks = []page.Block{page.Text(strings.Join(strings.Fields(c.Requirement), " ")), clauseFacts(c)}
		scenarios := slices.Clone(c.Scenarios)
		slices.SortStableFunc(scenarios, func(a, b verdict.Scenario) int { return byGravity(a.Verdict, b.Verdict) })
		for i, s := range scenarios {
			section.Blocks = append(section.Blocks, scenarioSection(s, i == 0))
		}
		sections = append(sections, section)
	}
	return sections
}

func sortedByGravity(clauses []verdict.Clause) []verdict.Clause {
	return slices.SortedStableFunc(slices.Values(clauses), func(a, b verdict.Clause) int { return byGravity(a.Verdict, b.Verdict) })
}

func foldFor(v verdict.Verdict) page.Fold {
	if needsAttention(v) {
		return page.Open
	}
	return page.Closed
}

// clauseSuites has a case for each scenario, and one for the clause itself where they do not add up to its verdict.
func clauseSuites(clauses []verdict.Clause) []junit.Suite {
	var suites []junit.Suite
	for _, c := range clauses {
		suite := junit.Suite{Name: clauseName(c)}
		advisory := c.Level == verdict.Should
		for _, s := range c.Scenarios {
			one := junit.Case{Name: scenarioName(s), Verdict: s.Verdict, Advisory: advisory, Message: scenarioMessage(s)}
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
			return fmt.Sprintf("%s: expected %s, seen %s", c.What, c.Expected, c.Seen)
		}
	}
	return s.Reason
}

func scenarioDetail(c verdict.Clause, s verdict.Scenario) string {
	return page.PlainText(append(scenarioAccount(s, false), page.Facts{{Name: "Diagnosis", Value: c.Diagnosis}})...)
}
