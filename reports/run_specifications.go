package reports

import (
	"slices"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

const (
	sarpsTitle  = "ATN SARPs"
	class4Title = "Class 4 transport (RFC 905 and RFC 994, apart from ATN6)"
)

// specification is a text that the stack is judged by, with those of its clauses that the run had.
type specification struct {
	title, note string
	clauses     []verdict.Clause
}

func ofClass4(c verdict.Clause) bool   { return features.OfClass4(c.ID) }
func ofProposal(c verdict.Clause) bool { return strings.HasPrefix(c.ID, proposalPrefix) }

func (r Run) clausesThat(belong func(verdict.Clause) bool) []verdict.Clause {
	return slices.DeleteFunc(slices.Clone(r.Campaign.Clauses), func(c verdict.Clause) bool { return !belong(c) })
}

func (r Run) specifications() []specification {
	return slices.DeleteFunc([]specification{
		{title: sarpsTitle, clauses: r.clausesThat(func(c verdict.Clause) bool { return !ofClass4(c) && !ofProposal(c) })},
		{title: proposalTitle, note: proposalNote, clauses: r.clausesThat(ofProposal)},
		{title: class4Title, clauses: r.clausesThat(ofClass4)},
	}, func(s specification) bool { return len(s.clauses) == 0 })
}

// headline gives each suite its own sentence.
func (r Run) headline() string {
	transport, others := r.clausesThat(ofClass4), r
	if len(transport) == 0 {
		return r.timerHeadline()
	}
	text := "The class 4 suite is inconclusive"
	switch verdict.Overall(transport) {
	case verdict.Fail:
		text = "The stack breaks a requirement of class 4"
	case verdict.Pass, verdict.Deviation:
		text = "The stack meets the class 4 requirements that were tested"
	default:
	}
	others.Campaign.Clauses = slices.DeleteFunc(slices.Clone(r.Campaign.Clauses), ofClass4)
	others.Campaign.Verdict = verdict.Overall(others.Campaign.Clauses)
	return joinStated(". ", text, when(len(others.Campaign.Clauses) > 0, others.timerHeadline()))
}
