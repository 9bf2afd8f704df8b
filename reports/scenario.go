package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// scenarioSection gives a scenario's Gherkin, measurements and packets. Only the leading scenario of a clause
// that needs attention unfolds its packets, or one fault would fill dozens of pages with ladders.
func scenarioSection(s verdict.Scenario, leading bool) page.Section {
	section := page.Section{ID: s.ID, Title: scenarioName(s), Verdict: s.Verdict, Fold: foldFor(s.Verdict)}
	section.Blocks = []page.Block{accountFacts(s), reasonBeyondChecks(s)}
	if s.Verdict != verdict.NotApplicable || len(s.Trials) > 0 {
		section.Blocks = append(append(section.Blocks, page.Steps(s.Steps)), historyBlocks(s)...)
		section.Blocks = append(section.Blocks, page.Checks(s.Checks), page.Facts{{Name: "Rerun", Value: s.Rerun, Verbatim: true}})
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

// evidenceSection draws the trials that decided the verdict, tucks the others away, and only lists those that were discarded.
func evidenceSection(s verdict.Scenario) page.Section {
	var cited []int
	for _, c := range s.Checks {
		if c.Verdict == s.Verdict {
			cited = append(cited, c.Frames...)
		}
	}
	var deciding, others []page.Block
	discarded := page.Table{Columns: page.Columns("Trial", "Frames", "Why it does not count")}
	packets := 0
	for i, trial := range s.Trials {
		packets += len(trial.Packets)
		ladder := page.Ladder{Caption: trialName(trial), Left: "IUT", Right: "Tester", Packets: trial.Packets, Timers: trial.Timers, Cited: cited}
		// A scenario that cites no frame was stopped by its last trial.
		stopped := len(cited) == 0 && i == len(s.Trials)-1
		switch {
		case stopped || slices.ContainsFunc(trial.Packets, func(p verdict.Packet) bool { return slices.Contains(cited, p.Frame) }):
			deciding = append(deciding, ladder)
		case trial.Discarded != "":
			discarded.Rows = append(discarded.Rows, page.Row(trial.Name, frameSpan(trial.Packets), trial.Discarded))
		default:
			others = append(others, ladder)
		}
	}
	blocks := append([]page.Block{timerPlot(countedTimers(s))}, deciding...)
	if len(others) > 0 {
		blocks = append(blocks, page.Section{Title: verdict.Count(len(others), "further trial"), Fold: page.Tucked, Blocks: others})
	}
	if len(discarded.Rows) > 0 {
		blocks = append(blocks, page.Section{Title: verdict.Count(len(discarded.Rows), "discarded trial"), Fold: page.Tucked, Blocks: []page.Block{discarded}})
	}
	title := fmt.Sprintf("Evidence: %s in %s", verdict.Count(packets, "packet"), verdict.Count(len(s.Trials), "trial"))
	return page.Section{Title: title, Fold: page.Tucked, Blocks: blocks}
}

func frameSpan(packets []verdict.Packet) string {
	var first, last int
	for _, p := range packets {
		first, last = cmp.Or(first, p.Frame), max(last, p.Frame)
	}
	return when(first != 0, fmt.Sprintf("%d to %d", first, last))
}

func trialName(t verdict.Trial) string {
	return joinStated(", discarded: ", joinStated(", shared with ", "Trial: "+t.Name, t.SharedWith), t.Discarded)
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
		X:       page.Axis{Label: "Timeout, in the order of the trials", Whole: true, Tight: true},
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
