// Package page is the one rendering that every report shares: a small model of
// a page, written as HTML, as Markdown or to a terminal. Every string in the
// model is plain text, and stays text in each of them.
package page

import "github.com/atnconform/atnconform/harness/verdict"

// Page is a whole report.
type Page struct {
	Title string
	// Subtitle names what was examined.
	Subtitle string
	// RunningHead stands at the top of every printed sheet.
	RunningHead string
	Blocks      []Block
}

// Block is one part of a page. An empty block, such as a Text of "" or a Table without rows, is left out.
type Block interface {
	html(*htmlWriter)
	markdown(*markdownWriter)
	terminal(*terminalWriter)
}

// Banner gives the overall verdict, or only a headline where there is none.
type Banner struct {
	Verdict  verdict.Verdict
	Headline string
	Detail   string
}

// Note is a caveat that must be read together with the verdict.
type Note string

// Text is a paragraph.
type Text string

// Code is a command or a listing, shown as it is.
type Code string

// Facts are named values. One without a value is left out.
type Facts []Fact

// Fact is one named value.
type Fact struct {
	Name, Value string
	// Verbatim marks a value to be copied, such as a command: it is never reflowed.
	Verbatim bool
	// Stressed marks the value to read first.
	Stressed bool
}

// Table is a grid. Rows past what a format can hold are left out, and the table says so.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]Cell
}

// Column is the head of a table's column.
type Column struct {
	Title string
	// Numeric columns are aligned to the right.
	Numeric bool
}

// Cell holds a verdict, text, or both.
type Cell struct {
	Text    string
	Verdict verdict.Verdict
	// Link is the ID of a Section.
	Link string
}

// Fold says how a section starts out in HTML.
type Fold int

// The folds. Markdown and the terminal show only the heading of a section that starts closed.
const (
	// Plain sections cannot be folded.
	Plain Fold = iota
	Open
	// Closed sections open when the page is printed.
	Closed
	// Tucked sections stay closed on paper too, unless the reader has opened them.
	Tucked
)

// Section is a heading with blocks below it. On a terminal, nested sections with verdicts make a tree.
type Section struct {
	ID      string
	Title   string
	Verdict verdict.Verdict
	Fold    Fold
	// Framed sets a plain section apart in HTML, in the colour of its verdict.
	Framed bool
	Blocks []Block
}

// Checks are measurements beside what was expected of them.
type Checks []verdict.Check

// Steps are the Gherkin of a scenario.
type Steps []verdict.Step

// Ladder is a diagram of the packets between two parties, in HTML only. The middle of a long one is left out.
type Ladder struct {
	Caption string
	// Left is the party whose packets have FromIUT set.
	Left, Right string
	Packets     []verdict.Packet
	// Timers are the left party's timeouts, each shown before the packet that it set off.
	Timers []verdict.Timer
	// Cited frames are highlighted, and are the last to be left out.
	Cited []int
	// Excerpt, if it is not 0, is the most packets to show: those that lead up to the last that is cited.
	Excerpt int
}

// Plot is a chart, in HTML only. A long series is thinned, keeping its peaks.
type Plot struct {
	Caption string
	X, Y    Axis
	Series  []Series
	// Levels are horizontal lines, such as bounds.
	Levels []Level
}

// Axis is one axis of a plot. It starts at zero unless it is Tight or Log.
type Axis struct {
	Label      string
	Tight, Log bool
	// Whole keeps the ticks on whole numbers.
	Whole bool
}

// Style says how a series is drawn. Series differ in shape or dash as well as in colour.
type Style int

// The styles.
const (
	Markers Style = iota
	Line
	LineAndMarkers
)

// Series is one set of points. Those that are not finite, or not positive on a Log axis, are left out.
type Series struct {
	Name   string
	Style  Style
	Points []Point
}

// Point is one value. XErr and YErr are the half widths of its error bars, if it has any.
type Point struct {
	X, Y       float64
	XErr, YErr float64
}

// Level is a named value on a plot's Y axis.
type Level struct {
	Name string
	Y    float64
}

// Columns makes the heads of columns of text.
func Columns(titles ...string) []Column {
	columns := make([]Column, len(titles))
	for i, title := range titles {
		columns[i].Title = title
	}
	return columns
}

// Row makes cells of plain text.
func Row(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}
