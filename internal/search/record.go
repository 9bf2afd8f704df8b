package search

import (
	"maps"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/history"
)

// Record is what a search leaves behind.
type Record struct {
	verdict.Search
	// Clauses has an entry for each clause that some history put to the test.
	Clauses map[string]Outcome `json:"clauses"`
	// Habit says which plain samples leave T1 as it is, if some do. That proves nothing.
	Habit string `json:"habit,omitempty"`
	// Crash is the text of the first observation in which the adapter failed.
	Crash string `json:"crash,omitempty"`
}

// Outcome is what a search found under one clause.
type Outcome struct {
	// Tests counts the timeouts that met the clause.
	Tests int `json:"tests"`
	// Finding says what the stack does wrong, and is empty if nothing was proved.
	Finding string `json:"finding,omitempty"`
	// LocatesBound says that the finding is only where a bound lies, to which a model of the timer adds nothing.
	LocatesBound bool `json:"locates_bound,omitempty"`
	// Steps are the scenario that proves the finding or, if there is none, one of the histories that met the clause.
	Steps []string `json:"steps,omitempty"`
	// ExplainedBy is another clause, whose finding seems to break this one too.
	ExplainedBy string `json:"explained_by,omitempty"`
}

func (s *search) record(effort int) *Record {
	t := &s.tally
	r := &Record{Clauses: map[string]Outcome{}, Habit: s.ignoredSamples, Search: verdict.Search{
		Effort: effort, Histories: t.played, Requests: s.requests, Unjudged: t.unjudged, LastStop: t.lastStop,
		Observations: slices.Concat(t.crashes, t.observations),
	}}
	if len(t.crashes) > 0 {
		r.Crash = t.crashes[0].Text
	}
	names := append(history.AllNames(), nameUptime, nameBounds, nameConnections, nameFlights, nameDeepFlights, nameWrap, nameIdle)
	for _, name := range slices.Sorted(maps.Keys(t.leftOut)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		r.Moves = append(r.Moves, verdict.Move{Name: name, Histories: t.covered[name], LeftOut: t.leftOut[name]})
	}
	for clause, example := range t.examples {
		r.Clauses[clause] = Outcome{Tests: t.tests[clause], Steps: example.steps()}
	}
	slices.SortStableFunc(s.proofs, func(a, b *proof) int { return int(a.family - b.family) })
	for i, p := range s.proofs {
		outcome := r.Clauses[p.clause]
		if cause := slices.IndexFunc(s.proofs[:i], p.followsFrom); outcome.Finding != "" {
			continue
		} else if cause >= 0 {
			outcome.Steps, outcome.ExplainedBy = nil, s.proofs[cause].clause
		} else {
			outcome.Finding, outcome.Steps, outcome.ExplainedBy = p.sentence(), p.steps(), ""
			outcome.LocatesBound = p.locatesBound
		}
		r.Clauses[p.clause] = outcome
	}
	return r
}

// followsFrom reports whether a finding may have the same cause as one that takes precedence, since each clause is judged alone.
func (p *proof) followsFrom(other *proof) bool {
	switch {
	case other.clause == invalidSample && p.clause == keepBackOff:
		// A sample from a resent TPDU breaks both.
		return false
	case other.family == p.family, p.family == formula && other.family != initialValue:
		return true
	case p.family == configuredBounds:
		return other.family == lowerBound || other.family == upperBound
	case p.clause == configurable && (other.clause == bounded || other.clause == tableBounds):
		return true
	case p.family > other.family && other.family >= doubling:
		return true
	}
	return slices.ContainsFunc(p.circumstances, func(c circumstance) bool {
		return c.topic != "" && slices.ContainsFunc(other.circumstances, func(d circumstance) bool { return d.topic == c.topic })
	})
}
