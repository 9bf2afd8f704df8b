package reports

import (
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// scenarioSection gives a scenario's Gherkin, measurements and packets. Only the leading scenario of a clause
// that needs attention unfolds its packets, or one fault would fill dozens of pages with ladders.
func scenarioSection(s verdict.Scenario, leading bool) page.Section {
	section := page.Section{ID: s.ID, Title: scenarioName(s), Verdict: s.Verdict, Fold: foldFor(s.Verdict)}
	section.Blocks = []page.Block{page.Facts{{Name: "Reason", Value: s.Reason}}}
	if s.Verdict != verdict.NotApplicable || len(s.Trials) > 0 {
		section.Blocks = append(section.Blocks, page.Steps(s.Steps), page.Checks(s.Checks), page.Facts{{Name: "Rerun", Value: s.Rerun, Verbatim: true}})
	} else {
		section.Blocks = append(section.Blocks, page.Section{Title: "Steps", Fold: page.Tucked, Blocks: []page.Block{page.Steps(s.Steps)}})
	}
	if len(s.Trials) > 0 {
		evidence := evidenceSection(s)
		if leading && needsAttention(s.Verdict) {
			evidence.Fold = page.Open
		}
		section.Blocks = append(section.Blocks, evidence)
	}
	return section
}

func evidenceSection(s verdict.Scenario) page.Section {
	var cited []int
	for _, c := range s.Checks {
		if c.Verdict == s.Verdict {
			cited = append(cited, c.Frames...)
		}
	}
	var measured, others []page.Block
	packets := 0
	for _, trial := range s.Trials {
		packets += len(trial.Packets)
		ladder := page.Ladder{Caption: trialName(trial), Left: "IUT", Right: "Tester", Packets: trial.Packets, Cited: cited}
		if len(cited) == 0 || slices.ContainsFunc(trial.Packets, func(p verdict.Packet) bool { return slices.Contains(cited, p.Frame) }) {
			measured = append(measured, ladder)
		} else {
			others = append(others, ladder)
		}
	}
	blocks := append([]page.Block{timerPlot(countedTimers(s))}, measured...)
	if len(others) > 0 {
		blocks = append(blocks, page.Section{Title: page.Count(len(others), "further trial"), Fold: page.Tucked, Blocks: others})
	}
	title := fmt.Sprintf("Evidence: %s in %s", page.Count(packets, "packet"), page.Count(len(s.Trials), "trial"))
	return page.Section{Title: title, Fold: page.Tucked, Blocks: blocks}
}

func trialName(t verdict.Trial) string {
	name := "Trial " + t.Name
	if t.Discarded != "" {
		name += ", discarded: " + t.Discarded
	}
	return name
}

func countedTimers(scenarios ...verdict.Scenario) []verdict.Timer {
	var timers []verdict.Timer
	for _, s := range scenarios {
		for _, trial := range s.Trials {
			if trial.Discarded == "" {
				timers = append(timers, trial.Timers...)
			}
		}
	}
	return timers
}

// timerPlot sets each timeout beside the recommended value and the bounds that were then in force.
func timerPlot(timers []verdict.Timer) page.Plot {
	plot := page.Plot{
		Caption: "T1 against its bounds and the recommended formula",
		X:       page.Axis{Label: "Timeout, in the order of the trials", Whole: true},
		Y:       page.Axis{Label: "T1, s"},
	}
	series := func(name string, style page.Style, value func(verdict.Timer) float64) page.Series {
		s := page.Series{Name: name, Style: style}
		for i, t := range timers {
			s.Points = append(s.Points, page.Point{X: float64(i + 1), Y: value(t)})
		}
		return s
	}
	plot.Series = []page.Series{
		series("Measured", page.Markers, func(t verdict.Timer) float64 { return t.T1 }),
		series("Recommended by 5.5.2.6.3.2", page.Markers, func(t verdict.Timer) float64 { return t.Recommended }),
	}
	if slices.ContainsFunc(timers, func(t verdict.Timer) bool { return t.Lower != timers[0].Lower || t.Upper != timers[0].Upper }) {
		plot.Series = append(plot.Series,
			series("Lower bound", page.Line, func(t verdict.Timer) float64 { return t.Lower }),
			series("Upper bound", page.Line, func(t verdict.Timer) float64 { return t.Upper }))
	} else if len(timers) > 0 {
		plot.Levels = boundLevels(timers[0].Lower, timers[0].Upper)
	}
	return plot
}

func boundLevels(lower, upper float64) []page.Level {
	return []page.Level{{Name: "lower bound " + page.Seconds(lower), Y: lower}, {Name: "upper bound " + page.Seconds(upper), Y: upper}}
}
