package harness

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/diagnosis"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/tester"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/finding"
	"github.com/atnconform/atnconform/internal/history"
	"github.com/atnconform/atnconform/steps"
)

// result puts the verdicts of the scenarios together.
func (c *campaign) result() *Result {
	h, timing := c.header, c.setup.Timing
	result := &Result{Interrupted: c.journal.Ending.Stopped != ""}
	report := &result.Campaign
	*report = verdict.Campaign{
		Schema: verdict.Schema, Kind: "run", Partial: result.Interrupted || h.narrowed(), Notes: c.notes(), Search: c.searchSummary(),
		AdapterStderr: c.journal.Ending.Stderr, Identification: h.Identification,
		Setup: verdict.Setup{
			ToolVersion: h.ToolVersion, SuiteDigest: h.Suite, TextJudged: c.textJudged(), TableProvenance: c.Table.Provenance,
			IUT: h.IUT, AdapterName: h.Adapter, Seed: h.Seed, Clock: string(iut.Virtual), TimeScale: h.TimeScale,
			Link: h.Link, Netem: h.Netem, Selection: h.Selection, Skipped: h.Skipped, Started: h.Started,
			LinkDelay: verdict.InSeconds(timing.RoundTrip), Jitter: verdict.InSeconds(timing.Jitter), Command: c.command(h.Selection...),
			UnreleasedSuite: !c.released(),
		},
	}
	if h.Real {
		report.Setup.Clock = string(iut.Real)
	}
	if !c.VerdictsOnly {
		c.journal.Scenarios, result.journal, result.features = c.finished(), c.journal, c.suite.Files
		report.Setup.Duration = verdict.InSeconds(timing.Scale.Stack(c.journal.number()))
	}
	fitted := sync.OnceValue(func() diagnosis.Diagnosis {
		return diagnosis.Fit(c.trials(slices.DeleteFunc(c.suite.Scenarios(), func(s features.Scenario) bool { return isSearched(s) || isClass4(s) })), c.PICS.Timers, timing, c.failures() > 0)
	})
	for _, clause := range c.suite.Clauses {
		judged := c.clause(clause, report.Clauses)
		if !c.VerdictsOnly {
			judged.Diagnosis = c.diagnose(clause, fitted)
		}
		report.Clauses = append(report.Clauses, judged)
	}
	report.Verdict, report.Proviso = verdict.Overall(report.Clauses), c.proviso(report.Clauses)
	return result
}

func (c *campaign) trials(scenarios []features.Scenario) (trials []*tester.Result) {
	for _, s := range scenarios {
		if p := c.played[s.ID]; p != nil {
			trials = append(trials, p.trials...)
		}
	}
	return trials
}

// command runs some clauses or scenarios again.
func (c *campaign) command(ids ...string) string {
	command := c.header.Command
	for _, id := range ids {
		if command != "" {
			command += " --clause " + id
		}
	}
	return command
}

func (c *campaign) clause(clause features.Clause, earlier []verdict.Clause) verdict.Clause {
	judged := verdict.Clause{ID: clause.ID, Level: clause.Level, Verdict: verdict.NotApplicable, Title: clause.Title, Requirement: clause.Requirement}
	for _, s := range clause.Scenarios {
		judged.Scenarios = append(judged.Scenarios, c.scenario(s, earlier))
	}
	judged.Purposes = c.purposes(clause.Scenarios, judged.Scenarios)
	for _, scenario := range judged.Scenarios {
		judged.Verdict = verdict.Worst(judged.Verdict, scenario.Verdict)
	}
	// Scenarios that apply and yet gave no hold leave the clause unmeasured, which is not to say that it does not apply.
	worst := slices.IndexFunc(judged.Scenarios, func(s verdict.Scenario) bool { return s.Verdict == judged.Verdict })
	if tried := slices.IndexFunc(clause.Scenarios, func(s features.Scenario) bool { return c.excluded(s) == "" }); tried >= 0 && judged.Verdict == verdict.NotApplicable {
		judged.Verdict, worst = verdict.Inconclusive, tried
	}
	judged.Reason = judged.Scenarios[worst].Reason
	if clause.ID == features.APRLEntry && judged.Verdict == verdict.Pass && c.header.narrowed() {
		judged.Verdict, judged.Reason = verdict.Inconclusive, steps.Narrowed
	}
	return judged
}

func (c *campaign) scenario(s features.Scenario, earlier []verdict.Clause) verdict.Scenario {
	scenario := verdict.Scenario{ID: s.ID, Title: s.Title, Line: s.Line, Steps: s.Steps, Verdict: verdict.NotApplicable}
	if scenario.Reason = c.excluded(s); scenario.Reason != "" {
		return scenario
	}
	p := c.played[s.ID]
	scenario.Verdict, scenario.Rerun = verdict.Inconclusive, c.command(s.ID)
	if s.Has(features.Last) {
		var err error
		if p, err = c.play(context.Background(), s, tester.Replay{}, earlier); err != nil {
			scenario.Reason = err.Error()
			return scenario
		}
		scenario.Rerun = c.command()
	}
	if v, why := c.omitted(s); why != "" {
		scenario.Verdict, scenario.Reason = v, why
		return scenario
	}
	if p == nil {
		scenario.Reason = "not run, because " + firstLine(c.journal.Ending.Stopped)
		return scenario
	}
	scenario.Verdict, scenario.Reason, scenario.Steps = p.Verdict, p.Reason, p.Steps
	scenario.Finding, scenario.History, scenario.Tests = p.Finding, p.History, p.Tests
	for _, check := range p.Checks {
		scenario.Checks = append(scenario.Checks, check.Numbered())
	}
	if !c.VerdictsOnly {
		var timelines []history.Timeline
		for _, r := range p.trials {
			scenario.Trials, timelines = append(scenario.Trials, c.trial(r)), append(timelines, r.Timeline)
		}
		scenario.Account = finding.Breach{Scenario: scenario, Otherwise: s.Otherwise, Timelines: timelines, Declared: c.PICS.Timers}.Account()
	}
	return scenario
}

func firstLine(text string) string {
	first, _, _ := strings.Cut(text, "\n")
	return first
}

func (c *campaign) trial(r *tester.Result) verdict.Trial {
	trial := verdict.Trial{Name: r.Trial.Name, Discarded: r.Discarded, SharedWith: r.Recording.SharedWith, Packets: make([]verdict.Packet, len(r.Packets))}
	for i, p := range r.Packets {
		trial.Packets[i] = verdict.Packet{Frame: p.Entry.Frame, At: verdict.InSeconds(p.At), FromIUT: p.FromIUT, Summary: p.String(), Lost: p.Lost}
	}
	for _, p := range diagnosis.Recommended(c.PICS.Timers).Predict(r) {
		trial.Timers = append(trial.Timers, verdict.Timer{
			At: verdict.InSeconds(p.Seen.To.At), T1: verdict.InSeconds(p.Seen.Length), Recommended: verdict.InSeconds(p.T1),
			Lower: verdict.InSeconds(p.Lower), Upper: verdict.InSeconds(p.Upper),
		})
	}
	return trial
}
