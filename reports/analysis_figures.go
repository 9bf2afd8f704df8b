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

// crowded is how many markers of one kind make a blot, so that lines are drawn in their place.
const crowded = 300

// timeAxis draws series against the time of a Timeline.
type timeAxis struct {
	page.Axis
	seconds float64
}

func newTimeAxis(t analysis.Timeline) timeAxis {
	var span float64
	for _, p := range slices.Concat(t.ValidRTT.Mean, t.InvalidRTT.Mean, t.T1.Mean, t.RestartedT1.Mean) {
		span = max(span, p.At)
	}
	since := " since " + time.Unix(0, int64(t.Start)).UTC().Format("2006-01-02 15:04:05 UTC")
	if span > 3*time.Hour.Seconds() {
		return timeAxis{page.Axis{Label: "Hours" + since}, time.Hour.Seconds()}
	}
	return timeAxis{page.Axis{Label: "Seconds" + since}, 1}
}

func (x timeAxis) series(name string, style page.Style, points []analysis.Point) page.Series {
	s := page.Series{Name: name, Style: style}
	for _, p := range points {
		s.Points = append(s.Points, page.Point{X: p.At / x.seconds, Y: p.Value})
	}
	return s
}

func (x timeAxis) values(name string, s analysis.Series) page.Series {
	if s.Count > crowded {
		return x.series(name+", mean", page.Line, s.Mean)
	}
	return x.series(name, page.Markers, slices.Concat(s.Least, s.Greatest))
}

// extremes are drawn beside a mean.
func (x timeAxis) extremes(name string, s analysis.Series) []page.Series {
	if s.Count <= crowded {
		return nil
	}
	return []page.Series{x.series(name+", greatest", page.Line, s.Greatest), x.series(name+", least", page.Line, s.Least)}
}

// plots shows the round trips, the timeouts and the retransmissions over the same time.
func (r Analysis) plots() []page.Block {
	t, x := r.Timeline, newTimeAxis(r.Timeline)
	if t.ValidRTT.Count+t.InvalidRTT.Count+len(t.Resent) == 0 {
		return []page.Block{page.Text("There is no round trip or retransmission to draw.")}
	}
	timers := page.Plot{Caption: "Round trips and timeouts", X: x.Axis, Y: page.Axis{Label: "seconds", Log: true}, Series: append([]page.Series{
		x.values("Valid round trip", t.ValidRTT),
		x.values("Invalid round trip", t.InvalidRTT),
		x.values("T1 observed", t.T1),
		x.values("T1 from a partial AK", t.RestartedT1),
		x.values("T1 recommended", t.Recommended),
	}, x.extremes("T1 observed", t.T1)...)}
	if t.T1.Count+t.RestartedT1.Count > 0 && r.PICS != nil {
		timers.Levels = boundLevels(r.PICS.Timers.T1Min.Seconds(), r.PICS.Timers.T1Max.Seconds())
	}
	resent := page.Plot{Caption: "Retransmissions so far, by cause", X: x.Axis, Y: page.Axis{Label: "TPDUs", Whole: true}}
	for _, cause := range slices.Sorted(maps.Keys(t.Resent)) {
		style := page.LineAndMarkers
		if len(t.Resent[cause]) > crowded/10 {
			style = page.Line
		}
		resent.Series = append(resent.Series, x.series(cause.String(), style, t.Resent[cause]))
	}
	return []page.Block{timers, resent, page.Text("All connections are drawn together; " + SamplesFile + " has every value. " +
		"T1 from a partial AK is right for a stack with one timer a connection. The recommended T1 is that of 5.5.2.6.3.2, with back-off.")}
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
