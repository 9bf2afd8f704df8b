package reports

import (
	"cmp"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// cucumberNode holds what features and scenarios have in common in Cucumber's JSON format.
type cucumberNode struct {
	ID          string `json:"id"`
	Keyword     string `json:"keyword"`
	Name        string `json:"name"`
	Description string `json:"description"`
	Line        int    `json:"line"`
}

type cucumberTag struct {
	Name string `json:"name"`
}

// cucumberFeatureTag has what Cucumber-JVM adds to the tags of a feature.
type cucumberFeatureTag struct {
	cucumberTag
	Type     string        `json:"type"`
	Location cucumberPlace `json:"location"`
}

type cucumberPlace struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

type cucumberFeature struct {
	URI string `json:"uri"`
	cucumberNode
	Tags     []cucumberFeatureTag `json:"tags"`
	Elements []cucumberScenario   `json:"elements"`
}

type cucumberScenario struct {
	cucumberNode
	Tags  []cucumberTag  `json:"tags"`
	Type  string         `json:"type"`
	Steps []cucumberStep `json:"steps"`
}

type cucumberStep struct {
	Keyword string `json:"keyword"`
	Name    string `json:"name"`
	Line    int    `json:"line"`
	// Match must be there, though no step has code for it to point to.
	Match  struct{}       `json:"match"`
	Result cucumberResult `json:"result"`
}

type cucumberResult struct {
	Status  string `json:"status"`
	Message string `json:"error_message,omitempty"`
}

func (r Run) cucumber() []cucumberFeature {
	features := []cucumberFeature{}
	for _, c := range r.Campaign.Clauses {
		description := joinStated("\n\n", c.Requirement, when(ofProposal(c), proposalNote), strings.Join(r.Campaign.Notes, "\n"))
		feature := cucumberFeature{URI: "features/" + c.ID, cucumberNode: cucumberNode{
			ID: c.ID, Keyword: "Feature", Name: page.Visible(r.qualified(joinStated(": ", clauseName(c), r.provisoOn(c)))), Description: page.Visible(description),
			Line: 1,
		}, Tags: []cucumberFeatureTag{{cucumberTag{"@" + string(c.Level)}, "Tag", cucumberPlace{1, 1}}}}
		for _, s := range c.Scenarios {
			feature.Elements = append(feature.Elements, r.cucumberScenario(c, s))
		}
		if !scenariosCarry(c) {
			whole := verdict.Scenario{ID: c.ID, Title: c.Title, Line: 1, Verdict: c.Verdict, Reason: c.Reason}
			feature.Elements = append(feature.Elements, r.cucumberScenario(c, whole))
		}
		features = append(features, feature)
	}
	return features
}

func (r Run) cucumberScenario(c verdict.Clause, s verdict.Scenario) cucumberScenario {
	scenario := cucumberScenario{Type: "scenario", cucumberNode: cucumberNode{
		ID: s.ID, Keyword: "Scenario", Name: page.Visible(scenarioName(s)), Description: page.Visible(cmp.Or(findingInALine(c, s), s.Reason)),
		Line: s.Line,
	}, Tags: []cucumberTag{{"@" + string(s.Verdict)}}}
	// Readers of this format work out a scenario's status from its steps, so one of them must carry it.
	carried := false
	add := func(step verdict.Step) {
		result := cucumberResult{Status: r.cucumberStatus(step.Verdict)}
		if step.Verdict == s.Verdict && needsAttention(s.Verdict) && !carried {
			result.Message = withProviso(string(s.Verdict), when(s.Verdict == verdict.Fail, page.Visible(r.provisoOn(c)))) + "\n" + scenarioDetail(c, s)
		} else if result.Status == r.cucumberStatus(verdict.Fail) {
			// Cucumber's schema wants a message of every failed step.
			result.Message = string(step.Verdict)
		}
		carried = carried || result.Status == r.cucumberStatus(s.Verdict)
		scenario.Steps = append(scenario.Steps, cucumberStep{Keyword: strings.TrimSpace(step.Keyword) + " ", Name: page.Visible(step.Text), Line: step.Line, Result: result})
	}
	for _, step := range s.Steps {
		add(step)
	}
	if !carried {
		add(verdict.Step{Keyword: "*", Text: "the harness gives its verdict", Line: s.Line, Verdict: s.Verdict})
	}
	return scenario
}

func (r Run) cucumberStatus(v verdict.Verdict) string {
	switch {
	case v == verdict.Pass:
		return "passed"
	case v == verdict.Fail, v == verdict.Deviation && r.Strict:
		return "failed"
	case v == verdict.Inconclusive:
		return "pending"
	default:
		return "skipped"
	}
}
