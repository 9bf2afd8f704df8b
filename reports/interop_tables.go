package reports

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports/internal/page"
)

var measureTitles = []string{"TSDUs", "Goodput, bit/s", "Delay, s", "Resent", "Needless", "Idle, s", "Give-ups"}

func measureTexts(m interop.Measures) []string {
	goodput, delay := "–", "–"
	if m.Goodput > 0 {
		goodput = threeDigits(m.Goodput)
	}
	if m.TSDUs > 0 {
		delay = threeDigits(m.MeanDelay)
	}
	return []string{strconv.Itoa(m.TSDUs), goodput, delay,
		strconv.Itoa(m.Retransmissions), strconv.Itoa(m.Needless), threeDigits(m.Idle), strconv.Itoa(m.GiveUps)}
}

// threeDigits keeps a whole number whole, and stops at the millisecond.
func threeDigits(x float64) string {
	if x <= 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'f', min(max(2-int(math.Floor(math.Log10(x))), 0), 3), 64)
}

func measureTable(subject string) page.Table {
	columns := page.Columns("Verdict", subject)
	for _, title := range measureTitles {
		columns = append(columns, page.Column{Title: title, Numeric: true})
	}
	return page.Table{Columns: columns}
}

func measureRow(v verdict.Verdict, subject page.Cell, m interop.Measures) []page.Cell {
	return append([]page.Cell{{Verdict: v}, subject}, page.Row(measureTexts(m)...)...)
}

func measureFacts(m interop.Measures) (facts page.Facts) {
	for i, text := range measureTexts(m) {
		facts = append(facts, page.Fact{Name: measureTitles[i], Value: text})
	}
	return facts
}

func giveUpFacts(e interop.Exercise) page.Facts {
	return page.Facts{{Name: "Lawful give-ups", Value: strings.Join(e.GiveUps, "\n")}}
}

func captureFacts(c interop.Cell) page.Facts {
	return page.Facts{{Name: "Captures", Value: strings.Join(c.Captures, " "), Verbatim: true}}
}

// matrix has a row for each pair, and a column for each link.
func (r Interop) matrix() page.Table {
	table := page.Table{Columns: page.Columns("Initiator → responder")}
	for i, pair := range r.Pairs {
		row := page.Row(pairName(pair))
		for _, cell := range pair.Cells {
			if i == 0 {
				table.Columns = append(table.Columns, page.Column{Title: cell.Netem})
			}
			row = append(row, page.Cell{Verdict: cell.Verdict})
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (r Interop) pairTables() (tables []page.Block) {
	for i, pair := range r.Pairs {
		table := measureTable("Link")
		table.Caption = pairName(pair)
		for j, cell := range pair.Cells {
			table.Rows = append(table.Rows, measureRow(cell.Verdict, page.Cell{Text: cell.Netem, Link: cellID(i, j)}, cell.Measures))
		}
		tables = append(tables, table)
	}
	return tables
}

func (r Interop) stackTable() page.Table {
	table := page.Table{Columns: page.Columns("Stack", "IUT", "Clock")}
	for _, stack := range r.Setup.Stacks {
		table.Rows = append(table.Rows, page.Row(stack.Name, stack.IUT, stack.Clock))
	}
	return table
}

func (r Interop) cellSections(fold func(verdict.Verdict) page.Fold) (sections []page.Block) {
	for _, c := range r.cells() {
		table, remarks := measureTable("Exercise"), page.Facts{}
		for _, e := range c.Exercises {
			table.Rows = append(table.Rows, measureRow(e.Verdict, page.Cell{Text: e.Name}, e.Measures))
			// The reason may be the last give-up.
			lines := slices.Compact(append(slices.Clone(e.GiveUps), e.Reason))
			remarks = append(remarks, page.Fact{Name: e.Name, Value: joinStated("\n", lines...)})
		}
		sections = append(sections, page.Section{
			ID: c.id, Title: c.title, Verdict: c.Verdict, Fold: fold(c.Verdict),
			Blocks: []page.Block{page.Text(when(len(c.Exercises) == 0, c.Reason)), table, append(remarks, captureFacts(c.Cell)...)},
		})
	}
	return sections
}

var interopKey = page.Facts{
	{Name: "TSDUs", Value: "Those delivered and found right, both ways. All times are on the stacks' clock."},
	{Name: "Goodput", Value: "User data delivered both ways, over the time from each connection's opening to its last delivery. A cell's figure includes the exercises that disturb the link."},
	{Name: "Delay", Value: "The mean time from the first sending of a TSDU's first TPDU to its delivery."},
	{Name: "Needless", Value: "The retransmissions, among those resent, of a TPDU of which an earlier copy got through."},
	{Name: "Idle", Value: "The time that senders sat silent before the retransmissions that repaired a loss."},
	{Name: "Give-ups", Value: "Connections that a stack lawfully ended, because the link lost or delayed every copy. They are no failure."},
}

const captureKey page.Text = "Each cell has a capture at either end of the link. " +
	"Wireshark shows the exercise and its attempt as the interface name, and the times given here as the epoch time."
