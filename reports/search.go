package reports

import (
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/internal/suites"
	"github.com/atnconform/atnconform/reports/internal/page"
)

func findingFile(s verdict.Scenario) string {
	return path.Join(suites.FindingsFolder, strings.ReplaceAll(s.ID, "/", "-")+".feature")
}

func observationFile(index int) string {
	return path.Join(suites.FindingsFolder, fmt.Sprintf("observation-%d.feature", index+1))
}

// findingFiles holds each finding and each observation as a feature file that a vendor can keep and play.
func (r Run) findingFiles() Files {
	files := Files{}
	for _, c := range r.Campaign.Clauses {
		for _, s := range c.Scenarios {
			if s.Finding != "" {
				files[findingFile(s)] = feature(c.Level, clauseName(c), "A history that the search found", "Otherwise the stack "+s.Finding+".", s.History)
			}
		}
	}
	for i, o := range r.observations() {
		files[observationFile(i)] = feature(verdict.Should, "An observation of the search", "A history that breaks no clause as far as was proved",
			"In the search, "+o.Text+".", o.History)
	}
	return files
}

func feature(level verdict.Level, name, title, description string, steps []string) []byte {
	// A description may quote an adapter, and must stay one line.
	description = strings.Join(strings.Fields(description), " ")
	return fmt.Appendf(nil, "@%s\nFeature: %s\n\n  Scenario: %s\n    %s\n    %s\n", level, name, title, description, strings.Join(steps, "\n    "))
}

func (r Run) observations() []verdict.Observation {
	if r.Campaign.Search == nil {
		return nil
	}
	return r.Campaign.Search.Observations
}

// searchOff holds where a search could have run, and the user turned it off.
func (r Run) searchOff() bool {
	search := r.Campaign.Search
	return search != nil && search.Effort == 0 && r.Campaign.Setup.Clock == "virtual"
}

// searchExtent is empty where no search ran.
func (r Run) searchExtent() string {
	search := r.Campaign.Search
	if search == nil || search.Histories == 0 {
		return ""
	}
	covered := 0
	for _, move := range search.Moves {
		if move.Histories > 0 {
			covered++
		}
	}
	return joinStated(" ", fmt.Sprintf("Generated histories: %d, which covered %d of %d moves.", search.Histories, covered, len(search.Moves)),
		when(search.Histories < search.Effort, fmt.Sprintf("The search ended before the %d that were asked for, after %d requests to the adapter.", search.Effort, search.Requests)),
		when(search.Unjudged > 0, fmt.Sprintf("%d could not be judged; in the last, %s.", search.Unjudged, search.LastStop)))
}

// searchBlocks say what the search covered and observed. There are none if it did not run.
func (r Run) searchBlocks() []page.Block {
	extent := r.searchExtent()
	if extent == "" {
		return nil
	}
	blocks := []page.Block{page.Text(extent)}
	for i, o := range r.observations() {
		blocks = append(blocks, page.Facts{{Name: "Observation", Value: o.Text + " (" + observationFile(i) + ")"}})
	}
	return blocks
}

func (r Run) searchSection() []page.Block { return sectionOf("Search", r.searchBlocks()) }

func (r Run) searchMoves() []page.Block {
	if r.searchExtent() == "" {
		return nil
	}
	table := page.Table{Columns: []page.Column{{Title: "Move"}, {Title: "Histories", Numeric: true}, {Title: "Left out, because"}}}
	for _, move := range r.Campaign.Search.Moves {
		table.Rows = append(table.Rows, page.Row(move.Name, strconv.Itoa(move.Histories), move.LeftOut))
	}
	return []page.Block{page.Section{Title: "Moves that the search covered", Fold: page.Closed, Blocks: []page.Block{table}}}
}

// historyBlocks gives the Gherkin that the checks of a searched scenario come from.
func historyBlocks(s verdict.Scenario) []page.Block {
	if len(s.History) == 0 {
		return nil
	}
	intro := "The shrunk history, which --out keeps as " + findingFile(s) + ":"
	if s.Finding == "" {
		intro = fmt.Sprintf("In the search, %s met the clause. The evidence keeps one of those histories:", verdict.Count(s.Tests, "timeout"))
	}
	return []page.Block{page.Text(intro), page.Code(strings.Join(s.History, "\n"))}
}
