package reports

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/junit"
	"github.com/atnconform/atnconform/reports/internal/page"
)

const interopTitle = "ATN interoperability report"

// Interop is a matrix of stacks and links.
type Interop struct{ interop.Result }

// InteropProgress makes a line of progress, which holds the names that adapters chose, fit for a terminal.
func InteropProgress(line string) string { return page.Visible(line) }

// Files renders the report. The same Interop always gives the same octets.
func (r Interop) Files() (Files, error) {
	result, resultErr := marshalJSON(r.Result)
	unit, unitErr := r.junit().XML()
	if err := errors.Join(resultErr, unitErr); err != nil {
		return nil, fmt.Errorf("cannot render the report: %w", err)
	}
	conditions := page.Section{Title: "Test conditions", Blocks: []page.Block{r.stackTable(), r.setup()}}
	overview := slices.Concat([]page.Block{r.banner()}, r.notes(), []page.Block{r.matrix()}, r.findings(false))
	return Files{
		JSONFile: result, JUnitFile: unit,
		HTMLFile: r.page(overview, []page.Block{
			page.Section{Title: "Measurements", Blocks: append(r.pairTables(), interopKey)},
			conditions,
			page.Section{Title: "Exercises and captures", Blocks: append([]page.Block{captureKey}, r.cellSections(foldFor)...)},
		}).HTML(),
		MarkdownFile: r.page(overview, r.pairTables(), []page.Block{conditions}).Markdown(),
	}, nil
}

// Print writes a table for each pair, with the verdict last. verbose lists every exercise.
func (r Interop) Print(w io.Writer, verbose bool) error {
	var cells []page.Block
	if verbose {
		cells = r.cellSections(func(verdict.Verdict) page.Fold { return page.Plain })
	}
	return r.page(cells, r.pairTables(), r.findings(true), r.notes(), []page.Block{r.banner()}).Print(w)
}

func (r Interop) page(parts ...[]page.Block) page.Page {
	var names []string
	for _, stack := range r.Setup.Stacks {
		names = append(names, stack.Name)
	}
	return page.Page{Title: interopTitle, Subtitle: strings.Join(names, ", "), Blocks: slices.Concat(parts...)}
}

// interopCell is a cell with its place in the matrix.
type interopCell struct {
	interop.Cell
	id, title string
}

func pairName(p interop.Pair) string { return p.Initiator + " → " + p.Responder }

func cellID(pair, link int) string { return fmt.Sprintf("cell-%d-%d", pair+1, link+1) }

func (r Interop) cells() (cells []interopCell) {
	for i, pair := range r.Pairs {
		for j, cell := range pair.Cells {
			cells = append(cells, interopCell{cell, cellID(i, j), pairName(pair) + ", on " + cell.Netem})
		}
	}
	return cells
}

func (r Interop) banner() page.Banner {
	var verdicts []verdict.Verdict
	var tsdus, giveUps int
	for _, c := range r.cells() {
		verdicts, tsdus, giveUps = append(verdicts, c.Verdict), tsdus+c.Measures.TSDUs, giveUps+c.Measures.GiveUps
	}
	headline := "Interoperability is not established"
	switch r.Verdict {
	case verdict.Pass:
		headline = "The stacks interoperate"
	case verdict.Fail:
		headline = "The stacks do not interoperate"
	}
	detail := fmt.Sprintf("Cells: %s. %s arrived once, whole and in order.", tally(verdicts), verdict.Count(tsdus, "TSDU")) +
		when(giveUps > 0, " "+verdict.Count(giveUps, "lawful give-up")+".")
	return page.Banner{Verdict: r.Verdict, Headline: headline + when(r.Partial, " (partial run)"), Detail: detail}
}

func (r Interop) notes() (notes []page.Block) {
	for _, note := range r.Notes {
		notes = append(notes, page.Note(note))
	}
	return notes
}

// remarkable gives every cell that is not a pass of all its exercises, the gravest first.
func (r Interop) remarkable() []interopCell {
	cells := slices.DeleteFunc(r.cells(), func(c interopCell) bool { return c.Reason == "" })
	slices.SortStableFunc(cells, func(a, b interopCell) int { return byGravity(a.Verdict, b.Verdict) })
	return cells
}

// findings is a table, or for a terminal a list, whose lines can be wrapped.
func (r Interop) findings(asList bool) []page.Block {
	var list []page.Block
	table := page.Table{Columns: page.Columns("Verdict", "Cell", "Finding")}
	for _, c := range r.remarkable() {
		list = append(list, page.Section{Verdict: c.Verdict, Title: c.title, Blocks: []page.Block{page.Text(c.Reason)}})
		table.Rows = append(table.Rows, []page.Cell{{Verdict: c.Verdict}, {Text: c.title, Link: c.id}, {Text: c.Reason}})
	}
	if len(list) == 0 {
		return nil
	}
	if !asList {
		list = []page.Block{table}
	}
	return []page.Block{page.Section{Title: "Findings", Blocks: list}}
}

func (r Interop) setup() page.Facts {
	return page.Facts{
		{Name: "Tool", Value: "atnconform " + r.Setup.ToolVersion},
		{Name: "Seed", Value: strconv.FormatUint(r.Setup.Seed, 10)},
		{Name: "Command", Value: r.Setup.Command, Verbatim: true},
	}
}

func (r Interop) junit() junit.Report {
	report := junit.Report{Name: interopTitle + when(r.Partial, " (partial run)"), Properties: r.setup(), Notes: r.Notes}
	for _, c := range r.cells() {
		suite, sum := junit.Suite{Name: c.title}, verdict.NotApplicable
		for _, e := range c.Exercises {
			suite.Cases = append(suite.Cases, junit.Case{
				Name: e.Name, Verdict: e.Verdict, Advisory: e.Excused, Message: e.Reason,
				Detail: page.PlainText(measureFacts(e.Measures), giveUpFacts(e), captureFacts(c.Cell)),
			})
			if !e.Excused {
				sum = verdict.Worst(sum, e.Verdict)
			}
		}
		if sum != c.Verdict {
			suite.Cases = append(suite.Cases, junit.Case{Name: "the cell as a whole", Verdict: c.Verdict, Advisory: c.Excused, Message: c.Reason})
		}
		report.Suites = append(report.Suites, suite)
	}
	// The cases of a stack that was not judged are only skipped, which would look like success.
	if !slices.ContainsFunc(r.cells(), func(c interopCell) bool { return c.Verdict == r.Verdict && !c.Excused }) {
		report.Suites = append(report.Suites, junit.Suite{Name: "Extent of this run", Cases: []junit.Case{{
			Name: "every stack is judged", Verdict: r.Verdict, Message: strings.Join(r.Notes, " "),
		}}})
	}
	return report
}
