package roundtrips

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// layout says where in a table the round trips are.
type layout struct {
	// heading is empty in a table of bare numbers.
	heading row
	body    []row
	// sent is -1 where no column gives the times of departure.
	rtt, sent int
	// consolidated says that a row stands for a span of time, and not for a packet.
	consolidated bool
}

var (
	// rttHeadings are looked for in a heading, the likeliest first.
	rttHeadings = []string{"rtt", "round trip", "roundtrip", "latency", "response time", "delay"}
	// sentWords must make up the whole heading, but for its unit: "bytes sent" and "ack time" are other things.
	sentWords   = strings.Fields("sent send tx departure start timestamp time t date datetime elapsed at of utc unix epoch")
	camelCase   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	numericDate = regexp.MustCompile(`^\d{1,4}[-/.]\d\d?[-/.]\d{2,4}$`)
)

func headingWords(heading string) []string {
	return strings.FieldsFunc(strings.ToLower(camelCase.ReplaceAllString(heading, "$1 $2")),
		func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// rttColumns gives those whose heading holds the first of rttHeadings that any does.
func rttColumns(heading row) (columns []int) {
	// Beside PowerShell's ResponseTime stands ResponseTimeToLive.
	if l := (layout{heading: heading}); l.headed("responsetime") >= 0 && l.headed("responsetimetolive") >= 0 {
		return []int{l.headed("responsetime")}
	}
	for _, name := range rttHeadings {
		for i, cell := range heading.cells {
			if strings.Contains(" "+strings.Join(headingWords(cell), " ")+" ", " "+name+" ") {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

func (l layout) sentColumn() int {
	if l.heading.cells == nil && l.rtt == 1 && !l.counts(0) {
		return 0
	}
	for i, cell := range l.heading.cells {
		words := slices.DeleteFunc(headingWords(cell), func(word string) bool { return unitOf(word) != 0 })
		foreign := slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(sentWords, word) })
		if i != l.rtt && len(words) > 0 && !foreign && !strings.EqualFold(cell, "date") {
			return i
		}
	}
	return -1
}

// unit gives that which a column's heading names, or 0.
func (l layout) unit(column int) float64 {
	for _, word := range slices.Backward(headingWords(l.heading.cell(column))) {
		if unit := unitOf(word); unit != 0 {
			return unit
		}
	}
	return 0
}

// headed gives the first column with one of some headings, in any case and spacing, or -1.
func (l layout) headed(names ...string) int {
	return slices.IndexFunc(l.heading.cells, func(cell string) bool { return slices.Contains(names, strings.Join(headingWords(cell), "")) })
}

// label names a column in a message.
func (l layout) label(column int) string {
	if heading := l.heading.cell(column); heading != "" {
		return fmt.Sprintf("column %.40q", heading)
	}
	return fmt.Sprintf("column %d", column+1)
}

func findLayout(rows []row, delimiter rune, wanted string) (layout, error) {
	if l, found := rrdLayout(rows); found {
		var err error
		l.rtt, err = l.rttColumn(cmp.Or(wanted, l.smokepingColumn()))
		return l, err
	}
	if delimiter == ' ' {
		rejoinCells(rows)
	}
	l, err := splitHeading(rows)
	if err != nil {
		return l, err
	}
	if delimiter == ',' && l.isOneColumnWithCommas() {
		for i, r := range l.body {
			l.body[i].cells = []string{strings.Join(r.cells, ",")}
		}
	}
	if l.rtt, err = l.rttColumn(wanted); err != nil {
		return l, err
	}
	if _, err := strconv.Atoi(wanted); err != nil && delimiter == ' ' && (wanted != "" || rttColumns(l.heading) != nil) && l.outgrowsHeading() {
		return l, errors.New("the rows have more columns than the heading, so it may not name the right ones: give the column's number with --column")
	}
	l.sent = l.sentColumn()
	return l, nil
}

func (l layout) outgrowsHeading() bool {
	width := len(l.heading.cells)
	return !slices.ContainsFunc(l.head(), func(r row) bool {
		return !isQuantity(r.cell(width)) && (r.cell(width) == "" || !meansLost(r.cell(width)))
	})
}

// rejoinCells mends what splitting at spaces took apart: a heading and its unit, and a date and its time.
func rejoinCells(rows []row) {
	for i, r := range rows {
		cells := r.cells[:1]
		for _, cell := range r.cells[1:] {
			last := &cells[len(cells)-1]
			isUnit := strings.HasPrefix(cell, "(") && unitOf(cell) != 0 && unitOf(*last) == 0
			if isUnit || strings.Count(cell, ":") == 2 && numericDate.MatchString(*last) {
				*last += " " + cell
			} else {
				cells = append(cells, cell)
			}
		}
		rows[i].cells = cells
	}
}

func hasNumber(r row) bool { return slices.ContainsFunc(r.cells, isQuantity) }

// splitHeading skips titles. The heading is the row that names a round trip, or
// else the row above the first numbers.
func splitHeading(rows []row) (layout, error) {
	first := slices.IndexFunc(rows, hasNumber)
	if first < 0 {
		return layout{}, errors.New("no numbers found: expected the output of ping or a table of round-trip times")
	}
	for i, r := range rows[:min(len(rows)-1, headRows)] {
		if !isHeading(r, rows[i+1:]) {
			continue
		}
		if next := rows[i+1]; givesUnits(next, rttColumns(r)[0]) {
			return layout{heading: withUnits(r, next), body: rows[i+2:]}, nil
		}
		return layout{heading: r, body: rows[i+1:]}, nil
	}
	for first > 0 && meansLost(rows[first-1].cell(len(rows[first-1].cells)-1)) {
		first--
	}
	if first == 0 {
		return layout{body: rows}, nil
	}
	return layout{heading: rows[first-1], body: rows[first:]}, nil
}

// isHeading tells a heading from a title that also speaks of round trips.
func isHeading(r row, below []row) bool {
	named, next := rttColumns(r), below[0]
	if named == nil || hasNumber(r) || rttColumns(next) != nil || len(next.cells) > len(r.cells) && !hasNumber(next) {
		return false
	}
	return slices.ContainsFunc(below[:min(len(below), 2)], func(b row) bool {
		cell := b.cell(named[0])
		return isQuantity(cell) || meansLost(cell) && (cell != "" || hasNumber(b))
	})
}

// givesUnits tells a row of units from a lost packet's, though it may have none for the round trips.
func givesUnits(r row, rtt int) bool {
	return unitOf(r.cell(rtt)) != 0 || r.cell(rtt) == "" && !hasNumber(r) && slices.ContainsFunc(r.cells, func(c string) bool { return unitOf(c) != 0 })
}

func withUnits(heading, units row) row {
	for i := range heading.cells {
		heading.cells[i] = strings.TrimSpace(heading.cells[i] + " " + units.cell(i))
	}
	return heading
}

// isOneColumnWithCommas spots decimal commas that were taken for delimiters.
func (l layout) isOneColumnWithCommas() bool {
	if l.heading.cells != nil {
		return len(l.heading.cells) == 1
	}
	return !l.rises(0) && !slices.ContainsFunc(l.body, func(r row) bool {
		return len(r.cells) > 2 || strings.Contains(r.cell(0)+r.cell(1), ".")
	})
}

func (l layout) rttColumn(wanted string) (int, error) {
	if number, err := strconv.Atoi(wanted); err == nil && number > 0 {
		if len(l.heading.cells) < number && !slices.ContainsFunc(l.body, func(r row) bool { return len(r.cells) >= number }) {
			return 0, fmt.Errorf("there is no column %d", number)
		}
		return number - 1, nil
	}
	if wanted != "" {
		if i := slices.IndexFunc(l.heading.cells, func(c string) bool { return strings.EqualFold(c, wanted) }); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("no column is headed %q; the headings are %.40q", wanted, l.heading.cells)
	}
	candidates := rttColumns(l.heading)
	if len(candidates) == 0 {
		candidates = l.numericColumns()
		if l.heading.cells != nil {
			candidates = slices.DeleteFunc(candidates, l.counts)
		}
	}
	if len(candidates) > 1 {
		candidates = slices.DeleteFunc(candidates, l.rises)
	}
	if len(candidates) != 1 {
		return 0, errors.New(`cannot tell which column holds the round-trip times: head it "rtt", or give its heading or number with --column`)
	}
	return candidates[0], nil
}

func (l layout) head() []row { return l.body[:min(len(l.body), headRows)] }

func (l layout) numericColumns() (columns []int) {
	for _, r := range l.head() {
		for i, cell := range r.cells[:min(len(r.cells), headRows)] {
			if isQuantity(cell) && !slices.Contains(columns, i) {
				columns = append(columns, i)
			}
		}
	}
	return columns
}

// rises reports whether a column climbs from row to row, as times and counters do.
func (l layout) rises(column int) bool {
	return l.steps(column, func(step float64) bool { return step > 0 })
}

func (l layout) counts(column int) bool {
	return l.steps(column, func(step float64) bool { return step == 1 })
}

func (l layout) steps(column int, fits func(step float64) bool) bool {
	var last float64
	for i, r := range l.head() {
		value, err := strconv.ParseFloat(strings.Replace(r.cell(column), ",", ".", 1), 64)
		if err != nil || i > 0 && !fits(value-last) {
			return false
		}
		last = value
	}
	return len(l.body) > 1
}
