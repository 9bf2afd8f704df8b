package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atnconform/atnconform/features"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

const timerSection = "5.5.2.6."

// judged gives each clause its number, the profile that it is for, and what a recording must hold to show it met.
var judged = [clauses]struct {
	id      string
	profile pics.Profile
	needs   string
}{
	backOff:          {"5.5.2.6.4.1", "", "two timeouts of one TPDU, below the upper bound"},
	karn:             {"5.5.2.6.4.2", "", "timeouts of two TPDUs with no valid sample between them, below the upper bound"},
	declaredBounds:   {"5.5.2.6.5.1", "", "T1 at each of its bounds"},
	tableBounds:      {"5.5.2.6.5.3", pics.AirGround, "T1 at each of the table's bounds"},
	airGroundInitial: {"5.5.2.6.5.6", pics.AirGround, "the first timeout of a CR or CC"},
	groundInitial:    {"5.5.2.6.5.7", pics.GroundGround, "the first timeout of a CR or CC, at the declared initial value"},
}

func (a *analyzer) clauses() ([]verdict.Clause, error) {
	suite, err := features.Embedded()
	if err != nil {
		return nil, err
	}
	var results []verdict.Clause
	for _, text := range suite.Clauses {
		if !strings.HasPrefix(text.ID, timerSection) {
			continue
		}
		result := verdict.Clause{
			ID: text.ID, Level: text.Level, Title: text.Title, Requirement: text.Requirement,
			Verdict: verdict.Inconclusive, Reason: `A recording cannot show this; "atnconform run" tests it.`,
		}
		for c := range clauses {
			if judged[c].id == text.ID {
				a.decide(c, &result)
			}
		}
		results = append(results, result)
	}
	return results, nil
}

func (a *analyzer) decide(c clause, result *verdict.Clause) {
	account, about := &a.ledger[c], judged[c]
	isBound := c == declaredBounds || c == tableBounds
	switch {
	case account.failedSenders > 0:
		result.Verdict, result.Reason = verdict.Fail, "Broken by "+verdict.Count(account.failedSenders, "sender")+"."
		result.Scenarios = a.scenarios(about.id, account.proven, verdict.Fail)
	case a.PICS == nil && c != backOff && c != karn:
		result.Reason = "It needs a PICS, which gives the profile and the bounds."
	case about.profile != "" && about.profile != a.PICS.Profile:
		result.Verdict, result.Reason = verdict.NotApplicable, "The PICS declares the "+string(a.PICS.Profile)+" profile."
	case account.doubtedCount > 0:
		result.Reason = fmt.Sprintf("%s agreed with it and %d did not, but nothing is proven.", verdict.Count(account.agreedCount, "timeout"), account.doubtedCount)
		result.Scenarios = a.scenarios(about.id, account.doubted, verdict.Inconclusive)
	case account.agreedCount > 0 && (!isBound || account.reached):
		result.Verdict, result.Reason = verdict.Pass, "Met by "+verdict.Count(account.agreedCount, "timeout")+", and contradicted by none."
		result.Scenarios = a.scenarios(about.id, account.agreed, verdict.Pass)
	default:
		result.Reason = "No violation was seen. To show it met, a capture must hold " + about.needs + "."
	}
}

// scenarios gives each connection's findings, in the order of the capture.
func (a *analyzer) scenarios(id string, findings []finding, v verdict.Verdict) []verdict.Scenario {
	slices.SortStableFunc(findings, func(f, g finding) int {
		return cmp.Or(cmp.Compare(f.connection, g.connection), cmp.Compare(f.source, g.source), cmp.Compare(f.frames[3].at, g.frames[3].at))
	})
	var scenarios []verdict.Scenario
	for i := range findings {
		f := &findings[i]
		if i == 0 || f.connection != findings[i-1].connection || f.source != findings[i-1].source {
			title := fmt.Sprintf("Connection %d, from %s to %s", f.connection, f.source, f.destination)
			if f.label != "" {
				title += " (" + f.label + ")"
			}
			scenarios = append(scenarios, verdict.Scenario{ID: id + "/" + strconv.Itoa(len(scenarios)+1), Title: title, Verdict: v, Steps: []verdict.Step{}})
		}
		last := &scenarios[len(scenarios)-1]
		last.Checks = append(last.Checks, a.check(f, v))
	}
	return scenarios
}

func (a *analyzer) check(f *finding, v verdict.Verdict) verdict.Check {
	tolerance := f.margin()
	if v == verdict.Fail {
		tolerance += f.slack
	}
	if f.earlier > 0 {
		tolerance *= 3 // The error of this interval, and twice that of the one before.
	}
	c := verdict.Check{
		Verdict: v, Seen: verdict.Seconds(f.seen), Expected: verdict.Seconds(f.least), Reason: f.excuse, What: "T1 of the " + f.kind.String(),
		Tolerance: float64(tolerance.Round(time.Millisecond).Milliseconds()) / 1000,
	}
	if f.most != f.least && f.earlier > 0 {
		c.Expected += ", or with other lawful timers up to " + verdict.Seconds(f.most)
	} else if f.most != f.least {
		c.Expected += " to " + verdict.Seconds(f.most)
	}
	switch f.class.clause {
	case backOff:
		c.What += " after a timeout of " + verdict.Seconds(f.earlier)
	case karn:
		c.What += fmt.Sprintf(" after a %s timeout of %s and no valid sample", f.earlierKind, verdict.Seconds(f.earlier))
	case airGroundInitial:
		c.What = "First " + c.What
	case groundInitial:
		c.What, c.Expected = "First "+c.What, "more than "+verdict.Seconds(f.least)
	}
	switch {
	case v != verdict.Fail:
	case f.longer > 0:
		c.Reason = "That is not the upper bound, since T1 is " + verdict.Seconds(f.longer) + " in the last frame cited."
	case f.seconded.frame != 0:
		c.Reason = fmt.Sprintf("No one missing frame could explain both this and the mismatch at frame %d.", f.seconded.frame)
	case f.class.steady:
		c.Reason = "The copies come at a steady pace, which delay on the way cannot explain."
	}
	var files []string
	for _, m := range slices.Compact(slices.Clone(f.frames[:])) {
		if m.frame != 0 {
			c.Frames, files = append(c.Frames, int(m.frame)), append(files, a.result.Inputs[m.input].Name)
		}
	}
	if len(a.result.Inputs) > 1 {
		c.What += ", in " + strings.Join(slices.Compact(files), " and then ")
	}
	return c
}
