package audit

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// The plans of a real-time run that do without some scenarios.
const (
	usualPlan = "usual"
	shortPlan = "short"
)

// dispensable reports whether the plan could do without a scenario, given those of its clause that were played.
func (a *audit) dispensable(written features.Scenario, said verdict.Verdict) bool {
	if !a.journal.Real || a.journal.Plan != usualPlan && a.journal.Plan != shortPlan || written.Has(features.Last) {
		return false
	}
	var decided, breached bool
	for _, clause := range a.Campaign.Clauses {
		if !slices.ContainsFunc(clause.Scenarios, func(s verdict.Scenario) bool { return s.ID == written.ID }) {
			continue
		}
		for _, s := range clause.Scenarios {
			_, played := a.trials[s.ID]
			breach := played && s.Verdict == written.Level.Breach()
			breached = breached || breach
			decided = decided || (breach || played && s.Verdict == verdict.Pass) && a.purposeOf(s.ID) == written.Purpose
		}
	}
	optional := written.Optional(a.journal.Plan == shortPlan)
	return said == verdict.NotApplicable && optional && decided || said == verdict.Inconclusive && breached
}

func (a *audit) purposeOf(id string) string {
	for _, clause := range a.Suite.Clauses {
		if i := slices.IndexFunc(clause.Scenarios, func(s features.Scenario) bool { return s.ID == id }); i >= 0 {
			return clause.Scenarios[i].Purpose
		}
	}
	return ""
}

// omissions counts the kinds of scenario that the plan did without, each of which calls for a note.
func (a *audit) omissions() int {
	kinds := map[verdict.Verdict]bool{}
	written := a.Suite.Scenarios()
	for _, clause := range a.Campaign.Clauses {
		for _, s := range clause.Scenarios {
			i := slices.IndexFunc(written, func(w features.Scenario) bool { return w.ID == s.ID })
			if _, played := a.trials[s.ID]; !played && i >= 0 && !a.excluded(written[i]) && a.dispensable(written[i], s.Verdict) {
				kinds[s.Verdict] = true
			}
		}
	}
	return len(kinds)
}

// checkShared holds a trial that serves a second scenario to be the whole of one that an earlier scenario has.
// It may serve each scenario once, or one stall could pass for a breach that repeated.
func (a *audit) checkShared(r recording, label string, before []*trial) error {
	same := func(t *trial) bool {
		return t.Seat.Start == r.Seat.Start && slices.EqualFunc(t.Entries, r.Entries, func(own, cited entry) bool {
			return own.Frame == cited.Frame && (own.Frame != 0 || reflect.DeepEqual(own, cited))
		})
	}
	if !a.journal.Real || r.SharedWith == calibration || !slices.ContainsFunc(a.trials[r.SharedWith], same) || slices.ContainsFunc(before, same) {
		return fmt.Errorf("trial %s of %s is not one that it can share with %s", r.Key, label, r.SharedWith)
	}
	return nil
}
