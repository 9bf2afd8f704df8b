package study

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/atnconform/atnconform/harness/rto"
)

var summaryLabel = regexp.MustCompile(`(?i)^(grand total|total|sum|summe|average|avg|mean|median|min|max|count)\b[^\d]*$`)

// table reads the columns of a CSV file.
type table struct {
	layout
	Reading
	delimiter rune
	dataset   *Dataset
}

func (d *Dataset) readTable(text string, r Reading) error {
	rows, delimiter, err := splitRows(text)
	if err != nil {
		return err
	}
	t := table{Reading: r, delimiter: delimiter, dataset: d}
	if t.layout, err = findLayout(rows, delimiter, r.Column); err != nil {
		return err
	}
	t.body = slices.DeleteFunc(t.body, func(r row) bool {
		if summaryLabel.MatchString(r.cells[0]) {
			d.note("Rows of totals and averages are left out.")
			return true
		}
		return slices.Equal(r.cells, t.heading.cells)
	})
	d.note("Round trips are from %s.", t.label(t.rtt))

	answered := slices.DeleteFunc(slices.Clone(t.body), func(r row) bool { return meansLost(r.cell(t.rtt)) })
	d.lost = len(t.body) - len(answered)
	if len(answered) == 0 {
		return nil
	}
	trace := make([]rto.Sample, len(answered))
	err = t.numbers(answered, t.rtt, func(i int, s float64) (err error) {
		trace[i].RemoteAck = r.RemoteAck
		trace[i].RTT, err = roundTrip(s)
		return err
	})
	if err == nil {
		err = t.departures(answered, trace)
	}
	if err != nil {
		return err
	}
	return d.add(trace)
}

// numbers hands over a column's cells in seconds.
func (t table) numbers(rows []row, column int, take func(i int, seconds float64) error) error {
	decimal, err := t.decimalIn(rows, column)
	if err != nil {
		return fmt.Errorf("%s: %w", t.label(column), err)
	}
	columnUnit := t.unit(column)
	if column == t.rtt || t.heading.cells == nil {
		columnUnit = cmp.Or(columnUnit, unitOf(t.Unit))
	}
	assumed := false
	for i, r := range rows {
		q, isNumber := quantityOf(r.cell(column))
		value, wellFormed := q.value(decimal)
		if !isNumber || !wellFormed {
			return fmt.Errorf("line %d, %s: %.40q is not a number with %q for its decimal mark", r.line, t.label(column), r.cell(column), decimal)
		}
		assumed = assumed || q.unit == 0 && columnUnit == 0
		if err := take(i, value*cmp.Or(q.unit, columnUnit, 1)); err != nil {
			return fmt.Errorf("line %d, %s: %w", r.line, t.label(column), err)
		}
	}
	if assumed && column == t.rtt {
		t.dataset.note("They have no unit and are read as seconds; --unit changes that.")
	} else if assumed {
		t.dataset.note("Those have no unit and are read as seconds.")
	}
	return nil
}

// decimalIn looks to the other column for evidence before it gives up.
func (t table) decimalIn(rows []row, column int) (string, error) {
	if t.Decimal != "" {
		return t.Decimal, nil
	}
	var cells []string
	for _, c := range []int{column, t.rtt, t.sent} {
		for _, r := range rows {
			if c == column || strings.ContainsAny(r.cell(c), ".,") {
				cells = append(cells, r.cell(c))
			}
		}
	}
	return decimalMark(cells, t.delimiter)
}

func (t table) departures(rows []row, trace []rto.Sample) error {
	for _, r := range rows[:min(len(rows), headRows)] {
		layouts := layoutsOf(r.cell(t.sent))
		if len(layouts) == 0 && !isQuantity(r.cell(t.sent)) {
			continue
		}
		t.dataset.note("Times of departure are from %s.", t.label(t.sent))
		if len(layouts) > 0 {
			return t.clockDepartures(rows, trace, layouts)
		}
		return t.numericDepartures(rows, trace)
	}
	if t.sent >= 0 {
		t.dataset.note("The times in %s are neither numbers nor clock times with seconds, and are not used.", t.label(t.sent))
	}
	return t.assumedDepartures(trace)
}

func (t table) numericDepartures(rows []row, trace []rto.Sample) error {
	var origin float64
	err := t.numbers(rows, t.sent, func(i int, s float64) (err error) {
		if i == 0 {
			origin = s
		}
		trace[i].Sent, err = departure(s - origin)
		return err
	})
	const year2000, year2100 = 36526, 73051 // as spreadsheets count days
	if err == nil && t.unit(t.sent) == 0 && origin > year2000 && origin < year2100 && trace[len(trace)-1].Sent.Abs() < time.Second {
		return fmt.Errorf("%s seems to count days, as a spreadsheet does: save it as ISO 8601 times, or name its unit in the heading", t.label(t.sent))
	}
	return err
}

func (t table) assumedDepartures(trace []rto.Sample) error {
	if t.Interval == 0 {
		t.dataset.note("Each packet is taken to leave when the last is answered; --interval changes that.")
	}
	var now time.Duration
	for _, r := range t.body {
		gap := t.Interval
		if !meansLost(r.cell(t.rtt)) {
			trace[0].Sent, gap = now, cmp.Or(gap, trace[0].RTT)
			trace = trace[1:]
		}
		if now += gap; now > longestRecording {
			return fmt.Errorf("line %d: the recording is longer than %g h", r.line, longestRecording.Hours())
		}
	}
	return nil
}
