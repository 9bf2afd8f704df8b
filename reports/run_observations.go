package reports

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

const aboutSearch page.Text = "Besides its scripts, the tester played generated histories: random sequences of the moves that a lawful peer, network and user can make."

// observationBlocks hold what bears on the campaign and is no verdict.
func (r Run) observationBlocks() []page.Block {
	var blocks []page.Block
	if search := r.searchBlocks(); len(search) > 0 {
		blocks = append([]page.Block{aboutSearch}, search...)
	}
	blocks = append(blocks, r.stderr()...)
	if table := r.notApplicableTable(); len(table.Rows) > 0 {
		blocks = append(blocks, table)
	}
	if plot := r.overviewPlot(); len(plot.Series) > 0 {
		blocks = append(blocks, plot)
	}
	if len(blocks) == 0 {
		return []page.Block{page.Text("None.")}
	}
	return blocks
}

// notApplicableTable counts the scenarios by why they did not apply, the commonest reasons first.
func (r Run) notApplicableTable() page.Table {
	const mostRows = 10
	var reasons []string
	counts := map[string]int{}
	for _, c := range r.Campaign.Clauses {
		for _, s := range c.Scenarios {
			// What follows a colon or a semicolon is the detail of one scenario.
			reason, _, _ := strings.Cut(strings.ReplaceAll(s.Reason, "; ", ": "), ": ")
			if s.Verdict == verdict.NotApplicable {
				if counts[reason]++; counts[reason] == 1 {
					reasons = append(reasons, reason)
				}
			}
		}
	}
	slices.SortStableFunc(reasons, func(a, b string) int { return cmp.Compare(counts[b], counts[a]) })
	if len(reasons) > mostRows {
		const others = "other reasons, which the annex gives"
		for _, reason := range reasons[mostRows-1:] {
			counts[others] += counts[reason]
		}
		reasons = append(reasons[:mostRows-1], others)
	}
	table := page.Table{Caption: "Scenarios that did not apply", Columns: []page.Column{{Title: "Reason"}, {Title: "Number", Numeric: true}}}
	for _, reason := range reasons {
		table.Rows = append(table.Rows, page.Row(reason, strconv.Itoa(counts[reason])))
	}
	return table
}

// overviewPlot shows at a glance how closely the stack follows the recommended formula, and whether it keeps its bounds.
func (r Run) overviewPlot() page.Plot {
	lower, upper := r.PICS.Timers.T1Min.Seconds(), r.PICS.Timers.T1Max.Seconds()
	measured := page.Series{Name: "One timeout"}
	for _, c := range r.Campaign.Clauses {
		for _, t := range countedTimers(c.Scenarios...) {
			if page.Seconds(t.Lower) == page.Seconds(lower) && page.Seconds(t.Upper) == page.Seconds(upper) {
				measured.Points = append(measured.Points, page.Point{X: t.Recommended, Y: t.T1})
			}
		}
	}
	slices.SortFunc(measured.Points, func(a, b page.Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	measured.Points = slices.Compact(measured.Points)
	if len(measured.Points) == 0 {
		return page.Plot{}
	}
	formula := page.Series{Name: "Equal to the recommended value", Style: page.Line, Points: []page.Point{{X: lower, Y: lower}, {X: upper, Y: upper}}}
	return page.Plot{
		Caption: "Every timeout under the declared bounds, against the formula (only a \"should\")",
		X:       page.Axis{Label: "T1 that 5.5.2.6.3.2 recommends, s"},
		Y:       page.Axis{Label: "T1 measured, s"},
		Series:  []page.Series{measured, formula},
		Levels:  boundLevels(lower, upper),
	}
}
