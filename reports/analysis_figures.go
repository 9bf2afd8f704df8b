package reports

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/reports/internal/page"
)

// plots has one for the timers and one for the retransmissions, over the same time.
func (r Analysis) plots() []page.Block {
	t := r.Timeline
	unit, perUnit := timelineUnit(t)
	series := func(name string, style page.Style, points []analysis.Point) page.Series {
		s := page.Series{Name: name, Style: style}
		for _, p := range points {
			s.Points = append(s.Points, page.Point{X: p.At / perUnit, Y: p.Value})
		}
		return s
	}
	x := page.Axis{Label: unit + " since " + time.Unix(0, int64(t.Start)).UTC().Format("2006-01-02 15:04:05 UTC")}
	timers := page.Plot{Caption: "Round trips and timeouts", X: x, Y: page.Axis{Label: "s"}, Series: []page.Series{
		series("Valid round trip", page.Markers, t.ValidRTT),
		series("Invalid round trip", page.Markers, t.InvalidRTT),
		series("T1 observed", page.Markers, t.T1),
		series("T1 observed, if a partial AK restarts the timer", page.Markers, t.RestartedT1),
		series("T1 recommended by 5.5.2.6.3.2", page.Markers, t.Recommended),
	}}
	if len(t.T1)+len(t.RestartedT1) > 0 && r.PICS != nil {
		timers.Levels = boundLevels(r.PICS.Timers.T1Min.Seconds(), r.PICS.Timers.T1Max.Seconds())
	}
	resent := page.Plot{Caption: "Retransmissions so far, by cause", X: x, Y: page.Axis{Label: "TPDUs", Whole: true}}
	for _, cause := range slices.Sorted(maps.Keys(t.Resent)) {
		style := page.LineAndMarkers
		if len(t.Resent[cause]) > 40 {
			style = page.Line
		}
		resent.Series = append(resent.Series, series(cause.String(), style, t.Resent[cause]))
	}
	if len(t.ValidRTT)+len(t.InvalidRTT)+len(t.Resent) == 0 {
		return []page.Block{page.Text("There is no round trip or retransmission to draw.")}
	}
	return []page.Block{timers, resent, page.Text("All connections are drawn together. Where samples crowd, " +
		"only the least and the greatest of each stretch of time are; " + SamplesFile + " has them all.")}
}

func timelineUnit(t analysis.Timeline) (name string, seconds float64) {
	var span float64
	for _, p := range slices.Concat(t.ValidRTT, t.InvalidRTT, t.T1, t.RestartedT1) {
		span = max(span, p.At)
	}
	if span > 3*time.Hour.Seconds() {
		return "Hours", time.Hour.Seconds()
	}
	return "Seconds", 1
}

func (r Analysis) connectionTable() page.Table {
	table := page.Table{Columns: page.Columns("No.", "From, to", "Seen", "Frame", "Valid RTTs", "Mean RTT", "Timeouts", "Resent")}
	for i := range table.Columns {
		table.Columns[i].Numeric = i == 0 || i > 2
	}
	if len(r.Connections) < r.Summary.Connections {
		table.Caption = fmt.Sprintf("The %d of %d connections with the most timeouts; %s has them all", len(r.Connections), r.Summary.Connections, ConnectionsFile)
	}
	for _, c := range r.Connections {
		seen := joinStated(", ", c.Label, when(!c.Handshake, "no handshake"), when(c.OneWay, "one direction"), when(len(r.Inputs) > 1, c.File))
		table.Rows = append(table.Rows, page.Row(strconv.Itoa(c.Number), c.From+"\n"+c.To, seen, strconv.Itoa(c.Frame), strconv.Itoa(c.ValidSamples),
			when(c.ValidSamples > 0, fmt.Sprintf("%.3f s", c.MeanRTT)), strconv.Itoa(c.Expiries), strconv.Itoa(c.Retransmissions)))
	}
	return table
}

func (r Analysis) inputTable() page.Table {
	table := page.Table{Columns: page.Columns("File", "Format", "Frames")}
	table.Columns[2].Numeric = true
	for _, in := range r.Inputs {
		table.Rows = append(table.Rows, page.Row(in.Name, in.Format, strconv.Itoa(in.Frames)))
	}
	return table
}
