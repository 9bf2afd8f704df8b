// Package forge edits a report as a dishonest vendor would, for the tests of verify. It leaves the capture alone.
package forge

import (
	"iter"
	"regexp"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// Way edits a scenario that broke its clause, so that it no longer does.
type Way func(*verdict.Scenario)

// Ways are the forgeries, by name.
var Ways = map[string]Way{
	"calling the check a pass": passing(func(*verdict.Check) {}),
	"widening the tolerance":   passing(func(c *verdict.Check) { c.Tolerance += 1000 }),
	"seeing what was expected": passing(func(c *verdict.Check) {
		if c.Seen = c.Expected; c.Claim != nil && len(c.Claim.Operands) > 0 && len(c.Claim.Readings) > 0 {
			c.Claim.Readings[len(c.Claim.Readings)-1].Value = c.Claim.Operands[0]
		}
	}),
	"expecting what was seen": passing(func(c *verdict.Check) {
		if c.Expected = c.Seen; c.Claim != nil && len(c.Claim.Operands) > 0 && len(c.Claim.Readings) > 0 {
			c.Claim.Operands[0] = c.Claim.Readings[len(c.Claim.Readings)-1].Value
		}
	}),
	"claiming another relation": passing(func(c *verdict.Check) {
		if c.Claim != nil {
			c.Claim.Relation, c.Claim.Operands, c.Expected = verdict.AtLeast, []float64{0}, "at least 0 s"
		}
	}),
	"citing the last trials":           citing(0),
	"citing earlier trials":            citing(1),
	"calling the check not applicable": relabelling(verdict.NotApplicable, func(*verdict.Check) {}),
	"deleting the check":               deleting,
	"deleting the check and discarding its trials": func(s *verdict.Scenario) {
		for i := range s.Trials {
			s.Trials[i].Discarded = "the link lost a packet"
		}
		deleting(s)
	},
	"saying that the stack declined": halting(verdict.NotApplicable),
	"saying that it cannot be seen":  halting(verdict.Inconclusive),
	"saying that its history did not repeat": func(s *verdict.Scenario) {
		for i := range s.Trials {
			s.Trials[i].Discarded = "played once more, the history did not give what the search had measured"
		}
		halting(verdict.NotApplicable)(s)
	},
	"saying that it was not played": func(s *verdict.Scenario) {
		s.Verdict, s.Checks, s.Trials = verdict.NotApplicable, nil, nil
		for i := range s.Steps {
			s.Steps[i].Verdict = ""
		}
	},
}

// Breach reports whether a verdict is held against the stack.
func Breach(v verdict.Verdict) bool { return v == verdict.Fail || v == verdict.Deviation }

func passing(edit func(*verdict.Check)) Way { return relabelling(verdict.Pass, edit) }

func relabelling(as verdict.Verdict, edit func(*verdict.Check)) Way {
	return func(s *verdict.Scenario) {
		for i := range s.Checks {
			if c := &s.Checks[i]; Breach(c.Verdict) {
				edit(c)
				c.Verdict = as
			}
		}
		conclude(s, as)
	}
}

func deleting(s *verdict.Scenario) {
	s.Checks = slices.DeleteFunc(s.Checks, func(c verdict.Check) bool { return Breach(c.Verdict) })
	conclude(s, verdict.Pass)
}

func halting(as verdict.Verdict) Way {
	return func(s *verdict.Scenario) {
		s.Checks = slices.DeleteFunc(s.Checks, func(c verdict.Check) bool { return !premise.MatchString(c.What) })
		then := slices.IndexFunc(s.Steps, func(step verdict.Step) bool { return step.Keyword == "Then" })
		for i := range s.Steps[then:] {
			s.Steps[then+i].Verdict = ""
		}
		s.Steps[then].Verdict, s.Verdict = as, verdict.NotApplicable
	}
}

var premise = regexp.MustCompile(`^(T, |the control)`)

// conclude gives the steps that broke the clause, and the scenario, what their other checks leave them.
func conclude(s *verdict.Scenario, as verdict.Verdict) {
	if slices.ContainsFunc(s.Checks, func(c verdict.Check) bool { return c.Verdict == verdict.Pass && !premise.MatchString(c.What) }) {
		as = verdict.Pass
	}
	for i, step := range s.Steps {
		if Breach(step.Verdict) {
			s.Steps[i].Verdict = as
		}
	}
	s.Verdict, s.Reason = as, ""
}

// Breaches yields the scenarios that broke their clause by a check of their own.
func Breaches(c *verdict.Campaign) iter.Seq[*verdict.Scenario] {
	return func(yield func(*verdict.Scenario) bool) {
		for _, clause := range c.Clauses {
			for i := range clause.Scenarios {
				if s := &clause.Scenarios[i]; Breach(s.Verdict) && !summarises(s) && !yield(s) {
					return
				}
			}
		}
	}
}

func summarises(s *verdict.Scenario) bool {
	return features.Under(s.ID, features.APRLEntry) && len(s.Trials) == 0 && regexp.MustCompile("has passed$").MatchString(s.Steps[0].Text)
}

// Campaign forges every breach in one way, and makes the verdicts above them agree.
func Campaign(c *verdict.Campaign, way Way) {
	for s := range Breaches(c) {
		way(s)
		s.Finding, s.Account = "", nil
	}
	for i := range c.Clauses {
		clause := &c.Clauses[i]
		if !Breach(clause.Verdict) {
			continue
		}
		for k := range clause.Scenarios {
			if s := &clause.Scenarios[k]; summarises(s) {
				passing(func(*verdict.Check) {})(s)
				s.Account = nil
			}
		}
		clause.Verdict, clause.Reason, clause.Diagnosis = verdict.Pass, "", ""
	}
	c.Verdict = verdict.Overall(c.Clauses)
}
