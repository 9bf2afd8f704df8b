package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/study"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// EstimatorStudy lays out a comparison of estimators, with the command that made it.
func EstimatorStudy(r *study.Estimators, command string) (Study, error) {
	p := page.Page{Title: "Study of timer estimators"}
	var names, notes []string
	for _, input := range r.Inputs {
		names = append(names, input.Name)
		notes = append(notes, page.Visible(input.Name+": "+strings.Join(input.Notes, " ")))
		p.Blocks = append(p.Blocks, rankingSection(r, input))
	}
	p.Subtitle = strings.Join(names, ", ")
	p.Blocks = append(p.Blocks, page.Section{Title: "Method", Blocks: []page.Block{estimatorMethod(r, command)}})
	s, err := newStudy(r, p, estimatorRecords(r))
	s.Notes = notes
	return s, err
}

func estimatorMethod(r *study.Estimators, command string) page.Facts {
	bounds := fmt.Sprintf("at least %g s", r.T1Min)
	if r.T1Max > 0 {
		bounds += fmt.Sprintf(", at most %g s", r.T1Max)
	} else if r.T1Min == 0 {
		bounds = "none"
	}
	return page.Facts{
		{Name: "Error", Value: "mean distance between the predicted and the true round trip"},
		{Name: "Needless", Value: "share of answered packets whose timer would have run out first"},
		{Name: "Idle", Value: "mean time that the timer would have run past the answer, had the packet been lost"},
		{Name: "Rank", Value: "by the sum of the three ranks in brackets, which only a significant difference of over 1% separates"},
		{Name: "±", Value: "half the 95% confidence interval"},
		{Name: "Replay", Value: fmt.Sprintf("every answer is a sample, with no back-off; the first %.3g%% of a trace is not scored", 100*r.WarmUp)},
		{Name: "T1 bounds", Value: bounds},
		{Name: "Command", Value: command, Verbatim: true},
	}
}

// timeUnit is what one input's times are shown in.
type timeUnit struct {
	name      string
	perSecond float64
}

func timeUnitFor(seconds float64) timeUnit {
	if seconds < 1 {
		return timeUnit{"ms", 1000}
	}
	return timeUnit{"s", 1}
}

func (u timeUnit) format(e study.Estimate) string { return withMargin(e, u.perSecond, 4) }

func rankingSection(r *study.Estimators, input study.Ranking) page.Section {
	unit := timeUnitFor(input.MeanRTT)
	intervals := fmt.Sprintf("Intervals are over %d %s.", input.Batches, input.BatchKind)
	if input.Batches < 2 {
		intervals = "That is too little for confidence intervals, so the ranks may be chance."
	}
	summary := fmt.Sprintf("%s with a mean of %s %s, and %d lost; %d scored. %s",
		verdict.Count(input.Samples, "round trip"), unit.format(study.Estimate{Mean: input.MeanRTT}), unit.name, input.Lost, input.Scored, intervals)
	return page.Section{Title: input.Name, Blocks: []page.Block{
		page.Text(summary), page.Text(strings.Join(input.Notes, " ")),
		rankingTable(input, unit), gainTable(r, input, unit), tradeOffPlot(input, unit),
	}}
}

func rankingTable(input study.Ranking, unit timeUnit) page.Table {
	t := page.Table{Columns: studyColumns("Estimator", "Rank", "Error, "+unit.name, "Needless, %", "Idle, "+unit.name)}
	for _, s := range input.Estimators {
		t.Rows = append(t.Rows, page.Row(s.Name, strconv.Itoa(s.Rank),
			fmt.Sprintf("%s (%d)", unit.format(s.PredictionError.Estimate), s.PredictionError.Rank),
			fmt.Sprintf("%s (%d)", withMargin(s.Needless.Estimate, 100, 2), s.Needless.Rank),
			fmt.Sprintf("%s (%d)", unit.format(s.Idle.Estimate), s.Idle.Rank)))
	}
	return t
}

func gainTable(r *study.Estimators, input study.Ranking, unit timeUnit) page.Table {
	t := page.Table{
		Caption: fmt.Sprintf("Gain over %s in %% (negative is worse), and the multiplier and idle time that hold needless ones to %.3g%%",
			r.Baseline, 100*r.Target),
		Columns: studyColumns("Estimator", "Error", "Needless", "Idle", "Multiplier", "Idle then, "+unit.name),
	}
	const none = "–"
	for _, s := range input.Estimators {
		cells := []string{s.Name, none, none, none, none, none}
		for i, gain := range []*study.Estimate{s.PredictionError.Gain, s.Needless.Gain, s.Idle.Gain} {
			if gain != nil {
				cells[1+i] = withMargin(*gain, 100, 1)
			}
		}
		if s.AtTarget != nil {
			cells[4], cells[5] = fmt.Sprintf("%.2f", s.AtTarget.Multiplier), unit.format(s.AtTarget.Idle)
		}
		t.Rows = append(t.Rows, page.Row(cells...))
	}
	return t
}

// tradeOffPlot draws estimators that did alike as one, since they would hide each other.
func tradeOffPlot(input study.Ranking, unit timeUnit) page.Plot {
	plot := page.Plot{
		Caption: "The trade-off as each safety multiplier is varied. Nearer the lower left is better; points with no needless retransmission are off the scale.",
		X:       page.Axis{Label: "idle time, " + unit.name},
		Y:       page.Axis{Label: "needless retransmissions, %", Log: true},
	}
	// Not in order of rank, so that an estimator looks the same from one plot to the next.
	byName := func(a, b study.Score) int { return strings.Compare(a.Name, b.Name) }
	for _, s := range slices.SortedFunc(slices.Values(input.Estimators), byName) {
		curve := s.TradeOff
		if curve == nil {
			curve = []study.TradeOff{{Needless: s.Needless.Estimate, Idle: s.Idle.Estimate}}
		}
		series := page.Series{Name: s.Name, Style: page.LineAndMarkers}
		for _, t := range curve {
			series.Points = append(series.Points, page.Point{
				X: t.Idle.Mean * unit.perSecond, XErr: t.Idle.Margin() * unit.perSecond,
				Y: 100 * t.Needless.Mean, YErr: 100 * min(t.Needless.Margin(), 1-t.Needless.Mean),
			})
		}
		if i := slices.IndexFunc(plot.Series, func(other page.Series) bool { return slices.Equal(other.Points, series.Points) }); i >= 0 {
			plot.Series[i].Name += " = " + s.Name
		} else {
			plot.Series = append(plot.Series, series)
		}
	}
	return plot
}

func estimatorRecords(r *study.Estimators) [][]string {
	heading := []string{"input", "estimator", "parameters", "rank"}
	for _, name := range []string{
		"prediction_error_s", "prediction_error_gain", "needless_retransmissions", "needless_retransmissions_gain",
		"idle_time_s", "idle_time_gain", "idle_time_at_target_s",
	} {
		heading = append(heading, name, name+"_ci95")
	}
	records := [][]string{append(heading, "multiplier_at_target")}
	for _, input := range r.Inputs {
		for _, s := range input.Estimators {
			record := []string{csvText(input.Name), s.Name, s.Parameters, strconv.Itoa(s.Rank)}
			for _, m := range []study.Measured{s.PredictionError, s.Needless, s.Idle} {
				record = slices.Concat(record, csvEstimate(&m.Estimate), csvEstimate(m.Gain))
			}
			atTarget := make([]string, 3)
			if s.AtTarget != nil {
				atTarget = append(csvEstimate(&s.AtTarget.Idle), csvNumber(&s.AtTarget.Multiplier))
			}
			records = append(records, append(record, atTarget...))
		}
	}
	return records
}
