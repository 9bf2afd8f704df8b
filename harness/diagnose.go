package harness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/diagnosis"
	"github.com/atnconform/atnconform/harness/verdict"
)

// diagnose says what the stack does instead. A shrunk history says it best, then a model that
// fits every timeout, and last the scenarios that failed. Only a model can name another estimator.
func (c *campaign) diagnose(clause features.Clause, fitted func() diagnosis.Diagnosis) string {
	const mostSentences = 3
	var finding string
	var faults []string
	var scripts []features.Scenario
	var sentences []string
	for _, s := range clause.Scenarios {
		switch p := c.played[s.ID]; {
		case p == nil || p.Verdict != clause.Level.Breach():
		case isSearched(s):
			finding = p.Finding
		default:
			scripts = append(scripts, s)
			if s.Otherwise != "" && !slices.Contains(sentences, s.Otherwise) && len(sentences) < mostSentences {
				sentences = append(sentences, s.Otherwise)
			}
		}
	}
	advised := clause.Level == verdict.Should
	if trials := c.trials(scripts); len(trials) > 0 && !c.header.Private && features.Under(clause.ID, features.TimerSection) {
		faults = fitted().Faults(trials, advised)
	}
	model := strings.Join(faults, "; ")
	if advised || len(scripts) == 0 {
		return cmp.Or(model, finding, strings.Join(sentences, "; "))
	}
	// A model with several faults is more likely to fit by chance than to be true.
	switch {
	case finding != "" && len(faults) == 1 && !c.locatesBound(clause.ID):
		finding += " (the model that fits: " + model + ")"
	case len(faults) > 2:
		model = ""
	}
	return cmp.Or(finding, c.relatedFinding(clause.ID), model, c.ignoredSamples(clause.ID), strings.Join(sentences, "; "))
}

func (c *campaign) locatesBound(id string) bool {
	return c.journal.Search != nil && c.journal.Search.Clauses[id].LocatesBound
}

// samplingClauses are those that a missing sample may fail.
var samplingClauses = []string{"5.5.2.6.2.1", "5.5.2.6.2.2", "5.5.2.6.2.3", "5.5.2.6.3.1"}

func (c *campaign) ignoredSamples(id string) string {
	if c.journal.Search == nil || !slices.Contains(samplingClauses, id) {
		return ""
	}
	return c.journal.Search.Habit
}

// relatedClauses are those that one fault tends to fail together.
var relatedClauses = [][]string{
	append([]string{"5.5.2.6.2.4"}, samplingClauses...),
	{"5.5.2.6.4.1", "5.5.2.6.4.2"},
	{"5.5.2.6.5.1", "5.5.2.6.5.3", "5.5.2.6.5.2"},
	{"5.5.2.6.4.1", "5.5.2.6.5.2"},
}

// relatedFinding is what the search has proved under a related clause. A script can only guess at the cause of its failure, and this is the likelier one.
func (c *campaign) relatedFinding(id string) string {
	for _, group := range relatedClauses {
		if !slices.Contains(group, id) {
			continue
		}
		for _, s := range c.suite.Scenarios() {
			other := slices.IndexFunc(group, func(clause string) bool { return features.Under(s.ID, clause) })
			if p := c.played[s.ID]; other >= 0 && p != nil && p.Finding != "" {
				return "likely the fault that is shown under " + group[other] + ": it " + p.Finding
			}
		}
	}
	return ""
}
