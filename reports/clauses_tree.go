package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// clauseTree lists the clauses for a terminal. verbose shows every scenario and every check.
func clauseTree(clauses []verdict.Clause, verbose bool) []page.Block {
	var tree []page.Block
	for _, c := range clauses {
		branch := page.Section{Verdict: c.Verdict, Title: clauseHeading(c), Blocks: []page.Block{clauseFacts(c)}}
		if verbose {
			for _, s := range c.Scenarios {
				branch.Blocks = append(branch.Blocks, scenarioBranch(s, append([]page.Block{accountFacts(s)}, scenarioEvidence(s, true)...)...))
			}
		} else if c.Verdict != verdict.NotApplicable {
			branch.Blocks = append(branch.Blocks, scenariosInBrief(c.Scenarios)...)
		}
		tree = append(tree, branch)
	}
	return tree
}

// scenariosInBrief accounts for each scenario that did not pass. One fault breaks many, so only the gravest
// is given in full, and the others share a line where they share a reason.
func scenariosInBrief(scenarios []verdict.Scenario) []page.Block {
	sorted := scenariosByGravity(scenarios)
	if len(sorted) == 0 || !needsAttention(sorted[0].Verdict) {
		return linesByReason(sorted, scenarioMessage)
	}
	return append([]page.Block{scenarioBranch(sorted[0], scenarioEvidence(sorted[0], false)...)}, linesByReason(sorted[1:], scenarioMessage)...)
}

// linesByReason has a line for each verdict and reason among the scenarios that did not pass.
func linesByReason(scenarios []verdict.Scenario, reasonOf func(verdict.Scenario) string) (lines []page.Block) {
	type outcome struct {
		verdict verdict.Verdict
		reason  string
	}
	var order []outcome
	alike := map[outcome][]string{}
	for _, s := range scenarios {
		if o := (outcome{s.Verdict, reasonOf(s)}); s.Verdict != verdict.Pass {
			if alike[o] == nil {
				order = append(order, o)
			}
			alike[o] = append(alike[o], s.ID)
		}
	}
	for _, o := range order {
		lines = append(lines, page.Section{Verdict: o.verdict, Title: joinStated(": ", scenarioList(alike[o]), o.reason)})
	}
	return lines
}

// scenarioList names the clause only once: "5.1/2, /3".
func scenarioList(ids []string) string {
	list := ids[0]
	for _, id := range ids[1:] {
		list += ", " + id[max(strings.LastIndex(id, "/"), 0):]
	}
	return list
}

func scenarioBranch(s verdict.Scenario, blocks ...page.Block) page.Section {
	return page.Section{Verdict: s.Verdict, Title: scenarioName(s), Blocks: blocks}
}

// scenarioEvidence says why a scenario has its verdict, and how to run it again if that needs attention.
func scenarioEvidence(s verdict.Scenario, everyCheck bool) []page.Block {
	if !everyCheck {
		s.Checks = slices.DeleteFunc(slices.Clone(s.Checks), func(c verdict.Check) bool { return !needsAttention(c.Verdict) })
	}
	blocks := []page.Block{reasonBeyondChecks(s), page.Checks(s.Checks)}
	if s.Finding != "" {
		blocks = append(historyBlocks(s), blocks...)
	}
	if needsAttention(s.Verdict) {
		blocks = append(blocks, page.Facts{{Name: "Rerun", Value: s.Rerun, Verbatim: true}})
	}
	return blocks
}

// reasonBeyondChecks leaves out a reason that only repeats one of the scenario's checks.
func reasonBeyondChecks(s verdict.Scenario) page.Facts {
	repeats := slices.ContainsFunc(s.Checks, func(c verdict.Check) bool { return s.Reason == c.Reason || s.Reason == checkInALine(c) })
	return page.Facts{{Name: "Reason", Value: when(!repeats, s.Reason)}}
}

func checkInALine(c verdict.Check) string {
	return fmt.Sprintf("%s: expected %s, seen %s", c.What, c.Expected, c.Seen)
}
