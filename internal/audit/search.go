package audit

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
)

// search is the journal's account of the generated histories. The capture has only the one or the proof that each clause kept.
type search struct {
	verdict.Search
	Clauses map[string]outcome
	// Crash says how the adapter failed in a history, if it did.
	Crash string
}

// outcome is what the search found under a clause.
type outcome struct {
	Tests       int
	Finding     string
	Steps       []string
	ExplainedBy string `json:"explained_by"`
}

// searches reports whether the run was to have a search.
func (j *journal) searches() bool { return (!j.Real || j.Plan != "") && j.Effort > 0 }

// searchOff reports whether the user turned off a search that the run called for.
func (a *audit) searchOff() bool {
	return a.Campaign.Search != nil && !a.journal.Real && a.journal.Effort == 0
}

// checkSearch holds what report.json says of the search against the journal.
func (a *audit) checkSearch(selected features.Suite) {
	j := &a.journal
	var given *verdict.Search
	switch {
	case j.search != nil:
		given = &j.search.Search
	case !slices.ContainsFunc(selected.Scenarios(), func(s features.Scenario) bool { return s.Has(features.Search) && s.Excluded(a.PICS) == "" }):
	case j.searches():
		given = &verdict.Search{Effort: j.Effort}
	default:
		given = &verdict.Search{}
	}
	if !reflect.DeepEqual(a.Campaign.Search, given) {
		a.object("the search in the report is not the one in the journal")
	}
	if j.search != nil && (!j.searches() || !j.search.addsUp(j.Effort)) {
		a.object("the journal's search is at odds with itself, or with the effort that was asked for")
	}
}

func (r *search) addsUp(effort int) bool {
	for _, found := range r.Clauses {
		if found.ExplainedBy != "" && (found.Finding != "" || !r.explains(found.ExplainedBy)) {
			return false
		}
	}
	// So many histories put some clause to the test, whatever the stack.
	const many = 100
	judged := r.Histories - r.Unjudged
	return r.Effort == effort && r.Histories <= effort && r.Unjudged >= 0 && judged >= 0 && (judged < many || len(r.Clauses)+len(r.Observations) > 0) &&
		!slices.ContainsFunc(r.Moves, func(m verdict.Move) bool { return m.Histories > judged })
}

// explains follows a chain of explanations to a finding.
func (r *search) explains(clause string) bool {
	for range len(r.Clauses) {
		if r.Clauses[clause].Finding != "" {
			return true
		}
		clause = r.Clauses[clause].ExplainedBy
	}
	return false
}

// checkSearched holds a scenario for any history to what the search found. Its checks are then those of the history that was kept.
func (s *scenario) checkSearched() error {
	said, record := s.stated, s.journal.search
	kept := len(said.History) > 0
	if !s.written.Has(features.Search) || record == nil {
		if kept || said.Finding != "" || said.Tests != 0 || s.written.Has(features.Search) && said.Verdict != verdict.Inconclusive {
			return errors.New("the journal has no search for it")
		}
		return nil
	}
	found := s.found(record)
	switch breach := said.Verdict == s.written.Level.Breach(); {
	case kept && (!slices.Equal(said.History, found.Steps) || said.Tests != found.Tests), !kept && len(said.Checks)+said.Tests > 0:
		return errors.New("its history is not the one that the search kept")
	case said.Verdict == verdict.Inconclusive && said.Finding == "":
		return nil
	case breach != (found.Finding != "") || said.Finding != found.Finding:
		return fmt.Errorf("the report says %q, and the search's finding in the journal is %q", said.Verdict, found.Finding)
	case !breach && (record.Crash != "" || record.Unjudged == record.Histories):
		return errors.New("the adapter failed in the search, or no history could be judged")
	case said.Verdict == verdict.NotApplicable && (len(found.Steps) > 0 && found.ExplainedBy == "") != (len(s.all) > 0):
		return errors.New("its trials are not those of the history that the search kept")
	case breach:
		s.Kept++
	case len(s.all) > 0:
		return s.checkExample(found.Steps)
	case said.Verdict == verdict.Pass:
		return errors.New("it passes with no history")
	}
	return nil
}

// checkExample is for a history that the search gives as one that met the clause, so that a proof cannot be passed off as one.
func (s *scenario) checkExample(history []string) error {
	if len(history) == 0 {
		return errors.New("the search kept no history for it")
	}
	statement, then := s.written.Steps[len(s.written.Steps)-1].Text, withoutKeyword(history[len(history)-1])
	played := *s
	played.stated.History = history
	d, _ := played.demandOf(s.then)
	switch canShowBackOff, listed := examples[statement]; {
	case !listed:
		s.unread(statement)
	case !slices.Contains(canShowBackOff, then):
		return fmt.Errorf("%q does not put its clause to the test", then)
	}
	switch {
	case s.stated.Verdict == verdict.Pass:
		s.Kept++
	case len(s.counted(0)) > 0:
		return errors.New("it is given as not applicable, though its history counts")
	case s.journal.Netem == "" && d.breached != nil && d.breached(&played, s.all):
		return errors.New("its history is set aside, though the capture shows a breach in it")
	default:
		s.SetAside = append(s.SetAside, s.written.ID)
	}
	return nil
}

// found is the outcome under the scenario's clause. A user's file may have a clause's statement under any name.
func (s *scenario) found(record *search) outcome {
	clause, _, _ := strings.Cut(s.written.ID, "/")
	if !s.journal.Private {
		return record.Clauses[clause]
	}
	for _, id := range slices.Sorted(maps.Keys(record.Clauses)) {
		if o := record.Clauses[id]; slices.Equal(o.Steps, s.stated.History) && o.Tests == s.stated.Tests && o.Finding == s.stated.Finding {
			return o
		}
	}
	if s.stated.Verdict == verdict.Inconclusive {
		return outcome{Steps: s.stated.History, Tests: s.stated.Tests}
	}
	return outcome{}
}

// text is a step's wording. The Then step of a scenario for any history stands for that of the history which was kept.
func (s *scenario) text(step int) string {
	if history := s.stated.History; step >= s.then && len(history) > 0 {
		return withoutKeyword(history[len(history)-1])
	}
	return s.written.Steps[step].Text
}

// texts lists the steps that were played.
func (s *scenario) texts() (all []string) {
	for _, step := range s.written.Steps {
		all = append(all, step.Text)
	}
	for _, line := range s.stated.History {
		all = append(all, withoutKeyword(line))
	}
	return all
}

func withoutKeyword(line string) string {
	_, text, _ := strings.Cut(line, " ")
	return text
}
